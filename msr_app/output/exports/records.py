"""Advice as flat records, which is what GIS programs and spreadsheets hold."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from msr_app.cruising.legs import route_legs
from msr_app.cruising.rates import per_100_m, rates_of
from msr_app.cruising.results import AnyAdvice, AnyRoute, CruiseRoute
from msr_app.model.city import City
from msr_app.output.exports.navigation import navigation_links
from msr_app.recommendation.results import Leg
from msr_app.units import Location
from msr_core.arrays import Ints
from msr_core.slots import week_hour_name, week_hour_of
from routing.roads.network import ROAD_CLASSES

Record = dict[str, Any]
Advice = AnyAdvice | Sequence[AnyAdvice]

# About ten centimetres.
DECIMALS = 6
STREET_COLUMNS = (
    *("block", "street", "road_class", "hour", "lat", "lon", "end_lat", "end_lon", "length_m"),
    *("probability", "probability_per_100_m", "cautious_probability", "cautious_per_100_m"),
    *("hails_per_hour", "passes_per_hour", "hails", "passes"),
)


def listed(advice: Advice) -> Sequence[AnyAdvice]:
    """One answer or many, as many."""
    return [advice] if isinstance(advice, AnyAdvice) else advice


def routes_of(advice: AnyAdvice) -> Sequence[AnyRoute]:
    """The routes, whichever their kind."""
    return advice.routes


def all_legs(model: City, advice: Sequence[AnyAdvice]) -> list[list[list[Leg]]]:
    """The legs of each route of each answer."""
    legs: list[list[list[Leg]]] = [[] for _ in advice]
    # A model keeps the fastest paths of only a few hours at once.
    for row in sorted(range(len(advice)), key=lambda row: week_hour_of(advice[row].time)):
        legs[row] = [route_legs(model, advice[row], route) for route in advice[row].routes]
    return legs


def line_of(legs: Sequence[Leg]) -> list[Location]:
    """A whole route along the roads. It has two ends even where the cab stands at its only stop."""
    bends = [(round(lat, DECIMALS), round(lon, DECIMALS)) for leg in legs for lat, lon in leg.line]
    return [bends[0], *([bend for before, bend in pairwise(bends) if bend != before] or bends[:1])]


def start_record(row: int, advice: AnyAdvice) -> Record:
    """What was asked."""
    return {
        "row": row,
        "cab_id": advice.cab_id,
        "start_lat": advice.lat,
        "start_lon": advice.lon,
        "time": advice.time.isoformat(),
        "slot": advice.slot,
        "objective": advice.objective,
        "limit": advice.limit,
        "strategy": advice.strategy,
        "estimated": advice.estimated,
        "warnings": " ".join(advice.warnings),
        "hour": advice.hour,
        "heading": advice.heading,
        "avoid": "; ".join(advice.avoid),
    }


def route_record(number: int, route: AnyRoute, advice: AnyAdvice) -> Record:
    """A route as a whole."""
    fields = {name: value for name, value in vars(route).items() if not isinstance(value, tuple)}
    return {
        "route": number,
        **{name: value for name, value in fields.items() if name not in ("line", "kept")},
        "navigation": " ".join(navigation_links(advice, route)),
    }


def waypoint_records(route: AnyRoute) -> Iterator[tuple[str, Record]]:
    """Each stop or step: which of the two it is, and its fields."""
    if isinstance(route, CruiseRoute):
        # The route has a length and a duration too.
        kind, parts, renamed = "step", map(vars, route.steps), {"length_m": "leg_m", "duration_s": "leg_s"}
    else:
        # GDAL takes a field named `id` for a unique key, and routes share points.
        kind, parts, renamed = "stop", map(vars, route.stops), {"id": "point_id"}
    for number, part in enumerate(parts, 1):
        yield kind, {kind: number} | {renamed.get(name, name): value for name, value in part.items()}


def street_records(model: City, week_hour: int) -> tuple[list[Record], list[list[Location]]]:
    """Each block on which a vacant cab was seen, and its line."""
    rates, network, blocks = rates_of(model), model.network, model.blocks
    seen: Ints = np.flatnonzero(rates.passes > 0)
    owner, places = blocks.lines(network, seen)
    bends = list(map(tuple, places.round(DECIMALS).tolist()))
    lines = [bends[first:end] for first, end in pairwise(np.searchsorted(owner, range(len(seen) + 1)))]
    edge, columns = blocks.first_edge[seen], [blocks.length_m]
    for probability in (rates.measured(week_hour), rates.cautious(week_hour)):
        columns += [probability, per_100_m(probability, blocks.length_m)]
    columns += [3600 * rates.arrivals_per_s(week_hour), rates.passes_per_hour(week_hour)]
    figures = np.column_stack([*columns, rates.hails, rates.passes])[seen].round(DECIMALS)
    hour = week_hour_name(week_hour)
    rows = (
        (block, network.names[name], ROAD_CLASSES[kind], hour, *line[0], *line[-1], *numbers)
        for block, name, kind, line, numbers in zip(
            seen.tolist(), network.name[edge], network.road_class[edge], lines, figures.tolist(), strict=True
        )
    )
    return [dict(zip(STREET_COLUMNS, row, strict=True)) for row in rows], lines
