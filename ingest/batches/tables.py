"""A batch of locations, read as any table of taxi data is. No row is dropped: a bad one is an error."""

from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from ingest.batches.plain import Batch
from ingest.detection.column_names import unit_of
from ingest.errors import IngestError, for_report
from ingest.parsing import values
from ingest.parsing.times import EARLIEST_MS, EITHER_ORDER, LATEST_MS, WALL_CLOCK, Times, swap_day_and_month
from ingest.quality import diagnosis
from ingest.quality.times import form_warnings
from ingest.quality.warnings import file_warnings
from ingest.rows.fields import Fields
from ingest.rows.findings import Findings
from ingest.rows.pieces import Reader
from ingest.settings import ReadOptions
from msr_core.errors import Option
from msr_core.progress import silent

if TYPE_CHECKING:
    import pandas as pd

_COMPASS = (
    "n",
    "nne",
    "ne",
    "ene",
    "e",
    "ese",
    "se",
    "sse",
    "s",
    "ssw",
    "sw",
    "wsw",
    "w",
    "wnw",
    "nw",
    "nnw",
)


def read_locations(source: "Path | pd.DataFrame", zone: tzinfo, options: ReadOptions, day: date) -> Batch:
    """Read a position and, where they are there, a time, a cab and a heading from each row."""
    reader, findings, batch = Reader(options, None, silent, day), Findings(), Batch()
    timed: list[tuple[Fields, Times | None]] = []
    for piece in reader.of_files([source]) if isinstance(source, Path) else reader.of_frame(source):
        if piece.file:
            raise IngestError(
                f"{source} holds several tables. Give one, or choose a workbook's with ", Option("sheet"), "."
            )
        fields = Fields(piece)
        for line, text in fields.cells.malformed.items():
            raise IngestError(f"{fields.where(line)}: {text[:40]!r} is no JSON object. Correct or remove it.")
        timed.append((fields, fields.times() if "time" in fields.columns else None))
        findings.add(fields.findings)
        batch.locations += _locations(fields)
        batch.lines += fields.cells.lines.tolist()
        batch.cab_ids += _ids(fields.columns.get("cab", pa.nulls(fields.size, pa.string())))
        batch.headings += _headings(fields, batch.warnings)
    month_first, clock = diagnosis.month_comes_first(findings), diagnosis.clock_zone(findings, "")
    for fields, times in timed:
        clock_zone = ZoneInfo(clock) if clock else zone
        moments = (
            _moments(fields, times, month_first, clock_zone, batch.warnings)
            if times
            else [None] * fields.size
        )
        batch.times += [moment and moment.astimezone(zone) for moment in moments]
    if reader.plans[0].needs_day and not options.date:
        batch.warnings.append(
            f"The rows have times of day but no date, so they were taken as on {day}. If not, give --date."
        )
    doubts = [for_report(*doubt) for doubt in form_warnings(findings, getattr(zone, "key", "UTC"))]
    batch.warnings = list(dict.fromkeys([*file_warnings(reader, findings), *doubts, *batch.warnings]))
    return batch


def _locations(fields: Fields) -> list[tuple[float, float]]:
    lat, lon, _ = fields.position()
    for row in np.flatnonzero(~np.isfinite(lat + lon))[:1]:
        role = (
            "position"
            if "position" in fields.columns
            else "lon"
            if np.isfinite(fields.axis("lat")[0][row])
            else "lat"
        )
        raise IngestError(
            f"{fields.where(fields.cells.lines[row])}: {role} {fields.cell(role, row)[:40]!r} is not a "
            f"{'point' if role == 'position' else 'number'}. Write it in degrees, such as 37.7793."
        )
    return list(zip(lat.tolist(), lon.tolist(), strict=True))


def _ids(column: pa.Array) -> list[str | None]:
    """Text stays as it is written, for the caller to match with its own."""
    cells = values.as_text(column) if values.is_numeric(column) else column
    return [None if cell is None else values.cell_text(cell).strip() or None for cell in cells.to_pylist()]


def _headings(fields: Fields, warnings: list[str]) -> list[float | None]:
    if "heading" not in fields.columns:
        return [None] * fields.size
    title, (texts, rows) = fields.plan.title("heading"), values.labels(fields.columns["heading"])
    per_unit = np.degrees(1) if unit_of(title).lower().startswith("rad") else 1
    degrees: list[float | None] = []
    for text in texts:
        number = values.cell_number(text.rstrip("° "))
        if text.lower() in _COMPASS:
            degrees.append(_COMPASS.index(text.lower()) * 360 / len(_COMPASS))
        elif number is not None and abs(number * per_unit) <= 360:
            # Phones write -1 where they know of none.
            degrees.append(None if number == -1 == -per_unit else float(number * per_unit % 360))
        else:
            degrees.append(None)
            if not values.is_blank(text) and not any(title in warning for warning in warnings):
                warnings.append(
                    f"In column {title}, values such as {text[:40]!r} are not degrees from north, and were "
                    "passed over."
                )
    return [degrees[row] for row in rows]


def _moments(
    fields: Fields, times: Times, month_first: bool, zone: tzinfo, warnings: list[str]
) -> list[datetime | None]:
    either = (times.flags & EITHER_ORDER > 0) & month_first
    ms = times.ms.copy()
    ms[either] = swap_day_and_month(ms[either])
    clock, utc = (datetime(1970, 1, 1, tzinfo=each) for each in (zone, UTC))
    return [
        (clock if flags & WALL_CLOCK else utc) + timedelta(milliseconds=time)
        if EARLIEST_MS <= time <= LATEST_MS
        else _unusual_moment(fields, row, zone, warnings)
        for row, (time, flags) in enumerate(zip(ms.tolist(), times.flags.tolist(), strict=True))
    ]


def _unusual_moment(fields: Fields, row: int, zone: tzinfo, warnings: list[str]) -> datetime | None:
    """A question may be for any year, or for a bare date, as no taxi's record is."""
    if values.is_blank(text := fields.cell("time", row)):
        return None
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        if len(text) <= len("2008-06-04"):
            warnings.append("A date with no time of day means midnight.")
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)
    raise IngestError(
        f"{fields.where(fields.cells.lines[row])}: The time {text[:40]!r} cannot be read. Write it as "
        "2008-06-04T18:30, "
        "or give its pattern with ",
        Option("time_format"),
        ".",
    )
