"""GeoJSON, as in RFC 7946."""

from collections.abc import Iterable, Sequence

import orjson

from msr_app.model.city import City
from msr_app.output.exports.records import Record, all_legs, line_of, route_record, start_record, stop_record
from msr_app.output.phrases import ROADS_CREDIT, ROADS_LICENCE_URL, route_marks, route_title
from msr_app.recommendation.results import Recommendation


def routes_geojson(model: City, advice: Sequence[Recommendation]) -> str:
    """A point for each start, and for each route a line and a point for each stop."""
    features = []
    for row, (each, legs) in enumerate(zip(advice, all_legs(model, advice), strict=True), 1):
        start = start_record(row, each)
        features.append(_feature("Point", [each.lon, each.lat], {"kind": "start", "name": "Start", **start}))
        for number, (route, way) in enumerate(zip(each.routes, legs, strict=True), 1):
            shared = start | route_record(number, route, each)
            name = route_title(route, each) + route_marks(route)
            line = [(lon, lat) for lat, lon in line_of(way)]
            features.append(_feature("LineString", line, {"kind": "route", "name": name, **shared}))
            features += [
                _feature("Point", [stop.lon, stop.lat], {"kind": "stop", **stop_record(at, stop), **shared})
                for at, stop in enumerate(route.stops, 1)
            ]
    return _collection(features)


def points_geojson(points: Iterable[Record]) -> str:
    """A point for each pick-up point."""
    return _collection([_feature("Point", [point["lon"], point["lat"]], point) for point in points])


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
