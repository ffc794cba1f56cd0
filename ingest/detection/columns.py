"""Decide which column is which: from the user's word, a layout, the header, or the values."""

import re
from collections.abc import Mapping

from ingest.detection.column_names import ZONE_IDS, match_names, names_trips, plain, side_of
from ingest.detection.layouts import Layout
from ingest.detection.qualifiers import find_qualifiers
from ingest.detection.status import choose_status
from ingest.errors import IngestError, UnusableFileError, with_columns
from ingest.parsing.geometries import cell_point
from ingest.parsing.time_patterns import is_clock, is_date, is_time
from ingest.parsing.values import cell_number, status_word
from ingest.readers.sample import Sample
from ingest.settings import ROLES, ReadOptions
from msr_core.errors import Option

_ENDS = {"duration", *(role for role in ROLES if role.startswith("dropoff_"))}
TRIP_ROLES = {*_ENDS, "polyline", "outcome"}
_IF_TRIPS = (
    ". If each row is a fare, there is no status: give ",
    Option("kind", "trips"),
    ", and name any drop-off's columns as dropoff_time, dropoff_lat and dropoff_lon. If each row is a "
    "pick-up alone, give ",
    Option("kind", "pickups"),
    ".",
)

_DEGREES = re.compile(r"-?\d{1,3}[.,]\d{3,}")


def assign(
    name: str, sample: Sample, layout: Layout, options: ReadOptions, kind: str | None
) -> tuple[dict[str, int], str]:
    """Each role's position from 0, and the kind of the rows unless that is given. Refuses a file that cannot serve."""
    header, asked = sample.header or (), options.columns
    chosen = {role: _position(name, sample, role, at) for role, at in {**layout.columns, **asked}.items()}
    taken = {chosen[role] for role in asked}
    if len(taken) < len(asked):
        raise IngestError(with_columns(), " gives one column two roles. Give each role its own.")
    chosen = {role: at for role, at in chosen.items() if role in asked or at not in taken}
    trips = "status" not in chosen and (not TRIP_ROLES.isdisjoint(chosen) or names_trips(header))
    kind = kind or ("trips" if trips else "traces")
    named = match_names(header, kind)
    columns = {role: at for role, at in named.items() if at not in chosen.values()} | chosen
    if kind != "traces":
        columns.pop("status", None)
    if _is_geometry(sample, columns, kind) and {"lat", "lon", "position"}.isdisjoint(chosen):
        chosen["position"] = columns["position"] = sample.geometry or 0
    for prefix in ("", "dropoff_"):
        _settle_point(sample, columns, chosen, prefix)
    if kind == "trips":
        _settle_trip_times(sample, columns, chosen)
    _settle_time(sample, columns, chosen)
    if kind == "locations" and "time" not in columns:
        columns.pop("date", None)
    if kind == "traces" and "status" not in chosen:
        status = choose_status(sample, unassigned(sample, columns), columns.get("status"))
        columns |= {} if status is None else {"status": status}
    if ("time" in columns or kind == "locations") and not layout.columns:
        _infer_position(name, sample, columns)
        if sample.header is None:
            _infer_cab_and_status(sample, columns, kind != "traces")
    _check(name, sample, columns, kind, layout)
    if "dropoff_time" in columns and "duration" in columns:
        del columns["dropoff_time" if "duration" in asked else "duration"]
    columns = find_qualifiers(sample, columns, kind) | columns
    return {role: at for role, at in columns.items() if options.kind != "pickups" or role not in _ENDS}, kind


def _is_geometry(sample: Sample, columns: Mapping[str, int], kind: str) -> bool:
    """Whether the table's declared points are the position. Those of trips may be either end."""
    at = sample.geometry
    if at is None or not sample.mostly(at, cell_point) or at == columns.get("dropoff_position"):
        return False
    return kind != "trips" or {"lat", "position"}.isdisjoint(columns)


