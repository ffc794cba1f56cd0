"""Answer drivers: from places and times to routes, with what they should be warned of."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby, pairwise

from msr_app.model.city import City
from msr_app.recommendation.destination import find_destination
from msr_app.recommendation.fleet import Fleet
from msr_app.recommendation.problems import SlotQuery, trees_of
from msr_app.recommendation.query import Options, make_query
from msr_app.recommendation.results import Leg, Recommendation, Route
from msr_app.recommendation.routes import describe_route
from msr_app.recommendation.warnings import route_cautions, slot_cautions
from msr_app.units import Location
from msr_core.arrays import Floats
from msr_core.slots import slot_name, slot_of
from msr_core.threads import batches
from routing.engine.problem import Problem

# Each start takes a row of costs to every point, so a large batch is answered in pieces.
_STARTS_AT_ONCE = 10_000
# Working out how far a location is, and which slip would explain it, takes a few milliseconds.
_FAR_ROWS_EXPLAINED = 3
_FAR_FROM_MAP = "The location is far from the map, so it has no route. Check that it is LAT,LON in this city."


def advise(
    city: City,
    places: Floats,
    moments: Sequence[datetime],
    cab_ids: Sequence[str | None],
    options: Options,
    fleet: Fleet | None,
) -> list[Recommendation]:
    """A recommendation for each place, in order."""
    query = make_query(options, len(city.names), in_fleet=fleet is not None)
    destination, notes = find_destination(city, query.to)
    fleet = None if query.strategy == "independent" else fleet or Fleet()
    snaps = city.snapper.snap(places[:, 0], places[:, 1])
    edges, fractions, moved_m = snaps.edge.tolist(), snaps.fraction.tolist(), snaps.distance_m.tolist()
    on_map = [row for row, edge in enumerate(edges) if edge >= 0]
    if edges and not on_map:
        city.snapper.require(*places[0])
    slots = [slot_of(moment) for moment in moments]
    # A fleet remembers whom it sent where, so its cabs are taken in the order of their times.
    times_s = [moment.timestamp() for moment in moments] if fleet else slots
    routes: list[tuple[Route, ...]] = [()] * len(places)
    warnings: list[tuple[str, ...]] = [(_FAR_FROM_MAP,)] * len(places)
    for row in [row for row, edge in enumerate(edges) if edge < 0][:_FAR_ROWS_EXPLAINED]:
        warnings[row] = (city.snapper.why_far(*places[row].tolist()),)
    for slot, rows in _runs(sorted(on_map, key=times_s.__getitem__), slots):
        asked = SlotQuery(city, query, slot, destination)
        starts = asked.trees.from_snaps(snaps.take(rows) if len(places) > 1 else snaps)
        nearest = starts.min(axis=1).tolist()
        near = [at for at, cost in enumerate(nearest) if cost < query.limit - query.wait_s]
        plans = asked.solve(starts.take(near, axis=0), [times_s[rows[at]] for at in near], fleet)
        for row, plan in zip([rows[at] for at in near], plans, strict=True):
            routes[row] = tuple([describe_route(asked, edges[row], fractions[row], each) for each in plan])
        shared = (*notes, *slot_cautions(city, slot))
        for row, cost in zip(rows, nearest, strict=True):
            warnings[row] = shared + route_cautions(query, routes[row], cost, moved_m[row])
    terms = (query.cost, query.limit, query.strategy, city.info.estimated)
    return [
        Recommendation(lat, lon, moment, slot_name(slot), *terms, found, cautions, cab_id)
        for (lat, lon), moment, slot, found, cautions, cab_id in zip(
            places.tolist(), moments, slots, routes, warnings, cab_ids, strict=True
        )
    ]


def _runs(rows: list[int], slots: list[int]) -> Iterator[tuple[int, list[int]]]:
    """The rows, cut into runs of one slot."""
    for slot, same in groupby(rows, slots.__getitem__):
        run = list(same)
        yield from ((slot, run[part]) for part in batches(len(run), _STARTS_AT_ONCE))


def legs_of(city: City, recommendation: Recommendation, route: Route) -> list[Leg]:
    """The path along the roads to each stop of a route."""
    trees = trees_of(city, slot_of(recommendation.time), recommendation.objective)
    stops, start = (
        [stop.id for stop in route.stops],
        city.snapper.require(recommendation.lat, recommendation.lon),
    )
    paths = [trees.path_from(start.edge.item(), start.fraction.item(), stops[0])]
    paths += [trees.path_between(*pair) for pair in pairwise(stops)]
    return [Leg(tuple(path.line(city.network)), tuple(path.streets(city.network))) for path in paths]


def problem_at(city: City, at: Location, slot: int, options: Options) -> Problem:
    """The bare problem of one cab."""
    query = make_query(options, len(city.names))
    asked = SlotQuery(city, query, slot, find_destination(city, query.to)[0])
    return Problem.from_rules(asked.rules, asked.trees.from_snaps(city.snapper.require(*at))[0])
