"""Parse a piece of traces or of trip records into rows of one standard form."""

import re
import zlib

import numpy as np
import pyarrow as pa

from ingest.detection import column_names as names
from ingest.detection.qualifiers import is_cancelled, is_known_outcome
from ingest.detection.status import UNREADABLE
from ingest.parsing import geometries, values
from ingest.parsing.durations import durations_s
from ingest.parsing.times import DAY_MS, HOUR_MS, NO_TIME, Times
from ingest.parsing.values import Codes
from ingest.report import Drops, Reason
from ingest.rows.fields import Fields
from ingest.rows.findings import STATUSES, Findings
from ingest.rows.pieces import Piece
from ingest.schema import HAILS
from ingest.settings import DURATION_UNITS
from msr_core.arrays import Floats, Ints

# Trips that name no cab are grouped by day and hour, under names that no cab can have.
NO_CAB = "\0"

# A column of ids turns into 7.0 once one of them is missing, and must still match the 7 of other files.
_WHOLE_NUMBER = re.compile(r"(?<=\d)\.0$")


def parse_piece(piece: Piece) -> tuple[pa.Table, Drops, Findings]:
    """The rows that can be read, the others, and what was noticed."""
    fields = Fields(piece)
    table = pa.table(_fixes(fields) if piece.plan.kind == "traces" else _trips(fields))
    drops = fields.finish()
    return table.filter(fields.reasons == 0) if len(drops.origins) else table, drops, fields.findings


def _fixes(fields: Fields) -> dict[str, object]:
    times = fields.checked_times()
    lat, lon = fields.checked(*fields.position())
    status = _statuses(fields)
    cabs, indices = _cabs(fields, fields.piece.cab)
    if "cab" in fields.columns:
        fields.reject(np.array([not cab for cab in cabs]).take(indices), Reason.MISSING_CAB)
    return _shared(fields, times, lat, lon) | {"cab": _labelled(cabs, indices), "status": status}


