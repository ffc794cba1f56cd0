"""Parse a piece into rows of one standard form, and judge each row on its own."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.coordinates import possible
from ingest.detection import column_names as names
from ingest.detection.plans import Plan
from ingest.detection.status import UNREADABLE
from ingest.parsing import geometries, values
from ingest.parsing.times import (
    DAY_FIRST,
    DAY_MS,
    EARLIEST_MS,
    EITHER_ORDER,
    LATEST_MS,
    MONTH_FIRST,
    NO_TIME,
    SHORT_YEAR,
    WALL_CLOCK,
    Times,
    parse_dated,
    parse_times,
)
from ingest.parsing.values import Codes
from ingest.readers.delimited import Cells, split_cells
from ingest.readers.text import as_utf8
from ingest.report import BAD, LINE_BITS, Drops, Reason
from ingest.rows.findings import EXAMPLES, STATUSES, Findings
from ingest.rows.pieces import Piece
from ingest.schema import HAILS, LABEL
from msr_core.arrays import Bools, Floats

# Trips that name no cab are grouped by day and hour, under names that no cab can have.
NO_CAB = "\0"

_LABELLED = ("cab", "status", "valid", "hail")
_OPTIONAL = ("dropoff_time", "dropoff_lat", "dropoff_lon", "dropoff_position", "duration", "hail", "trip")
# A column of ids turns into 7.0 once one of them is missing, and must still match the 7 of other files.
_WHOLE_NUMBER = re.compile(r"(?<=\d)\.0$")


def parse_piece(piece: Piece) -> tuple[pa.Table, Drops, Findings]:
    """The rows that can be read, the others, and what was noticed."""
    findings = Findings()
    cells = _cells(piece, findings)
    parser = _Parser(piece, cells, findings)
    table = pa.table(parser.fixes() if piece.plan.kind == "traces" else parser.trips())
    reasons = parser.finish()
    dropped = np.flatnonzero(reasons)
    lines = np.concatenate([cells.lines[dropped], np.array(list(cells.malformed), np.int64)])
    why = np.concatenate([reasons[dropped], np.full(len(cells.malformed), Reason.MALFORMED_ROW, np.int8)])
    findings.rows = len(reasons) + len(cells.malformed)
    drops = Drops(lines | piece.file << LINE_BITS, why)
    return table.filter(reasons == 0) if len(dropped) else table, drops, findings


def _cells(piece: Piece, findings: Findings) -> Cells:
    if isinstance(piece.content, Cells):
        return piece.content
    plan, (line, data) = piece.plan, piece.content
    data, code_page = as_utf8(data)
    findings.code_pages |= {code_page} if code_page else set()
    types = {at: _type_of(role, plan) for role, at in plan.columns.items()}
    needed = 1 + max(at for role, at in plan.columns.items() if role not in _OPTIONAL)
    return split_cells(data, line, plan.delimiter or ",", types, needed)


def _type_of(role: str, plan: Plan) -> pa.DataType:
    if role.endswith(("lat", "lon")):
        return pa.float64()
    if role == "time" and plan.epochs:
        return pa.int64()
    return LABEL if role in _LABELLED else pa.string()


class _Parser:
    """Converts column after column. The first fault found in a row is its reason."""

    def __init__(self, piece: Piece, cells: Cells, findings: Findings) -> None:
        self._piece, self._plan, self._cells, self._findings = piece, piece.plan, cells, findings
        self._size = len(cells.lines)
        self._reasons = np.zeros(self._size, np.int8)
        self._columns = {role: cells.columns[at] for role, at in self._plan.columns.items()}

    def fixes(self) -> dict[str, object]:
        times = self._start_times()
        lat, lon = self._checked(*self._position())
        status = self._statuses()
        cabs, indices = self._cabs(self._piece.cab)
        self._reject(np.array([not cab for cab in cabs]).take(indices), Reason.MISSING_CAB)
        return self._shared(times, lat, lon) | {"cab": _labelled(cabs, indices), "status": status}

    def trips(self) -> dict[str, object]:
        times = self._start_times()
        end = self._times("dropoff_time") if "dropoff_time" in self._columns else None
        duration_s = values.numbers(self._columns.get("duration", pa.nulls(self._size, pa.float64())))[0]
        end_lat = end_lon = np.full(self._size, np.nan)
        counts, path_lat, path_lon = np.zeros(self._size, np.int64), np.empty(0), np.empty(0)
        if "polyline" in self._columns:
            x, y, counts, unreadable = geometries.polylines(self._columns["polyline"])
            path_lat, path_lon = self._plan.positions.of_points(x, y)
            padded = np.append(path_lat, np.nan), np.append(path_lon, np.nan)
            lat, lon = (axis[np.where(counts > 0, np.cumsum(counts) - counts, -1)] for axis in padded)
            end_lat, end_lon = (axis[np.where(counts > 1, np.cumsum(counts) - 1, -1)] for axis in padded)
        if "lat" in self._columns or "position" in self._columns:
            lat, lon, unreadable = self._position()
        lat, lon = self._checked(lat, lon, unreadable)
        if "dropoff_lat" in self._columns or "dropoff_position" in self._columns:
            end_lat, end_lon, _ = self._position("dropoff_")
        offsets = pa.array(np.append(0, np.cumsum(counts)), pa.int64())
        cabs, indices = self._cabs("")
        nameless = np.array([values.is_blank(cab) for cab in cabs])[indices]
        hours, groups = np.unique(times.ms[nameless] * 24 // DAY_MS, return_inverse=True)
        indices = indices.copy()
        indices[nameless] = len(cabs) + groups
        return self._shared(times, lat, lon) | {
            "cab": _labelled([*cabs, *(f"{NO_CAB}{hour:08d}" for hour in hours)], indices),
            "trip": values.as_text(self._columns.get("trip", pa.nulls(self._size))),
            "end_time": end.ms if end else np.full(self._size, NO_TIME),
            "end_flags": end.flags if end else np.zeros(self._size, np.int8),
            "duration_ms": np.where(np.abs(duration_s) < DAY_MS // 1000, duration_s, -1).astype(np.int64)
            * 1000,
            "end_lat": end_lat,
            "end_lon": end_lon,
            "path_lat": pa.LargeListArray.from_arrays(offsets, path_lat),
            "path_lon": pa.LargeListArray.from_arrays(offsets, path_lon),
            "step_ms": np.full(self._size, round(self._plan.layout.polyline_step_s * 1000), np.int32),
        }

    def finish(self) -> Codes:
        """Each row's reason, or 0, once the first few bad rows are described."""
        bad = {line: f"too few fields in {text[:80]!r}" for line, text in self._cells.malformed.items()}
        for row in np.flatnonzero((self._reasons > 0) & (self._reasons <= max(BAD)))[:EXAMPLES]:
            reason = Reason(self._reasons[row])
            roles = {
                Reason.UNREADABLE_TIME: ("date", "time"),
                Reason.UNREADABLE_POSITION: ("lat", "lon", "position", "polyline"),
                Reason.UNREADABLE_STATUS: ("status",),
            }.get(reason, ("cab",))
            cells = " ".join(self._cell(role, row) for role in roles if role in self._columns)
            bad[self._cells.lines[row]] = f"{reason.key.replace('_', ' ')} {cells[:80]!r}"
        self._findings.examples = [f"{self._where(line)}: {bad[line]}" for line in sorted(bad)[:EXAMPLES]]
        return self._reasons

    def _cell(self, role: str, row: int) -> str:
        return str(values.as_text(self._columns[role].slice(row, 1))[0].as_py())

    def _where(self, line: int) -> str:
        return f"{self._piece.name}, {'line' if self._plan.delimiter else 'row'} {line}"

    def _reject(self, faulty: Bools, reason: Reason) -> None:
        if faulty.any():
            self._reasons[faulty & (self._reasons == 0)] = reason

    def _shared(self, times: Times, lat: Floats, lon: Floats) -> dict[str, object]:
        hails = np.full(self._size, HAILS.index("unknown"), np.int8)
        if "hail" in self._columns:
            known = {values.status_word(word): hail for word, hail in self._plan.layout.hails.items()}
            hails = values.coded(
                self._columns["hail"],
                lambda word: HAILS.index(
                    known.get(word) or names.HAIL_WORDS.get(names.plain(word), "unknown")
                ),
            )
        origins = self._cells.lines | self._piece.file << LINE_BITS
        return {
            "time": times.ms,
            "flags": times.flags,
            "lat": lat,
            "lon": lon,
            "hail": hails,
            "origin": origins,
        }

    def _cabs(self, default: str) -> tuple[list[str], np.ndarray]:
        if "cab" not in self._columns:
            return [default], np.zeros(self._size, np.int32)
        cabs, indices = values.labels(self._columns["cab"])
        return [_WHOLE_NUMBER.sub("", cab.lstrip(NO_CAB)) for cab in cabs], indices

    def _times(self, role: str) -> Times:
        times = parse_times(self._columns[role], self._plan.time_format, self._piece.day)
        if "date" in self._columns and (undated := times.ms < EARLIEST_MS).any():
            dated = parse_dated(self._columns["date"], self._columns[role], self._plan.time_format)
            times = Times(np.where(undated, dated.ms, times.ms), np.where(undated, dated.flags, times.flags))
        known = times.flags[times.ms != NO_TIME]
        seen = int(np.bitwise_or.reduce(known))
        self._findings.clocks |= {self._plan.input_tz} if seen & WALL_CLOCK else set()
        self._findings.absolute_times |= bool(len(known)) and not np.bitwise_and.reduce(known) & WALL_CLOCK
        for form in (DAY_FIRST, MONTH_FIRST, EITHER_ORDER, SHORT_YEAR):
            if seen & form:
                row = int(np.argmax(times.flags & form))
                cell = self._cell("date" if "date" in self._columns else role, row)
                example = f"{cell!r} ({self._where(self._cells.lines[row])})"
                self._findings.date_forms.setdefault(form, example)
        return times

    def _start_times(self) -> Times:
        times = self._times("time")
        if (unreadable := times.ms == NO_TIME).any() and self._plan.header:
            # Files joined end to end repeat their header.
            titles = self._plan.header[self._plan.columns["time"] :][:1]
            repeated = pc.is_in(values.as_text(self._columns["time"]), pa.array(titles, pa.string()))
            self._reject(values.mask_of(repeated) & any(titles), Reason.REPEATED_HEADER)
        self._reject(unreadable, Reason.UNREADABLE_TIME)
        self._reject((times.ms < EARLIEST_MS) | (times.ms > LATEST_MS), Reason.IMPOSSIBLE_TIME)
        if "valid" in self._columns:
            # NMEA marks a void fix with V.
            void = values.coded(self._columns["valid"], lambda word: word in (*names.NO, "v", "invalid"))
            self._reject(void > 0, Reason.INVALID_FIX)
        return times

    def _statuses(self) -> Codes:
        texts, indices = values.labels(self._columns["status"])
        words = [values.status_word(text) for text in texts]
        meanings = [self._plan.status.meaning(word) for word in words]
        counts = np.bincount(indices[self._reasons == 0] if self._reasons.any() else indices)
        for at in np.argsort(-counts, kind="stable")[:STATUSES]:
            self._findings.statuses[words[at][:20], meanings[at]] += int(counts[at])
        status = np.array(meanings, np.int8).take(indices)
        self._reject(status == UNREADABLE, Reason.UNREADABLE_STATUS)
        return status

    def _position(self, prefix: str = "") -> tuple[Floats, Floats, Bools]:
        if f"{prefix}position" in self._columns:
            first, second, unreadable = geometries.points(self._columns[f"{prefix}position"])
            return *self._plan.positions.of_points(first, second), unreadable
        (y, bad_y), (x, bad_x) = (values.numbers(self._columns[prefix + axis]) for axis in ("lat", "lon"))
        return *self._plan.positions.of_axes(y, x), bad_y | bad_x

    def _checked(self, lat: Floats, lon: Floats, unreadable: Bools) -> tuple[Floats, Floats]:
        self._reject(unreadable, Reason.UNREADABLE_POSITION)
        self._reject(np.isnan(lat) | np.isnan(lon), Reason.MISSING_POSITION)
        self._reject(~possible(lat, lon), Reason.IMPOSSIBLE_POSITION)
        return lat, lon


def _labelled(cabs: list[str], indices: np.ndarray) -> pa.Array:
    return pa.DictionaryArray.from_arrays(indices.astype(np.int32, copy=False), pa.array(cabs, pa.string()))
