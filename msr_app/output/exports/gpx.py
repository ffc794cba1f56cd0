"""GPX 1.1, for sat-navs and offline navigation apps."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from msr_app.cruising.results import AnyAdvice, AnyRoute, CruiseRoute
from msr_app.model.city import City
from msr_app.output.escaping import printable
from msr_app.output.exports.navigation import navigation_links
from msr_app.output.exports.records import DECIMALS, all_legs, line_of, routes_of
from msr_app.output.phrases import (
    ROADS_CREDIT,
    ROADS_LICENCE_URL,
    chance,
    chance_label,
    route_faults,
    route_marks,
    route_title,
    route_totals,
    start_prefix,
    step_words,
)
from msr_app.recommendation.warnings import ESTIMATED

# XML cannot hold these two even as references.
_NOT_CHARACTERS = re.compile("[\ufffe\uffff]")


def routes_gpx(model: City, advice: Sequence[AnyAdvice]) -> str:
    """Each route three ways, since apps differ in what they read: waypoints, a route and a track."""
    waypoints, routes, tracks = [], [], []
    for row, (each, legs) in enumerate(zip(advice, all_legs(model, advice), strict=True), 1):
        prefix = start_prefix(row, each, len(advice))
        about = " ".join([f"{each.time:%Y-%m-%d %H:%M} ({each.hour}).", *each.warnings])
        waypoints.append(_place("wpt", each.lat, each.lon, name=f"{prefix}Start", desc=about))
        for route, way in zip(routes_of(each), legs, strict=True):
            name = f"{prefix}{route_title(route, each)}{route_marks(route)}"
            waypoints += _waypoints("wpt", route, each, name)
            routes.append(_heading("rte", name, route, each))
            routes[-1].extend([_place("rtept", each.lat, each.lon, name="Start")])
            routes[-1].extend(_waypoints("rtept", route, each, name))
            tracks.append(_heading("trk", name, route, each))
            SubElement(tracks[-1], "trkseg").extend(_place("trkpt", *bend) for bend in line_of(way))
    root = Element("gpx", version="1.1", creator="msr", xmlns="http://www.topografix.com/GPX/1/1")
    root.extend([_metadata(model), *waypoints, *routes, *tracks])
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _metadata(model: City) -> Element:
    about = f"Streets and their names {ROADS_CREDIT}." + (f" {ESTIMATED}" if model.info.estimated else "")
    metadata = _element("metadata", name="Routes for an empty cab", desc=about)
    credit = SubElement(metadata, "copyright", author=ROADS_CREDIT.removeprefix("© "))
    SubElement(credit, "license").text = ROADS_LICENCE_URL
    return metadata


def _heading(tag: str, name: str, route: AnyRoute, advice: AnyAdvice) -> Element:
    about = " ".join([*route_totals(route, advice), *route_faults(route, advice)])
    heading = _element(tag, name=name, desc=about)
    for link in navigation_links(advice, route):
        SubElement(heading, "link", href=link)
    return heading


def _waypoints(tag: str, route: AnyRoute, advice: AnyAdvice, route_name: str) -> list[Element]:
    if isinstance(route, CruiseRoute):
        told = [
            (
                step.lat,
                step.lon,
                step_words(step),
                f"Chance of a fare by its end: {chance(step.probability)}.",
            )
            for step in route.steps
        ]
    else:
        label = f"{chance_label(advice.estimated)} of a fare at one pass"
        told = [
            (stop.lat, stop.lon, stop.name, f"{label}: {chance(stop.probability)}.") for stop in route.stops
        ]
    return [
        _place(tag, lat, lon, name=f"{number}. {name}", cmt=route_name, desc=about)
        for number, (lat, lon, name, about) in enumerate(told, 1)
    ]


def _place(tag: str, lat: float, lon: float, **texts: str) -> Element:
    place = _element(tag, **texts)
    place.attrib = {"lat": f"{lat:.{DECIMALS}f}", "lon": f"{lon:.{DECIMALS}f}"}
    return place


def _element(tag: str, **texts: str) -> Element:
    element = Element(tag)
    for child, text in texts.items():
        SubElement(element, child).text = _NOT_CHARACTERS.sub("\ufffd", printable(text))
    return element
