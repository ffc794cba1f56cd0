"""Recommendations as the page draws and words them."""

from collections.abc import Sequence
from typing import Any

from msr_app.model.city import City
from msr_app.output.escaping import printable
from msr_app.output.exports.navigation import navigation_links
from msr_app.output.exports.records import all_legs, line_of
from msr_app.output.phrases import (
    chance,
    notable_streets,
    route_faults,
    route_marks,
    route_title,
    route_totals,
    start_prefix,
)
from msr_app.recommendation.results import Leg, Recommendation, Route
from msr_app.units import format_metres, format_seconds
from msr_core.slots import slot_of

# More than this is a tangle on the screen and a slow page on a phone.
_MOST_DRAWN = 500


def drawing_cautions(advice: Sequence[Recommendation]) -> list[str]:
    """Say so where a map leaves routes out."""
    count = sum(len(each.routes) or 1 for each in advice)
    caution = (
        f"The map shows the first {_MOST_DRAWN} of {count:,} routes. GeoJSON, GPX and CSV hold them all."
    )
    return [caution] if count > _MOST_DRAWN else []


def route_layers(model: City, advice: Sequence[Recommendation]) -> dict[str, Any]:
    """An entry for each route, and for each start that has none."""
    drawn, entries = advice[:_MOST_DRAWN], []
    for row, (each, legs) in enumerate(zip(drawn, all_legs(model, drawn), strict=True), 1):
        prefix = printable(start_prefix(row, each, len(advice)))
        start = {
            "start": [each.lat, each.lon],
            "from": f"From {each.lat:.5f},{each.lon:.5f}",
            "slot": slot_of(each.time),
            "warnings": [printable(warning) for warning in each.warnings],
        }
        entries += [
            start | _route(route, each, way, prefix) for route, way in zip(each.routes, legs, strict=True)
        ] or [
            start
            | {"title": f"{prefix}No route", "line": [], "stops": [], "totals": [], "faults": [], "links": []}
        ]
    return {"routes": entries[:_MOST_DRAWN], "notes": drawing_cautions(advice)}


def _route(route: Route, advice: Recommendation, legs: Sequence[Leg], prefix: str) -> dict[str, Any]:
    return {
        "title": f"{prefix}{route_title(route, advice)}{route_marks(route)}",
        "line": line_of(legs),
        "stops": [
            {
                "name": printable(stop.name),
                "place": leg.line[-1],
                "chance": f"{'est. ' if advice.estimated else ''}{chance(stop.probability)}",
                "leg": f"{format_metres(stop.leg_m)}, {format_seconds(stop.leg_s)}",
                "via": printable(", ".join(notable_streets(leg))),
                "fallback": stop.fallback,
            }
            for stop, leg in zip(route.stops, legs, strict=True)
        ],
        "totals": route_totals(route, advice),
        "faults": route_faults(route, advice),
        "links": navigation_links(advice, route),
    }
