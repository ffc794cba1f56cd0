"""The records of the exports as GeoDataFrames in WGS84, or without their geometry as DataFrames."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from msr_app.cruising.results import AnyAdvice, AnyRoute
from msr_app.model.city import City
from msr_app.output.exports.records import (
    STREET_COLUMNS,
    Record,
    all_legs,
    line_of,
    route_record,
    routes_of,
    start_record,
    street_records,
    waypoint_records,
)
from msr_app.recommendation.points import points_at
from msr_app.units import Location, Time
from msr_core.arrays import Floats
from msr_core.slots import week_hour_of

# A start without a route leaves these empty, which would otherwise turn them into floats.
_COUNTS = ("route", "cab", "stop", "step", "point_id")


def points_frame(city: City, time: Time, geometry: bool) -> pd.DataFrame:
    """A row for each pick-up point."""
    frame = pd.DataFrame([point.to_dict() for point in points_at(city, city.local_time(time))])
    return with_geometry(frame, _points(frame)) if geometry else frame


def streets_frame(city: City, time: Time, geometry: bool) -> pd.DataFrame:
    """A row for each block on which a vacant cab was seen."""
    records, lines = street_records(city, week_hour_of(city.local_time(time)))
    frame = pd.DataFrame(records, columns=list(STREET_COLUMNS))
    return with_geometry(frame, linestrings(lines)) if geometry else frame


def routes_frame(city: City, advice: Sequence[AnyAdvice], geometry: bool) -> pd.DataFrame:
    """A row for each route, and one for each start that has none."""
    frame = _advice_frame(city, [record for record, _ in _routes(advice)])
    if not geometry:
        return frame
    lines = [line for routes in all_legs(city, advice) for line in [*map(line_of, routes)] or [[]]]
    return with_geometry(frame, linestrings(lines))


def stops_frame(city: City, advice: Sequence[AnyAdvice], geometry: bool) -> pd.DataFrame:
    """A row for each stop or step, and one for each start that has no route."""
    records = [
        shared | own
        for shared, route in _routes(advice)
        for _, own in (waypoint_records(route) if route else [("", {"lat": np.nan, "lon": np.nan})])
    ]
    frame = _advice_frame(city, records)
    return with_geometry(frame, _points(frame) if records else []) if geometry else frame


def with_geometry(frame: pd.DataFrame, shapes: Any) -> pd.DataFrame:
    """The same rows as a GeoDataFrame."""
    import geopandas

    located: pd.DataFrame = geopandas.GeoDataFrame(frame, geometry=shapes, crs="EPSG:4326")
    return located


def linestrings(lines: Sequence[Sequence[Location] | Floats]) -> Any:
    """An array of shapely lines from their (lat, lon) bends, with `None` for a line without any."""
    import shapely

    shapes, counts = np.full(len(lines), None), [len(line) for line in lines]
    if any(counts):
        bends = np.concatenate([line for line in lines if len(line)])
        shapely.linestrings(bends[:, ::-1], indices=np.repeat(np.arange(len(lines)), counts), out=shapes)
    return shapes


def _points(frame: pd.DataFrame) -> Any:
    import shapely

    return np.where(frame["lat"].isna(), None, shapely.points(frame[["lon", "lat"]].fillna(0).to_numpy()))  # type: ignore[call-overload]


def _routes(advice: Sequence[AnyAdvice]) -> Iterator[tuple[Record, AnyRoute | None]]:
    for row, each in enumerate(advice, 1):
        start = start_record(row, each)
        if not each.routes:
            yield start, None
        for number, route in enumerate(routes_of(each), 1):
            yield start | route_record(number, route, each), route


def _advice_frame(city: City, records: list[Record]) -> pd.DataFrame:
    frame = pd.DataFrame(records)
    if records:
        frame["time"] = pd.to_datetime(frame["time"], utc=True, format="ISO8601").dt.tz_convert(city.info.tz)
    return frame.astype({name: "Int64" for name in _COUNTS if name in frame})
