"""Where cabs are, in any form that a program holds it: pairs, places, shapely points and frames."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime, tzinfo
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from msr_app.units import Location, parse_location
from msr_core.arrays import Floats
from msr_core.checking import wrong_type
from msr_core.errors import MsrError, Option

if TYPE_CHECKING:
    import pandas as pd


@runtime_checkable
class Placed(Protocol):
    """Whatever has a position in WGS84 degrees, such as a `Place`, a `Point` or a `Stop`."""

    @property
    def lat(self) -> float: ...
    @property
    def lon(self) -> float: ...


@runtime_checkable
class Shape(Protocol):
    """A shapely point, whose x is the longitude."""

    @property
    def __geo_interface__(self) -> Any: ...


@runtime_checkable
class Frame(Protocol):
    """A DataFrame or a Series, of pandas or GeoPandas."""

    @property
    def iloc(self) -> Any: ...


Where = Location | str | Placed | Shape | Frame | dict[str, Any]
"""One location. A frame has one row, and a Series or a dict is such a row."""
Locations = Iterable[Where] | Floats | Frame


class Positions(NamedTuple):
    """Locations, and what the other columns of their frame say."""

    places: Floats
    """A (lat, lon) a row."""
    times: Sequence[datetime | None] | None = None
    cab_ids: Sequence[str | None] | None = None
    headings: Sequence[float | None] | None = None
    warnings: tuple[str, ...] = ()


def one_position(at: Any, zone: tzinfo, option: str = "at") -> Positions:
    """A single location."""
    if not (hasattr(at, "iloc") or isinstance(at, dict)):
        return Positions(np.array([_place(at, option)]))
    found = _of_frame(_as_row(at), zone, option)
    if len(found.places) != 1:
        raise MsrError(
            Option(option),
            f" takes one location, not {len(found.places)}. Choose a row, as with .iloc[[0]], or ask for many "
            "with recommend_many or cruise_many.",
        )
    return found


def one_place(at: Where, option: str) -> Location:
    """The same, where only the position counts."""
    lat, lon = one_position(at, UTC, option).places[0].tolist()
    return lat, lon


def many_positions(locations: Any, zone: tzinfo) -> Positions:
    """A location for each cab."""
    if hasattr(locations, "columns") or hasattr(locations, "crs"):
        return _of_frame(locations, zone, "locations")
    if isinstance(locations, str | bytes | Mapping) or not isinstance(locations, Iterable):
        raise wrong_type("locations", locations, "a list of locations, a GeoSeries or a frame")
    listed = locations if isinstance(locations, list | np.ndarray) else list(locations)
    if (pairs := _pairs(listed)) is not None:
        return Positions(pairs)
    if all(isinstance(each, dict) for each in listed):
        import pandas as pd

        return _of_frame(pd.DataFrame(listed), zone, "locations")
    places = []
    for each in listed:
        try:
            places.append(one_place(each, "locations"))
        except MsrError as error:
            raise MsrError(
                f"The locations are not pairs of numbers, points or places: see item {len(places)}. ",
                *error.parts,
            ) from None
    return Positions(np.array(places))


def _pairs(values: Any) -> Floats | None:
    try:
        places = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        return None
    return places.reshape(-1, 2) if not places.size or places.shape[1:] == (2,) else None


def _place(at: Any, option: str) -> Location:
    if hasattr(at, "lat") and hasattr(at, "lon"):
        at = at.lat, at.lon
    elif hasattr(at, "geom_type"):
        if at.geom_type != "Point" or at.is_empty:
            raise MsrError(Option(option), f" takes a point, not {at.wkt[:40]}. Give its centroid.")
        if abs(at.x) > 180 or abs(at.y) > 90:
            raise MsrError(
                Option(option),
                f" is at x={at.x:g}, y={at.y:g}, which is no longitude and latitude. A projected point needs "
                "its CRS: give a GeoSeries or a GeoDataFrame that has one.",
            )
        at = at.y, at.x
    return parse_location(at, option)


def _as_row(at: Any) -> Any:
    import pandas as pd

    if hasattr(at, "columns") or hasattr(type(at), "crs"):
        return at
    return pd.DataFrame([dict(at)])


def _of_frame(frame: Any, zone: tzinfo, option: str) -> Positions:
    """Columns go by the names, and times by the forms, that a batch file may have."""
    import pandas as pd

    from ingest.batches.tables import read_locations
    from ingest.detection.column_names import match_names
    from ingest.settings import ReadOptions

    if isinstance(frame, pd.Series):
        frame = pd.DataFrame({"geometry": frame.array}, frame.index)
    elif not isinstance(frame, pd.DataFrame):
        frame = frame.to_pandas()  # Arrow's and Polars' tables
    if not len(frame):
        return Positions(np.empty((0, 2)))
    roles = match_names(list(map(str, frame.columns)), "locations")
    if (places := _geometry(frame, option)) is not None:
        # A CRS or an edit may have moved the geometry away from the columns that it was made from.
        stale = [frame.columns[roles[role]] for role in ("lat", "lon", "position") if role in roles]
        frame = pd.DataFrame(frame).drop(columns=stale)
        frame = frame.drop(columns=_shape_columns(frame)).assign(lat=places[:, 0], lon=places[:, 1])
    elif (pairs := _pairs(frame)) is not None and (not roles or _only_position(frame, roles)):
        return Positions(pairs[:, ::-1] if roles.get("lat") else pairs)
    if isinstance(frame.index, pd.DatetimeIndex) and "time" not in roles:
        frame = frame.assign(time=frame.index)
    indexed = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = (frame.reset_index(indexed) if indexed else frame).reset_index(drop=True)
    today = datetime.now(zone).date()
    try:
        batch = read_locations(frame, zone, ReadOptions(date=today), today)
    except MsrError as error:
        if all(isinstance(part, str) for part in error.parts):
            raise
        # The reader's own fix is an option of reading, which these calls do not take.
        raise MsrError(
            str(error).partition(". ")[0],
            ". Give a geometry, or columns lat and lon in degrees, and any times as datetimes.",
        ) from None
    return Positions(
        np.array(batch.locations), batch.times, batch.cab_ids, batch.headings, tuple(batch.warnings)
    )


def _only_position(frame: "pd.DataFrame", roles: Mapping[str, int]) -> bool:
    return roles.keys() == {"lat", "lon"} and frame.index.name is None and frame.index.dtype.kind != "M"


def _shape_columns(frame: "pd.DataFrame") -> list[Any]:
    return [
        name
        for name, cells in frame.items()
        if cells.dtype.name == "geometry" or hasattr(cells.iloc[0], "geom_type")
    ]


def _geometry(frame: "pd.DataFrame", option: str) -> Floats | None:
    """The (lat, lon) of the frame's points, if it has any. Without a CRS they are taken as degrees."""
    if not (names := _shape_columns(frame)):
        return None
    active = getattr(frame, "active_geometry_name", None)
    points: Any = frame[active if active in names else names[0]].array
    if getattr(points, "crs", None):
        points = points.to_crs(4326)
    if missing := [label for label, point in zip(frame.index, points, strict=True) if point is None]:
        raise MsrError(Option(option), f" has no geometry in row {missing[0]!r}. Drop such rows first.")
    return np.array([_place(point, option) for point in points])
