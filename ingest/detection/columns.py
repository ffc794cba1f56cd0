"""Decide which column is which: from the user's word, a layout, the header, or the values."""

import re
from collections.abc import Mapping

from ingest.detection.column_names import ZONE_IDS, match_names, names_trips, plain
from ingest.detection.layouts import Layout
from ingest.errors import IngestError, UnusableFileError, with_columns
from ingest.parsing.geometries import cell_point
from ingest.parsing.time_patterns import is_clock, is_date, is_time
from ingest.parsing.values import cell_number, status_word
from ingest.readers.sample import Sample
from msr_core.errors import Option

TRIP_ROLES = {"dropoff_time", "dropoff_lat", "dropoff_lon", "dropoff_position", "duration", "polyline"}

_DEGREES = re.compile(r"-?\d{1,3}[.,]\d{3,}")


def assign(
    name: str, sample: Sample, layout: Layout, asked: Mapping[str, str | int]
) -> tuple[dict[str, int], bool]:
    """Each role's position from 0, and whether the rows are trips. Refuses a file that cannot serve."""
    header = sample.header or ()
    chosen = {role: _position(name, sample, role, at) for role, at in {**layout.columns, **asked}.items()}
    taken = {chosen[role] for role in asked}
    if len(taken) < len(asked):
        raise IngestError(with_columns(), " gives one column two roles. Give each role its own.")
    chosen = {role: at for role, at in chosen.items() if role in asked or at not in taken}
    trips = "status" not in chosen and (not TRIP_ROLES.isdisjoint(chosen) or names_trips(header))
    named = match_names(header, trips=trips)
    columns = {role: at for role, at in named.items() if at not in chosen.values()} | chosen
    for prefix in ("", "dropoff_"):
        _settle_point(sample, columns, chosen, prefix)
    _settle_time(sample, columns, chosen)
    if "time" in columns and not layout.columns:
        _infer_position(name, sample, columns, trips)
        if sample.header is None:
            _infer_cab_and_status(sample, columns, trips)
    _check(name, sample, columns, trips)
    if "dropoff_time" in columns and "duration" in columns:
        del columns["dropoff_time" if "duration" in asked else "duration"]
    return columns, trips


def _settle_point(sample: Sample, columns: dict[str, int], chosen: Mapping[str, int], prefix: str) -> None:
    """Keep either a column of points or a column for each axis."""
    point, axes = f"{prefix}position", {f"{prefix}lat", f"{prefix}lon"}
    if point not in columns:
        return
    if point in chosen or (not axes <= columns.keys() and sample.mostly(columns[point], cell_point)):
        for axis in axes & columns.keys():
            del columns[axis]
    else:
        del columns[point]


def _position(name: str, sample: Sample, role: str, column: str | int) -> int:
    if isinstance(column, int):
        if column > max([sample.width, *map(len, sample.rows)]):
            raise UnusableFileError(
                f"{name} has {sample.width} columns, so {role} cannot be column {column}. Check ",
                with_columns(),
                ", ",
                Option("layout"),
                " and ",
                Option("delimiter"),
                ".",
            )
        return column - 1
    for spelling in (str, plain):
        if spelling(column) in (names := [spelling(cell) for cell in sample.header or ()]):
            return names.index(spelling(column))
    raise UnusableFileError(
        f"{name} has no column '{column}'. {_contents(sample)} Correct ", with_columns(), "."
    )


def _unassigned(sample: Sample, columns: Mapping[str, int]) -> list[int]:
    return [at for at in range(sample.width) if at not in columns.values()]


def _is_time_of_day(cell: str) -> bool:
    return is_clock(cell) or (cell.isdigit() and len(cell) <= len("183000"))


def _settle_time(sample: Sample, columns: dict[str, int], chosen: Mapping[str, int]) -> None:
    """Find a time that no name gave away, and join a date to its clock."""
    if "time" not in columns:
        timelike = [at for at in _unassigned(sample, columns) if sample.mostly(at, is_time)]
        if "date" in columns and not sample.mostly(columns["date"], is_date):
            columns["time"] = columns.pop("date")
        elif len(timelike) == 1:
            columns["time"] = timelike[0]
        else:
            return
    at, free = columns["time"], _unassigned(sample, columns)
    if sample.mostly(at, is_date) and at + 1 in free and sample.mostly(at + 1, is_clock):
        columns["date"], columns["time"] = at, at + 1
    elif "date" not in chosen and not sample.mostly(at, _is_time_of_day):
        columns.pop("date", None)
    elif "date" not in columns and at - 1 in free and sample.mostly(at - 1, is_date):
        columns["date"] = at - 1


