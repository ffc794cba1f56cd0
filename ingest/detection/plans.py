"""A plan: everything needed to read one file's rows, settled before any of them is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ingest.detection import columns
from ingest.detection.column_names import match_names
from ingest.detection.file_names import stem_of
from ingest.detection.layouts import Layout, recognise
from ingest.detection.positions import PositionRule, position_rule
from ingest.detection.qualifiers import duration_unit_in, passed_over, rival_clocks, zone_in_title
from ingest.detection.status import StatusRule, status_doubts, status_rule
from ingest.errors import IngestError, Message, for_report, with_columns
from ingest.parsing.time_patterns import is_clock, is_date, is_serial, is_time
from ingest.readers.sample import Sample
from ingest.settings import ReadOptions
from msr_core.errors import Option

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", " ": "whitespace"}
_KINDS = {"traces": "traces with a status", "trips": "trip records", "locations": "locations"}
# What pandas and R add when they save a table.
_ROW_NUMBER = re.compile(r"|Unnamed: \d+|__index_level_\d+__")
_INT96 = (
    "The times are Parquet's INT96, which bear no zone. They were taken as UTC, as Spark writes them. "
    "Confirm that with ",
    Option("input_tz", "UTC"),
    ", or name their zone there.",
)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to read the files of one shape."""

    kind: str
    """Whether the rows are "traces", "trips", or the "locations" of a batch."""
    layout: Layout
    columns: Mapping[str, int]
    others: tuple[int, ...]
    """The columns of trips that are only compared, to tell a second fare from a duplicate."""
    header: tuple[str, ...]
    delimiter: str | None
    numbered_by: str
    """Whether a row is known by its "line" or its "row"."""
    lines_before_data: int
    status: StatusRule
    positions: PositionRule
    time_format: str | None
    input_tz: str | None
    """The zone of clock times, where the user, the layout or the column's type states it."""
    title_zone: str | None
    """The zone that the title of the times names."""
    local_clock: bool
    duration_unit: str | None
    epochs: bool
    """Whether the times seen were whole numbers, which parse faster as such."""
    needs_day: bool
    summary: tuple[str, ...]
    warnings: tuple[str, ...]

    def title(self, role: str) -> str:
        """The name of a role's column, or else its position from 1."""
        return Sample(self.header, ()).title(self.columns[role])