def _settle_trip_times(sample: Sample, columns: dict[str, int], chosen: Mapping[str, int]) -> None:
    """Times whose names say no more than which end they are, and a drop-off's own date."""
    for role, side in (("time", "start"), ("dropoff_time", "end")):
        sided = [at for at in unassigned(sample, columns) if side_of(sample.title(at)) == side]
        timelike = [at for at in sided if sample.mostly(at, is_time)]
        if (
            role == "dropoff_time"
            and role not in chosen
            and role in columns
            and sample.mostly(columns[role], is_date)
        ):
            columns["dropoff_date"] = columns.pop(role)
        if role not in columns and len(timelike) == 1:
            columns[role] = timelike[0]
    if "dropoff_time" not in columns:
        columns.pop("dropoff_date", None)
    # trip_time is as often a moment as a duration.
    if "duration" in columns.keys() - chosen.keys():
        at = columns["duration"]
        if "time" in plain(sample.title(at)) and sample.mostly(at, _is_moment):
            del columns["duration"]


def _is_moment(cell: str) -> bool:
    return is_time(cell) and not (is_clock(cell) and re.match(r"0?[0-2]:|\d\d:\d\d$", cell))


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


def unassigned(sample: Sample, columns: Mapping[str, int]) -> list[int]:
    """The positions that have no role."""
    return [at for at in range(sample.width) if at not in columns.values()]


def _is_time_of_day(cell: str) -> bool:
    return is_clock(cell) or (cell.isdigit() and len(cell) <= len("183000"))


def _settle_time(sample: Sample, columns: dict[str, int], chosen: Mapping[str, int]) -> None:
    """Find a time that no name gave away, and join a date to its clock."""
    if "time" not in columns:
        timelike = [at for at in unassigned(sample, columns) if sample.mostly(at, is_time)]
        if "date" in columns and not sample.mostly(columns["date"], is_date):
            columns["time"] = columns.pop("date")
        elif len(timelike) == 1:
            columns["time"] = timelike[0]
        else:
            return
    at, free = columns["time"], unassigned(sample, columns)
    if sample.mostly(at, is_date) and at + 1 in free and sample.mostly(at + 1, is_clock):
        columns["date"], columns["time"] = at, at + 1
    elif "date" not in chosen and not sample.mostly(at, _is_time_of_day):
        columns.pop("date", None)
    elif "date" not in columns and at - 1 in free and sample.mostly(at - 1, is_date):
        columns["date"] = at - 1


def _infer_position(name: str, sample: Sample, columns: dict[str, int]) -> None:
    """Where no name tells, two columns of degrees are the position, if only one can be the latitude."""
    if not {"polyline", "dropoff_lat", "lat", "lon", "position"}.isdisjoint(columns):
        return
    degrees = {
        at: [cell for cell in sample.cells(at) if cell_number(cell)] for at in unassigned(sample, columns)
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
    free = unassigned(sample, columns)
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


def _check(name: str, sample: Sample, columns: Mapping[str, int], kind: str, layout: Layout) -> None:
    placed = {"lat", "lon"} <= columns.keys() or "position" in columns or "polyline" in columns
    if not placed and (zone := next((cell for cell in sample.header or () if plain(cell) in ZONE_IDS), None)):
        raise UnusableFileError(
            f"{name} gives zone ids ({zone}) and no coordinates, as New York's records do from July 2016. "
            "A zone is too large to find a corner in. Use records with coordinates, such as earlier months."
        )
    needed = (*(() if kind == "locations" else ("time",)), *(() if placed else ("lat", "lon")))
    unsure = kind == "traces" and "status" not in columns
    if missing := [role for role in needed if role not in columns]:
        raise UnusableFileError(
            f"{name}: found no column for {', '.join(missing)}. ",
            "Name them with " if kind == "locations" else "If it is taxi data, name them with ",
            with_columns(*missing, *(["status"] if unsure else [])),
            *(_IF_TRIPS if unsure else ["."]),
            f" {_contents(sample)}",
        )
    if unsure:
        others = (" If a column tells, name it with ", with_columns("status"))
        raise UnusableFileError(
            f"{name} has positions but no occupancy status, so nothing shows where passengers got in.",
            *(others if unassigned(sample, columns) else [" Use traces with a status"]),
            *([", or use trip records."] if layout.name else _IF_TRIPS),
            f" {_contents(sample)}",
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
