"""A plan: everything needed to read one file's rows, settled before any of them is."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ingest.detection import columns
from ingest.detection.file_names import stem_of
from ingest.detection.layouts import Layout, recognise
from ingest.detection.positions import PositionRule, position_rule
from ingest.detection.status import StatusRule, status_rule
from ingest.errors import IngestError, with_columns
from ingest.parsing.time_patterns import is_clock, is_date, is_serial
from ingest.readers.sample import Sample
from ingest.schema import Kind
from ingest.settings import ReadOptions

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "whitespace"}
_SAYS_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt)(?![-+a-z0-9])|^utc|utc$")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to read the files of one shape."""

    kind: Kind
    layout: Layout
    columns: Mapping[str, int]
    header: tuple[str, ...]
    delimiter: str | None
    lines_before_data: int
    status: StatusRule
    positions: PositionRule
    time_format: str | None
    input_tz: str | None
    epochs: bool
    """Whether the times seen were whole numbers, which parse faster as such."""
    needs_day: bool
    summary: tuple[str, ...]


def make_plan(name: str, sample: Sample, options: ReadOptions, chosen: Layout | None) -> Plan:
    """Work out how to read a file from its first rows."""
    layout = chosen or recognise(sample, stem_of(name)) or Layout()
    places, trips = columns.assign(name, sample, layout, options.columns)
    positions = position_rule(name, sample, places, layout, options)
    times, time_title = sample.cells(places["time"]), sample.title(places["time"])
    time_format = options.time_format or layout.time_format
    if not time_format and sample.mostly(places["time"], is_serial):
        time_format = "excel"
    needs_day = "date" not in places and _lacks_day(name, sample, places["time"], time_format)
    status = status_rule("" if trips else sample.title(places["status"]), layout, options)
    digits = sample.mostly(places["time"], str.isdigit)
    summary = [
        _form(sample, layout, trips),
        "Columns: "
        + ", ".join(f"{role}={sample.title(places[role])}" for role in sorted(places, key=places.__getitem__))
        + ("" if trips or "cab" in places else "; each file's name is its cab"),
        *([f"Date: {options.date or 'from the name of the file or its folder'}"] if needs_day else []),
        *(["Time of day: digits as HHMMSS"] if "date" in places and digits and not time_format else []),
        f"Coordinates: {positions}",
    ]
    return Plan(
        kind="trips" if trips else "traces",
        layout=layout,
        columns=places,
        header=tuple(sample.header or ()),
        delimiter=sample.delimiter,
        lines_before_data=sample.lines_before_data,
        status=status,
        positions=positions,
        time_format=time_format,
        input_tz=options.input_tz or layout.input_tz or ("UTC" if _SAYS_UTC.search(time_title) else None),
        epochs=not time_format and _are_epochs(times),
        needs_day=needs_day,
        summary=tuple(summary),
    )


def _are_epochs(cells: Sequence[str]) -> bool:
    return all(cell.isdigit() and len(cell) in (10, 13) for cell in cells)


def _lacks_day(name: str, sample: Sample, at: int, time_format: str | None) -> bool:
    if time_format and "%" in time_format:
        return not re.search("%[djcxsF]", time_format)
    if time_format != "epoch-s" and sample.mostly(at, is_date):
        raise IngestError(
            f"{name}: column {sample.title(at)} has dates such as '{max(sample.cells(at))}' but no time of "
            "day. Name the column that has, with ",
            with_columns("time"),
            ".",
        )
    return time_format == "day-seconds" or sample.mostly(at, is_clock)


def _form(sample: Sample, layout: Layout, trips: bool) -> str:
    kind = "trip records" if trips else "traces with a status"
    parts = [f"{kind} in the {layout.name} layout" if layout.name else kind]
    if sample.delimiter:
        parts.append(f"separated by {_DELIMITERS.get(sample.delimiter, sample.delimiter)}")
    if not sample.header:
        parts.append("no header")
    elif sample.delimiter and not sample.lines_before_data:
        parts.append("under the header of an earlier file")
    if sample.title_rows:
        parts.append(f"{sample.title_rows} title line(s) passed over")
    return ", ".join(parts)