def _trips(fields: Fields) -> dict[str, object]:
    columns, size, plan = fields.columns, fields.size, fields.plan
    if "outcome" in columns:
        _reject_cancelled(fields)
    times = fields.checked_times()
    end = fields.times("dropoff_") if "dropoff_time" in columns else None
    seconds = durations_s(
        columns.get("duration", pa.nulls(size, pa.float64())), DURATION_UNITS[plan.duration_unit or "s"]
    )
    end_lat = end_lon = np.full(size, np.nan)
    counts, path_lat, path_lon = np.zeros(size, np.int64), np.empty(0), np.empty(0)
    if "polyline" in columns:
        x, y, counts, unreadable = geometries.polylines(columns["polyline"])
        path_lat, path_lon = plan.positions.of_points(x, y)
        padded = np.append(path_lat, np.nan), np.append(path_lon, np.nan)
        lat, lon = (axis[np.where(counts > 0, np.cumsum(counts) - counts, -1)] for axis in padded)
        end_lat, end_lon = (axis[np.where(counts > 1, np.cumsum(counts) - 1, -1)] for axis in padded)
    if "lat" in columns or "position" in columns:
        lat, lon, unreadable = fields.position()
    lat, lon = fields.checked(lat, lon, unreadable)
    if "dropoff_lat" in columns or "dropoff_position" in columns:
        end_lat, end_lon, _ = fields.position("dropoff_")
    offsets = pa.array(np.append(0, np.cumsum(counts)), pa.int64())
    cabs, indices = _cabs(fields, "")
    nameless = np.array([values.is_blank(cab) for cab in cabs])[indices]
    hours, groups = np.unique(times.ms[nameless] // HOUR_MS, return_inverse=True)
    indices = indices.copy()
    indices[nameless] = len(cabs) + groups
    return _shared(fields, times, lat, lon) | {
        "cab": _labelled([*cabs, *(f"{NO_CAB}{hour:08d}" for hour in hours)], indices),
        "checksum": _checksums(fields),
        "end_time": end.ms if end else np.full(size, NO_TIME),
        "end_flags": end.flags if end else np.zeros(size, np.int8),
        "duration_ms": np.rint(1000 * np.where(np.abs(seconds) < DAY_MS // 1000, seconds, -1)).astype(
            np.int64
        ),
        "end_lat": end_lat,
        "end_lon": end_lon,
        "path_lat": pa.LargeListArray.from_arrays(offsets, path_lat),
        "path_lon": pa.LargeListArray.from_arrays(offsets, path_lon),
        "step_ms": np.full(size, round(plan.layout.polyline_step_s * 1000), np.int32),
    }


def _reject_cancelled(fields: Fields) -> None:
    title, (texts, indices) = fields.plan.title("outcome"), values.labels(fields.columns["outcome"])
    words = [values.status_word(text) for text in texts]
    # A header that comes again is no outcome.
    cancelled = [text != title and is_cancelled(title, word) for text, word in zip(texts, words, strict=True)]
    fields.reject(np.array(cancelled).take(indices), Reason.CANCELLED)
    for text, word, rows in zip(texts, words, np.bincount(indices).tolist(), strict=False):
        if rows and text != title and not is_known_outcome(title, word):
            fields.findings.outcomes[word[:20]] += rows


def _checksums(fields: Fields) -> Ints:
    """A number for what else each row says, whatever the order of its columns and the spelling of its numbers."""

    def checksum(text: str, seed: int) -> int:
        number = values.cell_number(text) if "." in text or "," in text else None
        spelt = text if number is None else repr(number).removesuffix(".0")
        # Squared, so that two values that change places change the sum.
        return 0 if values.is_blank(text) else zlib.crc32(spelt.encode(), seed) ** 2 % (2**31 - 1)

    plan, total = fields.plan, np.zeros(fields.size, np.int64)
    for at in (
        *plan.others,
        *(plan.columns[role] for role in ("trip", "polyline", "outcome", "hail") if role in plan.columns),
    ):
        seed = zlib.crc32(names.plain(plan.header[at] if at < len(plan.header) else str(at)).encode())
        texts, indices = values.labels(fields.cells.columns[at])
        total += np.array([checksum(text, seed) for text in texts], np.int64).take(indices)
    return total


def _shared(fields: Fields, times: Times, lat: Floats, lon: Floats) -> dict[str, object]:
    hails = np.full(fields.size, HAILS.index("unknown"), np.int8)
    if "hail" in fields.columns:
        known = {values.status_word(word): hail for word, hail in fields.plan.layout.hails.items()}
        hails = values.coded(
            fields.columns["hail"],
            lambda word: HAILS.index(known.get(word) or names.HAIL_WORDS.get(names.plain(word), "unknown")),
        )
    return {
        "time": times.ms,
        "flags": times.flags,
        "lat": lat,
        "lon": lon,
        "hail": hails,
        "origin": fields.origins,
    }


def _cabs(fields: Fields, default: str) -> tuple[list[str], np.ndarray]:
    if "cab" not in fields.columns:
        return [default], np.zeros(fields.size, np.int32)
    cabs, indices = values.labels(fields.columns["cab"])
    return [_WHOLE_NUMBER.sub("", cab.lstrip(NO_CAB)) for cab in cabs], indices


def _statuses(fields: Fields) -> Codes:
    texts, indices = values.labels(fields.columns["status"])
    words = [values.status_word(text) for text in texts]
    meanings = [fields.plan.status.meaning(word) for word in words]
    indices = indices.astype(np.intp)
    counts = np.bincount(indices[fields.reasons == 0] if fields.reasons.any() else indices)
    for at in np.argsort(-counts, kind="stable")[:STATUSES]:
        fields.findings.statuses[words[at][:20], meanings[at]] += int(counts[at])
    status = np.array(meanings, np.int8).take(indices)
    fields.reject(status == UNREADABLE, Reason.UNREADABLE_STATUS)
    return status


def _labelled(cabs: list[str], indices: np.ndarray) -> pa.Array:
    return pa.DictionaryArray.from_arrays(
        indices.astype(np.int32, copy=False), pa.array(cabs, pa.string()), safe=False
    )
