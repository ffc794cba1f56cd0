"""Answer drivers: from places and times to routes, with what they should be warned of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from msr_app.recommendation.destination import find_destination
from msr_app.recommendation.fleet import Fleet
from msr_app.recommendation.query import Options, make_query
from msr_app.recommendation.results import Leg, Recommendation, Route
from msr_app.recommendation.routes import describe_routes
from msr_app.recommendation.solutions import SlotQuery
from msr_app.recommendation.warnings import route_cautions, slot_cautions
from msr_app.units import Location
from msr_core.arrays import Floats, Ints
from msr_core.slots import slot_name, slot_of
from routing.engine.problem import Problem
from routing.roads.locate.snapping import Snaps

if TYPE_CHECKING:
    from msr_app.api import Model

# Each start takes a row of costs to every point, so a large batch is answered in pieces.
_STARTS_AT_ONCE = 10_000
# Working out how far a location is, and which slip would explain it, takes a few milliseconds.
_FAR_ROWS_EXPLAINED = 3
_FAR_FROM_MAP = "The location is far from the map, so it has no route. Check that it is LAT,LON in this city."


def advise(
    model: Model,
    places: Floats,
    moments: Sequence[datetime],
    cab_ids: Sequence[str | None],
    options: Options,
    fleet: Fleet | None,
) -> list[Recommendation]:
    """A recommendation for each place, in order."""
    query = make_query(options, len(model.point_set), in_fleet=fleet is not None)
    destination, notes = find_destination(model, query.to)
    fleet = None if query.strategy == "independent" else fleet or Fleet()
    snaps = model.snapper.snap(places[:, 0], places[:, 1])
    on_map = snaps.edge >= 0
    if len(places) and not on_map.any():
        _snap(model, (places[0, 0], places[0, 1]))
    slots = np.array([slot_of(moment) for moment in moments], dtype=np.int64)
    # A fleet remembers whom it sent where, so its cabs are taken in the order of their times.
    times_s = np.array([moment.timestamp() for moment in moments]) if fleet else slots
    routes: list[tuple[Route, ...]] = [()] * len(places)
    warnings: list[tuple[str, ...]] = [(_FAR_FROM_MAP,)] * len(places)
    for row in np.flatnonzero(~on_map)[:_FAR_ROWS_EXPLAINED]:
        warnings[row] = (model.snapper.why_far(*places[row].tolist()),)
    for slot, rows in _runs(np.flatnonzero(on_map), times_s, slots):
        asked, here = SlotQuery(model, query, slot, destination), snaps.take(rows)
        starts = model.planner.ways(slot, query.cost).from_snaps(here)
        nearest = starts.min(axis=1)
        near = np.flatnonzero(nearest < query.limit - query.wait_s)
        plans = asked.solve(starts[near], times_s[rows[near]].tolist(), fleet)
        for row, found in zip(
            rows[near].tolist(), describe_routes(asked, here.take(near), plans), strict=True
        ):
            routes[row] = found
        shared = (*notes, *slot_cautions(model, slot))
        for row, cost, moved_m in zip(rows.tolist(), nearest.tolist(), here.distance_m.tolist(), strict=True):
            warnings[row] = shared + route_cautions(query, routes[row], cost, moved_m)
    names = {slot: slot_name(slot) for slot in set(slots.tolist())}
    terms = (query.cost, query.limit, query.strategy, model.info.estimated)
    return [
        Recommendation(lat, lon, moment, names[slot], *terms, found, cautions, cab_id)
        for (lat, lon), moment, slot, found, cautions, cab_id in zip(
            places.tolist(), moments, slots.tolist(), routes, warnings, cab_ids, strict=True
        )
    ]


def _runs(rows: Ints, order: NDArray[np.generic], slots: Ints) -> Iterator[tuple[int, Ints]]:
    """The rows sorted by `order`, cut into runs of one slot."""
    rows = rows[np.argsort(order[rows], kind="stable")]
    for run in np.split(rows, np.flatnonzero(np.diff(slots[rows])) + 1):
        for first in range(0, len(run), _STARTS_AT_ONCE):
            yield int(slots[run[0]]), run[first : first + _STARTS_AT_ONCE]


def _snap(model: Model, at: Location) -> Snaps:
    return model.snapper.require(at[0], at[1], label="The location")


def legs_of(model: Model, recommendation: Recommendation, route: Route) -> list[Leg]:
    """The way along the roads to each stop of a route."""
    ways = model.planner.ways(slot_of(recommendation.time), recommendation.objective)
    stops = [stop.id for stop in route.stops]
    starts: list[Snaps | int] = [_snap(model, (recommendation.lat, recommendation.lon)), *stops[:-1]]
    found = (ways.leg(start, stop) for start, stop in zip(starts, stops, strict=True))
    return [Leg(tuple(map(tuple, np.asarray(leg.line).tolist())), tuple(leg.streets)) for leg in found]


def problem_at(model: Model, at: Location, slot: int, options: Options) -> Problem:
    """The bare problem of one cab."""
    query = make_query(options, len(model.point_set))
    asked = SlotQuery(model, query, slot, find_destination(model, query.to)[0])
    return asked.terms().problem(model.planner.ways(slot, query.cost).from_snaps(_snap(model, at))[0])
