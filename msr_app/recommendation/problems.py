"""Put a query to the engine: to the stored candidates, to the search, or to a fleet."""

import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from msr_app.model.city import City, edge_seconds, kept
from msr_app.recommendation.fleet import Assignment, Fleet, Request, searcher_of
from msr_app.recommendation.query import Query
from msr_app.results import Cost
from msr_core.arrays import Floats
from msr_core.slots import SLOTS
from routing.engine.problem import ANY, Rules, Solution, Wait, make_rules
from routing.roads.paths.trees import ShortestPathTrees, toward

if TYPE_CHECKING:
    from routing.engine.search.searcher import Searcher

# A search for long routes can build tables of 100 MB, so few such searchers are kept.
_SHORT_ROUTE_STOPS = 6


def trees_of(city: City, slot: int, cost: Cost) -> ShortestPathTrees:
    """The shortest paths to the points, or for a cost in time the fastest in that slot."""
    return city.shortest if cost == "distance" else _fastest(city, slot)


# The fastest paths of one slot take as much memory as the model file.
@kept(4)
def _fastest(city: City, slot: int) -> ShortestPathTrees:
    return toward(city.network, city.nodes, edge_seconds(city, slot))


@kept(SLOTS + 1)
def _matrix(city: City, slot: int | None) -> Floats:
    return (city.shortest if slot is None else _fastest(city, slot)).matrix()


@kept(64)
def _rules(
    city: City, slot: int, cost: Cost, limit: float, stops: tuple[int, int], wait_s: float, last: int | None
) -> Rules:
    points, matrix = city.point_set, _matrix(city, None if cost == "distance" else slot)
    wait = Wait(wait_s, points.waiting.chances(slot, wait_s)) if cost == "wait" else None
    return make_rules(points.probability[slot], matrix, limit, *stops, last, wait)


def _searcher(city: City, *key: Any) -> "Searcher":
    return searcher_of(_rules(city, *key))


_short_searcher, _long_searcher = kept(64)(_searcher), kept(2)(_searcher)


@dataclass(frozen=True, eq=False)
class SlotQuery:
    """A query in one time slot of a model."""

    city: City
    query: Query
    slot: int
    destination: int | None

    @property
    def trees(self) -> ShortestPathTrees:
        """The paths that its routes follow."""
        return trees_of(self.city, self.slot, self.query.cost)

    @property
    def rules(self) -> Rules:
        """The problem, but for its start."""
        return _rules(self.city, *self._key())

    def searcher(self, stops: tuple[int, int] | None = None) -> "Searcher":
        """The exact search, with the tables of earlier queries."""
        short = (stops[1] if stops else self.query.max_stops) <= _SHORT_ROUTE_STOPS
        return (_short_searcher if short else _long_searcher)(self.city, *self._key(stops))

    def _key(self, stops: tuple[int, int] | None = None) -> tuple[Any, ...]:
        query = self.query
        stops = stops or (query.min_stops, query.max_stops)
        return self.slot, query.cost, query.limit, stops, query.wait_s, self.destination

    def solve(self, starts: Floats, times_s: list[float], fleet: Fleet | None) -> list[list[Assignment]]:
        """The routes from each start. With a fleet, the starts are taken in turn."""
        if not len(starts):
            return []
        if fleet is not None:
            plans = [self._dispatch(fleet, *asked) for asked in zip(starts, times_s, strict=True)]
        else:
            cabs, rules = range(1, self.query.cabs + 1), self.rules
            plans = [
                [Assignment(cab, one, rules) for cab in cabs for one in best] for best in self._best(starts)
            ]
        return (
            [[tied for each in plan for tied in _ties(each)] for plan in plans] if self.query.ties else plans
        )

    @property
    def is_stored(self) -> bool:
        """Whether the model's offline candidates answer it."""
        query, stored = self.query, self.city.candidates[self.slot]
        return (
            (query.cost, query.min_stops, self.destination) == ("distance", 1, None)
            and query.max_stops == stored.max_stops
            and query.limit <= stored.max_limit
            and not (query.ties or query.each_length)
        )

    def _best(self, starts: Floats) -> list[list[Solution]]:
        if self.is_stored:
            costs, routes = self.city.candidates[self.slot].best_many(starts, self.query.limit)
            stops = (tuple(route[: route.index(ANY)] if ANY in route else route) for route in routes.tolist())
            return [
                [Solution(cost, route, (route,), True, cost)]
                for cost, route in zip(costs.tolist(), stops, strict=True)
            ]
        searcher, budget_s = self.searcher(), self.query.budget_s
        if self.query.each_length:
            return [searcher.per_length(start, budget_s=budget_s()) for start in starts]
        return [[solution] for solution in searcher.best_many(starts, budget_s=budget_s(len(starts)))]

    def _dispatch(self, fleet: Fleet, start: Floats, time_s: float) -> list[Assignment]:
        query = self.query
        lengths = range(query.min_stops, query.max_stops + 1)
        alternatives = (self.searcher((n, n)) for n in lengths) if query.each_length else [self.searcher()]
        request = Request(
            start=start,
            time_s=time_s,
            cabs=query.cabs,
            strategy=query.strategy,
            unit=query.unit,
            arrivals_per_s=self.city.point_set.arrivals_per_s[self.slot],
            deadline=time.monotonic() + query.budget_s(query.cabs),
        )
        return fleet.dispatch(alternatives, request)


def _ties(assignment: Assignment) -> list[Assignment]:
    best = assignment.solution
    others = [tuple(stops) for stops in best.ties if tuple(stops) != best.stops]
    return [assignment, *(assignment._replace(solution=replace(best, stops=stops)) for stops in others)]
