"""Put a query to the engine: to the stored candidates, to the search, or to a fleet."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from msr_app.fleet.dispatcher import Cab, Dispatcher
from msr_app.model.city import City, edge_seconds, kept
from msr_app.recommendation.query import Query
from msr_app.recommendation.strategies import Assignment, dispatch, searcher_of
from msr_app.results import Cost
from msr_app.situation.avoiding import NOTHING, Avoidance
from msr_app.situation.starts import closed_arcs
from msr_core.arrays import Floats
from msr_core.slots import WEEK_HOURS
from routing.engine.problem import ANY, Rules, Solution, Wait, make_rules
from routing.roads.paths.dead_ends import dead_end_entries
from routing.roads.paths.path import Spots
from routing.roads.paths.trees import UNREACHABLE, ShortestPathTrees, toward

if TYPE_CHECKING:
    from routing.engine.search.searcher import Searcher

# A search for long routes can build tables of 100 MB, so few such searchers are kept.
_SHORT_ROUTE_STOPS = 6


def trees_of(city: City, week_hour: int, cost: Cost, avoid: Avoidance = NOTHING) -> ShortestPathTrees:
    """The shortest paths to the points, or for a cost in time the fastest, by what is open in that hour."""
    return _grown(city, None if cost == "distance" else week_hour, _barred(city, week_hour, avoid))


@kept(WEEK_HOURS)
def _barred(city: City, week_hour: int, avoid: Avoidance) -> frozenset[int]:
    """The closed arcs, and those into dead ends. Areas to avoid change which streets those are."""
    closed, trees = closed_arcs(city, week_hour, avoid), city.shortest
    if avoid.edges and city.info.turns:
        return closed.union(dead_end_entries(trees.graph, trees.goals.edge, closed).tolist())
    return closed | trees.barred if closed else trees.barred


def _grown(city: City, timed_hour: int | None, barred: frozenset[int]) -> ShortestPathTrees:
    stored = timed_hour is None and barred is city.shortest.barred
    return city.shortest if stored else _regrown(city, timed_hour, barred)


# Each of these takes as much memory as the model file.
@kept(4)
def _regrown(city: City, timed_hour: int | None, barred: frozenset[int]) -> ShortestPathTrees:
    weights = city.shortest.weights if timed_hour is None else edge_seconds(city, timed_hour)
    return toward(city.shortest.graph, city.shortest.goals, weights, barred)


@kept(WEEK_HOURS)
def stored_trees(city: City, week_hour: int) -> ShortestPathTrees:
    """The model's own trees, whose paths go round what is closed in that hour."""
    return _closing(city, closed_arcs(city, week_hour))


@kept(WEEK_HOURS)
def _closing(city: City, closed: frozenset[int]) -> ShortestPathTrees:
    return city.shortest.closing(closed) if closed else city.shortest


@kept(16)
def _matrix(city: City, timed_hour: int | None, closed: frozenset[int]) -> Floats:
    return _grown(city, timed_hour, closed).matrix()


@kept(WEEK_HOURS)
def _rules(city: City, week_hour: int, query: Query) -> Rules:
    points, closed = city.point_set, _barred(city, week_hour, query.avoid)
    matrix = _matrix(city, None if query.cost == "distance" else week_hour, closed)
    wait = (
        Wait(query.wait_s, points.waiting.chances(week_hour, query.wait_s)) if query.cost == "wait" else None
    )
    probability = points.probability[week_hour]
    return make_rules(
        probability,
        matrix,
        query.limit,
        query.min_stops,
        query.max_stops,
        query.destination,
        wait,
        within_limit=True,
    )


def _searcher(city: City, *key: Any) -> "Searcher":
    return searcher_of(_rules(city, *key))


_short_searcher, _long_searcher = kept(64)(_searcher), kept(2)(_searcher)


class HourlyQuery:
    """A query in one hour of the week."""

    def __init__(self, city: City, query: Query, week_hour: int, *, in_fleet: bool = False) -> None:
        self.city, self.query, self.week_hour = city, query, week_hour
        stored = city.candidates[week_hour]
        self.is_stored = (
            (query.cost, query.min_stops, query.max_stops, query.destination)
            == ("distance", 1, stored.max_stops, None)
            and query.limit <= stored.max_limit
            and not (query.ties or query.each_length or query.avoid.edges or in_fleet)
        )
        """Whether the model's offline candidates answer it."""
        self.trees = (
            stored_trees(city, week_hour)
            if self.is_stored
            else trees_of(city, week_hour, query.cost, query.avoid)
        )
        """The paths that its routes follow."""

    @property
    def rules(self) -> Rules:
        """The problem, but for its start."""
        return _rules(self.city, self.week_hour, self.query)

    @property
    def searcher(self) -> "Searcher":
        """The exact search, with the tables of earlier queries."""
        searcher = _short_searcher if self.query.max_stops <= _SHORT_ROUTE_STOPS else _long_searcher
        return searcher(self.city, self.week_hour, self.query)

    def solve(self, spots: Spots, starts: Floats) -> list[list[Assignment]]:
        """The routes of cabs that take no account of each other. `starts` are their costs to the points."""
        query, cabs = self.query, range(1, self.query.cabs + 1)
        if self.is_stored:
            return [[Assignment(cab, best, None) for cab in cabs] for best in self._stored(spots, starts)]
        searcher = self.searcher
        if query.each_length:
            found = [searcher.per_length(start, budget_s=query.clock_for(1)) for start in starts]
        else:
            found = [[best] for best in searcher.best_many(starts, budget_s=query.clock_for(len(starts)))]
        return [
            self._tied([Assignment(cab, one, searcher.rules) for cab in cabs for one in best])
            for best in found
        ]

    def dispatch(self, fleet: Dispatcher, start: Floats, cab: Cab) -> list[Assignment]:
        """The routes from one start, given the cabs that the fleet sent before."""
        arrivals_per_s = self.city.point_set.arrivals_per_s[self.week_hour]
        return self._tied(dispatch(fleet, cab, self.query, self.searcher, start, arrivals_per_s))

    def _stored(self, spots: Spots, starts: Floats) -> list[Solution]:
        candidates, limit = self.city.candidates[self.week_hour], self.query.limit
        if self.trees.closed:
            return [
                self._round_closures(*each)
                for each in zip(*(part.tolist() for part in spots), starts, strict=True)
            ]
        if len(starts) == 1:
            return [candidates.best(starts[0], limit)]
        costs, routes = candidates.best_many(starts, limit)
        stops = (tuple(route[: route.index(ANY)] if ANY in route else route) for route in routes.tolist())
        return [
            Solution(cost, route, (route,), True, cost)
            for cost, route in zip(costs.tolist(), stops, strict=True)
        ]

    def _round_closures(self, edges: list[int], fractions: list[float], start: Floats) -> Solution:
        """The start's costs are lower bounds. Correct that of the best route until the best has a true one."""
        corrected = set()
        while True:
            best = self.city.candidates[self.week_hour].best(start, self.query.limit)
            if (source := best.stops[0]) in corrected:
                return best
            path = self.trees.path_from(edges, fractions, source)
            start[source] = path.total(self.trees.weights) if path else UNREACHABLE
            corrected.add(source)

    def _tied(self, plan: list[Assignment]) -> list[Assignment]:
        return [tied for each in plan for tied in _ties(each)] if self.query.ties else plan


def _ties(assignment: Assignment) -> list[Assignment]:
    best = assignment.solution
    others = [tuple(stops) for stops in best.ties if tuple(stops) != best.stops]
    return [assignment, *(assignment._replace(solution=replace(best, stops=stops)) for stops in others)]
