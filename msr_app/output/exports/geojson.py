"""GeoJSON, as in RFC 7946."""

from collections.abc import Iterable, Sequence

import orjson

from msr_app.cruising.results import AnyAdvice
from msr_app.model.city import City
from msr_app.output.exports.records import (
    Record,
    all_legs,
    line_of,
    route_record,
    routes_of,
    start_record,
    waypoint_records,
)
from msr_app.output.phrases import ROADS_CREDIT, ROADS_LICENCE_URL, route_marks, route_title
from msr_app.units import Location


def routes_geojson(model: City, advice: Sequence[AnyAdvice]) -> str:
    """A point for each start, and for each route a line and a point for each stop or step."""
    features = []
    for row, (each, legs) in enumerate(zip(advice, all_legs(model, advice), strict=True), 1):
        start = start_record(row, each)
        features.append(_feature("Point", [each.lon, each.lat], {"kind": "start", "name": "Start", **start}))
        for number, (route, way) in enumerate(zip(routes_of(each), legs, strict=True), 1):
            shared = start | route_record(number, route, each)
            name = route_title(route, each) + route_marks(route)
            features.append(_line(line_of(way), {"kind": "route", "name": name, **shared}))
            features += [
                _point({"kind": kind, **record, **shared}) for kind, record in waypoint_records(route)
            ]
    return _collection(features)


def points_geojson(points: Iterable[Record]) -> str:
    """A point for each pick-up point."""
    return _collection([_point(point) for point in points])


def streets_geojson(streets: Iterable[Record], lines: Iterable[Sequence[Location]]) -> str:
    """A line for each block, in the direction of driving."""
    return _collection([_line(line, street) for street, line in zip(streets, lines, strict=True)])


def _point(properties: Record) -> Record:
    return _feature("Point", [properties["lon"], properties["lat"]], properties)


def _line(line: Sequence[Location], properties: Record) -> Record:
    return _feature("LineString", [(lon, lat) for lat, lon in line], properties)


def _feature(shape: str, coordinates: object, properties: Record) -> Record:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _collection(features: list[Record]) -> str:
    credit = f"Streets and their names {ROADS_CREDIT}, {ROADS_LICENCE_URL}"
    collection = {"type": "FeatureCollection", "attribution": credit, "features": features}
    return orjson.dumps(collection, option=orjson.OPT_APPEND_NEWLINE).decode()