def make_plan(
    name: str, sample: Sample, options: ReadOptions, chosen: Layout | None, kind: str | None
) -> Plan:
    """Work out how to read a file from its first rows, and what they are unless `kind` says so."""
    layout = chosen or (kind != "locations" and recognise(sample, stem_of(name))) or Layout()
    places, kind = columns.assign(name, sample, layout, options, kind)
    titles, free = {role: sample.title(at) for role, at in places.items()}, columns.unassigned(sample, places)
    positions, doubts = position_rule(name, sample, places, layout, options)
    status = status_rule(titles.get("status", ""), layout, options)
    if kind == "traces" and "status" not in {**layout.columns, **options.columns}:
        doubts += status_doubts(sample, free, places["status"], status)
    # A batch may have no times, and a column past the last has no cells.
    time = places.get("time", sample.width + 1)
    if kind == "locations":
        doubts += _unsure_times(sample, places, options)
    time_format = (
        options.time_format or layout.time_format or ("excel" if sample.mostly(time, is_serial) else None)
    )
    needs_day = (
        "time" in places and "date" not in places and _lacks_day(name, sample, time, time_format, kind)
    )
    input_tz = options.input_tz or layout.input_tz
    title_zone = zone_in_title(titles.get("time", "")) or zone_in_title(titles.get("date", ""))
    if time in sample.instants and not (input_tz or title_zone or options.local_clock):
        input_tz = "UTC"
        doubts.append(_INT96)
    if "time" in places and not (
        input_tz or title_zone or "time" in options.columns or "time_zone" in places
    ):
        doubts += rival_clocks(sample, places)
    if "%I" in (time_format or "") and "%p" not in (time_format or "") and "am_pm" not in places:
        doubts.append(
            (Option("time_format"), " has a 12-hour clock and no %p, so every time was read as AM.")
        )
    unit = options.duration_unit or duration_unit_in(titles.get("duration", ""))
    system = (
        f"{sample.converted_from}, as the table declares, converted to "
        if sample.converted_from and "position" in places
        else ""
    )
    summary = [
        _form(sample, layout, kind),
        "Columns: "
        + ", ".join(f"{role}={titles[role]}" for role in sorted(places, key=places.__getitem__))
        + ("; each file's name is its cab" if kind == "traces" and "cab" not in places else ""),
        *([f"Date: {options.date or 'from the name of the file or its folder'}"] if needs_day else []),
        *(
            ["Time of day: digits as HHMMSS"]
            if "date" in places and sample.mostly(time, str.isdigit) and not time_format
            else []
        ),
        *([f"Durations: bare numbers in {unit or 's'}"] if "duration" in places else []),
        f"Coordinates: {system}{positions}",
    ]
    return Plan(
        kind=kind,
        layout=layout,
        columns=places,
        others=tuple(
            at
            for at in free
            if kind == "trips" and not _ROW_NUMBER.fullmatch(sample.header[at] if sample.header else "-")
        ),
        header=tuple(sample.header or ()),
        delimiter=sample.delimiter,
        numbered_by="line" if sample.delimiter or sample.json_lines else "row",
        lines_before_data=sample.lines_before_data,
        status=status,
        positions=positions,
        time_format=time_format,
        input_tz=input_tz,
        title_zone=title_zone,
        local_clock=options.local_clock,
        duration_unit=unit,
        epochs=not time_format and _are_epochs(sample.cells(time)),
        needs_day=needs_day,
        summary=tuple(summary),
        warnings=tuple(for_report(*doubt) for doubt in (*doubts, *passed_over(sample, places))),
    )


def _unsure_times(sample: Sample, places: Mapping[str, int], options: ReadOptions) -> Iterator[Message]:
    """A batch needs no times, so a column of them that is missed or mistaken would go unnoticed."""
    named = match_names(sample.header or (), "locations")
    if "time" in options.columns or not sample.header:
        return
    for at in columns.unassigned(sample, places):
        if sample.mostly(at, lambda cell: is_time(cell) or is_date(cell)) or at == named.get("date"):
            yield (
                f"Column {sample.title(at)} was passed over. If it is the time to answer for, give ",
                with_columns(time=sample.column(at)),
                ".",
            )
    if "time" in places and places["time"] not in named.values():
        title = sample.column(places["time"])
        yield (
            f"Column {title} was taken as the time to answer for. Confirm that with ",
            with_columns(time=title),
            ".",
        )


def _are_epochs(cells: Sequence[str]) -> bool:
    return all(cell.isdigit() and len(cell) in (10, 13) for cell in cells)


def _lacks_day(name: str, sample: Sample, at: int, time_format: str | None, kind: str) -> bool:
    if time_format and "%" in time_format:
        return not re.search("%[djcxsF]", time_format)
    if kind != "locations" and time_format != "epoch-s" and sample.mostly(at, is_date):
        raise IngestError(
            f"{name}: column {sample.title(at)} has dates such as '{max(sample.cells(at))}' but no time of "
            "day. Name the column that has, with ",
            with_columns("time"),
            ".",
        )
    return time_format == "day-seconds" or sample.mostly(at, is_clock)


def _form(sample: Sample, layout: Layout, kind: str) -> str:
    parts = [f"{_KINDS[kind]} in the {layout.name} layout" if layout.name else _KINDS[kind]]
    if sample.json_lines:
        parts.append("as JSON Lines")
    if sample.delimiter:
        parts.append(f"separated by {_DELIMITERS.get(sample.delimiter, sample.delimiter)}")
    if not sample.header:
        parts.append("no header")
    elif sample.delimiter and not sample.lines_before_data:
        parts.append("under the header of an earlier file")
    if sample.title_rows:
        parts.append(f"{sample.title_rows} title line(s) passed over")
    return ", ".join(parts)
