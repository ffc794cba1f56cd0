"""Routes as the page draws and words them."""

from collections.abc import Sequence
from typing import Any

from msr_app.cruising.results import AnyAdvice, AnyRoute, Cruise, CruiseRoute
from msr_app.model.city import City
from msr_app.output.escaping import printable
from msr_app.output.exports.navigation import navigation_links
from msr_app.output.exports.records import all_legs, line_of, routes_of
from msr_app.output.phrases import (
    chance,
    choice_words,
    notable_streets,
    route_faults,
    route_marks,
    route_title,
    route_totals,
    start_prefix,
)
from msr_app.recommendation.results import Choice, Leg, Route
from msr_app.units import format_metres, format_seconds
from msr_core.slots import week_hour_of

# More than this is a tangle on the screen and a slow page on a phone.
_MOST_DRAWN = 500


def drawing_cautions(advice: Sequence[AnyAdvice]) -> list[str]:
    """Say so where a map leaves routes out."""
    count = sum(len(each.routes) or 1 for each in advice)
    caution = (
        f"The map shows the first {_MOST_DRAWN} of {count:,} routes. GeoJSON, GPX and CSV hold them all."
    )
    return [caution] if count > _MOST_DRAWN else []


def route_layers(model: City, advice: Sequence[AnyAdvice]) -> dict[str, Any]:
    """An entry for each route, and for each start that has none."""
    drawn, entries = advice[:_MOST_DRAWN], []
    for row, (each, legs) in enumerate(zip(drawn, all_legs(model, drawn), strict=True), 1):
        prefix = printable(start_prefix(row, each, len(advice)))
        start = {
            "start": [each.lat, each.lon],
            "from": f"From {each.lat:.5f},{each.lon:.5f}",
            "hour": week_hour_of(each.time),
            "cruise": isinstance(each, Cruise),
            "warnings": [printable(warning) for warning in each.warnings],
            "choices": [_choice(choice) for choice in each.choices],
        }
        entries += [
            start | _route(route, each, way, prefix) for route, way in zip(routes_of(each), legs, strict=True)
        ] or [
            start
            | {"title": f"{prefix}No route", "line": [], "stops": [], "totals": [], "faults": [], "links": []}
        ]
    return {"routes": entries[:_MOST_DRAWN], "notes": drawing_cautions(advice)}


def _choice(choice: Choice) -> dict[str, Any]:
    return {
        "name": printable(choice_words(choice)),
        "place": [choice.lat, choice.lon],
        "drive": f"{format_metres(choice.drive_m)}, {format_seconds(choice.drive_s)}",
        "time": format_seconds(choice.expected_s),
    }


def _route(route: AnyRoute, advice: AnyAdvice, legs: Sequence[Leg], prefix: str) -> dict[str, Any]:
    return {
        "title": f"{prefix}{route_title(route, advice)}{route_marks(route)}",
        **(_steps(route, legs) if isinstance(route, CruiseRoute) else _stops(route, advice, legs)),
        "totals": route_totals(route, advice),
        "faults": route_faults(route, advice),
        "links": navigation_links(advice, route),
    }


def _stops(route: Route, advice: AnyAdvice, legs: Sequence[Leg]) -> dict[str, Any]:
    stops = [
        {
            "name": printable(stop.name),
            "place": leg.line[-1],
            "chance": f"{'est. ' if advice.estimated else ''}{chance(stop.probability)}",
            "leg": f"{format_metres(stop.leg_m)}, {format_seconds(stop.leg_s)}",
            "via": printable(", ".join(notable_streets(leg))),
            "fallback": stop.fallback,
        }
        for stop, leg in zip(route.stops, legs, strict=True)
    ]
    return {"line": line_of(legs), "stops": stops, "main": len(stops)}


def _steps(route: CruiseRoute, legs: Sequence[Leg]) -> dict[str, Any]:
    """The line is that of the main steps, and the tail that of the rest."""
    stops = [
        {
            "name": printable(step.instruction),
            "place": leg.line[0],
            "chance": chance(step.probability),
            "leg": f"{format_metres(step.length_m)}, {format_seconds(step.duration_s)}",
        }
        for step, leg in zip(route.steps, legs, strict=True)
    ]
    main = len(route.main_steps)
    tail = line_of(legs[main:]) if legs[main:] else []
    return {"line": line_of(legs[:main]), "tail": tail, "stops": stops, "main": main}
