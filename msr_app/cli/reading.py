"""The flags that say how to read and clean taxi data, and the report of how it went."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from datetime import date
from functools import wraps
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from ingest.settings import ROLES, TIME_FORMATS, CleaningSettings, ReadOptions
from msr_core.errors import MsrError

if TYPE_CHECKING:
    from ingest.dataset import Dataset
    from ingest.report import FaultyDevice

SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask scheduler at this address. Its workers must see the same files.",
    ),
]

_NAMES_SHOWN = 8
_DAYS_SHOWN = 4
_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}


def _flag(name: str, kind: Any, metavar: str, text: str, default: Any = None) -> inspect.Parameter:
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar or None, help=text)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
    )


_TEXT, _TEXTS = str | None, list[str] | None
_FLAGS = (
    _flag("layout", _TEXT, "NAME", "A known layout, such as shenzhen or didi, or a TOML file with your own."),
    _flag(
        "kind", _TEXT, "KIND", "What a row is: traces (a fix), trips (a fare) or pickups (a fare's start)."
    ),
    _flag(
        "columns",
        _TEXTS,
        "ROLE=COLUMN,...",
        f"Columns by name or by position from 1, as in cab=plate,lat=3. Roles: {', '.join(ROLES)}.",
    ),
    _flag("occupied", _TEXTS, "VALUE,...", "Status values that mean a passenger is aboard."),
    _flag("vacant", _TEXTS, "VALUE,...", "Status values that mean for hire."),
    _flag("time_format", _TEXT, "FORMAT", f"{', '.join(TIME_FORMATS)}, or a strptime pattern."),
    _flag("tz", _TEXT, "ZONE", "The city's time zone. By default it is found from the coordinates."),
    _flag("input_tz", _TEXT, "ZONE", "The zone of input times without an offset, if not the city's."),
    _flag(
        "local_clock", bool, "", "The times are clock times, though written as epochs or labelled UTC.", False
    ),
    _flag("duration_unit", _TEXT, "UNIT", "The unit of trips' durations: ms, s, min or h."),
    _flag("date", _TEXT, "YYYY-MM-DD", "The day of rows that have only a time of day."),
    _flag("crs", _TEXT, "SYSTEM", "The input's coordinates: wgs84, gcj02, bd09, nmea or an EPSG code."),
    _flag(
        "coordinate_scale", float | None, "N", "Divide coordinates by this: 1e6 for millionths of a degree."
    ),
    _flag("point_order", _TEXT, "ORDER", "lat-lon or lon-lat, where one cell holds a point or a polyline."),
    _flag("encoding", _TEXT, "NAME", "The input's text encoding, such as gbk or cp1251."),
    _flag("delimiter", _TEXT, "CHAR", "What separates fields: a character, 'tab' or 'space'."),
    _flag("sheet", _TEXT, "NAME", "The one sheet of a workbook to read."),
    _flag("max_bad_share", float, "SHARE", "Stop above this share of bad rows.", ReadOptions.max_bad_share),
    _flag("max_line_bytes", int, "N", "Refuse a longer line.", ReadOptions.max_line_bytes),
    _flag("max_expansion", float, "TIMES", "Refuse an archive that grows more.", ReadOptions.max_expansion),
    _flag(
        "clean",
        _TEXTS,
        "NAME=VALUE,...",
        f"Cleaning thresholds: {', '.join(known.name for known in fields(CleaningSettings))}.",
    ),
)


_BATCH_FLAGS = (
    "time_format",
    "input_tz",
    "local_clock",
    "date",
    "crs",
    "coordinate_scale",
    "point_order",
    "encoding",
    "delimiter",
    "sheet",
    "max_line_bytes",
    "max_expansion",
)


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command every reading flag, in place of its parameters `reading` and `cleaning`."""
    return _with_flags(command, _FLAGS)