def _infer_position(name: str, sample: Sample, columns: dict[str, int], trips: bool) -> None:
    """Where no name tells, two columns of degrees are the position, if only one can be the latitude."""
    if trips or not {"lat", "lon", "position"}.isdisjoint(columns):
        return
    degrees = {
        at: [cell for cell in sample.cells(at) if cell_number(cell)] for at in _unassigned(sample, columns)
    }
    sizes = {
        at: abs(sample.typical(at))
        for at, cells in degrees.items()
        if 2 * sum(bool(_DEGREES.fullmatch(cell)) for cell in cells) > len(cells)
    }
    if len(sizes) != 2:
        return
    lat, lon = sorted(sizes, key=sizes.__getitem__)
    if not sizes[lat] <= 90 < sizes[lon]:
        first, second = map(sample.column, sizes)
        raise IngestError(
            f"{name}: either of columns {first} and {second} could be the latitude. Say which, with ",
            with_columns(lat=first, lon=second),
            " or ",
            with_columns(lon=first, lat=second),
            ".",
        )
    columns["lat"], columns["lon"] = lat, lon


def _infer_cab_and_status(sample: Sample, columns: dict[str, int], trips: bool) -> None:
    """With no header, a first column that is left over is the cab, and the only one of 0 and 1 the status."""
    free = _unassigned(sample, columns)
    if "cab" not in columns and 0 in free and (len(free) > 1 or trips or "status" in columns):
        columns["cab"] = free.pop(0)
    if "status" in columns or trips:
        return
    if len(free) == 1:
        flags = [at for at in free if sample.mostly(at, lambda cell: status_word(cell) in ("0", "1"))]
    else:
        # A parked cab's speed is all 0, as is its flag, so among several the flag must be seen to change.
        values = {at: set(map(status_word, sample.cells(at))) - {""} for at in free}
        flags = [at for at in free if values[at] and values[at] <= {"0", "1"}]
        flags = flags if all(len(values[at]) == 2 for at in flags) else []
    if len(flags) == 1:
        columns["status"] = flags[0]


def _check(name: str, sample: Sample, columns: Mapping[str, int], trips: bool) -> None:
    placed = {"lat", "lon"} <= columns.keys() or "position" in columns or "polyline" in columns
    if not placed and (zone := next((cell for cell in sample.header or () if plain(cell) in ZONE_IDS), None)):
        raise UnusableFileError(
            f"{name} gives zone ids ({zone}) and no coordinates, as New York's records do from July 2016. "
            "A zone is too large to find a corner in. Use records with coordinates, such as earlier months."
        )
    missing = [role for role in ("time", *(() if placed else ("lat", "lon"))) if role not in columns]
    if missing:
        raise UnusableFileError(
            f"{name}: found no column for {', '.join(missing)}. {_contents(sample)} "
            "If it is taxi data, name them with ",
            with_columns(*missing),
            ".",
        )
    if not trips and "status" not in columns:
        others = (f" {_contents(sample)} If one of these tells, name it with ", with_columns("status"), ".")
        raise UnusableFileError(
            f"{name} has positions but no occupancy status, so nothing shows where passengers got in. "
            "Use traces with a status, or trip records.",
            *(others if _unassigned(sample, columns) else ()),
        )
    for prefix in ("", "dropoff_"):
        if (f"{prefix}lat" in columns) != (f"{prefix}lon" in columns):
            raise IngestError(
                f"{name} has half a position. Give ", with_columns(f"{prefix}lat", f"{prefix}lon"), "."
            )


def _contents(sample: Sample) -> str:
    cells = sample.header or next(iter(sample.rows), ())
    listed = ", ".join(f"{at}: {cell[:30]}" for at, cell in enumerate(cells[:30], 1))
    if not listed:
        return "It has no rows of numbers."
    return (
        f"Its columns are {listed}." if sample.header else f"It has no header, and its first row is {listed}."
    )
