"""Recommendations as flat records, which is what GIS programs and spreadsheets hold."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from msr_app.model.city import City
from msr_app.output.exports.navigation import navigation_links
from msr_app.recommendation.advice import legs_of
from msr_app.recommendation.results import Leg, Recommendation, Route, Stop
from msr_app.units import Location
from msr_core.slots import slot_of

Record = dict[str, Any]
Advice = Recommendation | Sequence[Recommendation]

# About ten centimetres.
DECIMALS = 6


def listed(advice: Advice) -> Sequence[Recommendation]:
    """One recommendation or many, as many."""
    return [advice] if isinstance(advice, Recommendation) else advice


def all_legs(model: City, advice: Sequence[Recommendation]) -> list[list[list[Leg]]]:
    """The legs of each route of each recommendation."""
    legs: list[list[list[Leg]]] = [[] for _ in advice]
    # A model keeps the fastest ways of only a few slots at once.
    for row in sorted(range(len(advice)), key=lambda row: slot_of(advice[row].time)):
        legs[row] = [legs_of(model, advice[row], route) for route in advice[row].routes]
    return legs


def line_of(legs: Sequence[Leg]) -> list[Location]:
    """A whole route along the roads. It has two ends even where the cab stands at its only stop."""
    bends = [(round(lat, DECIMALS), round(lon, DECIMALS)) for leg in legs for lat, lon in leg.line]
    return [bends[0], *([bend for before, bend in pairwise(bends) if bend != before] or bends[:1])]


def start_record(row: int, advice: Recommendation) -> Record:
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
    }


def route_record(number: int, route: Route, advice: Recommendation) -> Record:
    """A route as a whole."""
    return {
        "route": number,
        "cab": route.cab,
        "cost": route.cost,
        "unit": route.unit,
        "pickup_probability": route.pickup_probability,
        "optimal": route.optimal,
        "lower_bound": route.lower_bound,
        "within_limit": route.within_limit,
        "length_m": route.length_m,
        "duration_s": route.duration_s,
        "wait_s": route.wait_s,
        "wait_probability": route.wait_probability,
        "navigation": " ".join(navigation_links(advice, route)),
    }


def stop_record(number: int, stop: Stop) -> Record:
    """One stop. GDAL takes a field named `id` for a unique key, and routes share points."""
    return {
        "stop": number,
        "point_id": stop.id,
        "name": stop.name,
        "lat": stop.lat,
        "lon": stop.lon,
        "probability": stop.probability,
        "leg_m": stop.leg_m,
        "leg_s": stop.leg_s,
        "fallback": stop.fallback,
    }