def with_batch_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags that say how to read a batch, in place of its parameter `reading`."""
    roles = "cab, time, date, lat, lon, position, heading"
    columns = _flag(
        "columns", _TEXTS, "ROLE=COLUMN,...", f"The columns of --batch, by name or position: {roles}."
    )
    return _with_flags(command, [columns, *(flag for flag in _FLAGS if flag.name in _BATCH_FLAGS)])


def _with_flags(command: Callable[..., None], added: Sequence[inspect.Parameter]) -> Callable[..., None]:
    signature = inspect.signature(command, eval_str=True)

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        flags = {flag.name: arguments.pop(flag.name) for flag in added}
        if "clean" in flags:
            arguments["cleaning"] = _cleaning(flags.pop("clean"))
        command(**arguments, reading=_reading(flags))

    own = [kept for name, kept in signature.parameters.items() if name not in ("reading", "cleaning")]
    with_flags.__signature__ = signature.replace(parameters=[*own, *added])  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *added)}
    return with_flags


def _items(given: list[str] | None) -> tuple[str, ...]:
    return tuple(item.strip() for text in given or () for item in text.split(",") if item.strip())


def _pairs(given: list[str] | None, flag: str, example: str) -> dict[str, str]:
    pairs = {}
    for item in _items(given):
        name, _, value = (part.strip() for part in item.partition("="))
        if not value:
            raise MsrError(f"{flag} takes pairs such as {example}, not '{item}'.")
        pairs[name.lower().replace("-", "_")] = value
    return pairs


def _reading(flags: dict[str, Any]) -> ReadOptions:
    columns = _pairs(flags["columns"], "--columns", "cab=plate,lat=3")
    try:
        day = None if flags["date"] is None else date.fromisoformat(flags["date"])
    except ValueError:
        raise MsrError(f"--date '{flags['date']}' is not a date. Write it as 2013-10-22.") from None
    parsed: dict[str, Any] = {
        "columns": {role: int(name) if name.isdecimal() else name for role, name in columns.items()},
        "occupied": _items(flags.get("occupied")),
        "vacant": _items(flags.get("vacant")),
        "date": day,
        "delimiter": _NAMED_DELIMITERS.get(flags["delimiter"], flags["delimiter"]),
    }
    return ReadOptions(**flags | parsed)


def _cleaning(given: list[str] | None) -> CleaningSettings:
    kinds: dict[str, Any] = {known.name: known.type for known in fields(CleaningSettings)}
    settings = CleaningSettings()
    for name, text in _pairs(given, "--clean", "max_gap_s=600").items():
        if name not in kinds:
            raise MsrError(f"--clean has no threshold '{name}'. Use any of: {', '.join(kinds)}.")
        try:
            value = kinds[name](text)
        except ValueError:
            wanted = "a whole number" if kinds[name] is int else "a number"
            raise MsrError(f"--clean {name} takes {wanted}, not '{text}'.") from None
        settings = replace(settings, **{name: value})
    return settings


def describe(dataset: "Dataset") -> list[str]:
    """How the input was read, and the quality report. Warnings are apart, in `dataset.report.warnings`."""
    report = dataset.report
    first, last = (moment.astimezone(ZoneInfo(dataset.tz)) for moment in dataset.period)
    lines = ["How the input was read", *(f"  {line}" for line in report.reading)]
    # The first sentence is the cause. Where the fix matters, a warning gives it.
    causes = [why[: len(name)] + why[len(name) :].split(". ")[0] for name, why in report.skipped.items()]
    lines += _some([f"  Skipped: {cause.rstrip('.')}" for cause in causes], "files")
    counts = [("Rows read", report.rows), ("  kept", report.kept)]
    counts += [(f"  dropped: {reason.replace('_', ' ')}", rows) for reason, rows in report.dropped.items()]
    counts += [("Cabs", report.cabs)] if report.cabs else []
    counts.append(("Pick-ups", report.pickups))
    if set(report.hails) != {"unknown"}:
        counts += [(f"  {hail}", fares) for hail, fares in report.hails.items()]
    counts.append(("Drop-offs", report.dropoffs))
    if dataset.kind == "traces":
        counts += [("Breaks in the traces", report.silences), ("  hiding a pick-up", report.unseen_pickups)]
    lines += ["", f"Quality report, {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} ({dataset.tz})"]
    lines += [f"  {label:<32}{count:>13,}" for label, count in counts]
    for reason, devices in groupby(report.faulty_devices, itemgetter("reason")):
        worst = sorted(devices, key=lambda each: -each["rows"])
        lines += _some([f"  Set aside, {reason.replace('_', ' ')}: {_loss(each)}" for each in worst], "cabs")
    lines += [f"  Bad row: {row}" for row in report.bad_rows]
    if dataset.kind == "trips":
        lines.append("  Trip records show no vacant driving, so chances built on them are estimated.")
    return lines


def _loss(device: "FaultyDevice") -> str:
    rows, days = device["rows"], device["days"]
    share = f"all {rows:,} rows" if rows == device["cab_rows"] else f"{rows:,} of {device['cab_rows']:,} rows"
    when = ", ".join(days) if len(days) <= _DAYS_SHOWN else f"{len(days)} days from {days[0]} to {days[-1]}"
    return f"{device['cab']} lost {share}, on {when}"


def _some(lines: list[str], things: str) -> list[str]:
    more = f"    and {len(lines) - _NAMES_SHOWN:,} more {things}, which --format json lists"
    return [*lines[:_NAMES_SHOWN], more] if lines[_NAMES_SHOWN:] else lines
