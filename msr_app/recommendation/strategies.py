"""Share the pick-up points among the cabs of a fleet."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from msr_app.fleet.dispatcher import Cab, Dispatcher, Stake
from msr_app.recommendation.query import Query
from msr_core.arrays import Floats
from routing.engine.candidates import costs_from
from routing.engine.clock import Clock
from routing.engine.problem import ANY, Rules, Solution, Stops
from routing.roads.paths.trees import UNREACHABLE

if TYPE_CHECKING:
    from routing.engine.search.searcher import Searcher

# By unit: how much farther from its next stop GPS error can put a cab that is on its way there.
_ASTRAY = {"m": 60.0, "s": 20.0}


class Assignment(NamedTuple):
    """A cab's route, and the rules under which it was chosen."""

    cab: int
    solution: Solution
    rules: Rules | None
    """`None` for the model's own, from its stored candidates."""
    kept: bool = False
    """Whether it is the rest of the route that the cab had."""


class _Route(NamedTuple):
    """What a fleet notes of a cab's route."""

    query: Query
    stops: Stops
    start: Floats
    """The costs to the points from where the cab asked."""


def searcher_of(rules: Rules) -> "Searcher":
    """The exact search. Importing it loads numba, which a stored answer has no need of."""
    from routing.engine.search.searcher import Searcher

    return Searcher(rules)


def dispatch(
    fleet: Dispatcher, cab: Cab, query: Query, searcher: "Searcher", start: Floats, arrivals_per_s: Floats
) -> list[Assignment]:
    """Routes for the cabs of one request, given those sent before. Of several lengths, the cheapest is remembered."""
    before, rules, clock = fleet.recall(cab), searcher.rules, query.clock_for(query.cabs)
    # Cabs with the same nearest point take turns in one round robin.
    area, plans = int(np.argmin(start)), []
    claimed = fleet.claimed("points" if query.strategy == "coordinated" else "areas", cab, len(start))
    # One at a time, so that the tables of each length are let go.
    lengths = (searcher_of(rules._replace(min_stops=stops, max_stops=stops)) for stops in rules.lengths)
    for each in lengths if query.each_length else [searcher]:
        if query.strategy == "coordinated":
            plans.append(_coordinated(each, start, query.cabs, clock, fleet, claimed.copy(), arrivals_per_s))
        elif query.strategy == "round-robin":
            plans.append(_round_robin(each, start, query.cabs, clock, round(claimed[area])))
        else:
            best = each.best(start, budget_s=clock)
            plans.append([Assignment(number, best, each.rules) for number in range(1, query.cabs + 1)])
    if (
        isinstance(before, _Route)
        and before.query == query
        and query.cabs == 1
        and not (query.each_length or query.ties)
    ):
        plans = [[_kept(plans[0][0], before, start, fleet.settings.switch_gain)]]
    speed, stakes = fleet.settings.cruising_mps if query.unit == "m" else 1.0, []
    for _, solution, own, _ in min(plans, key=lambda plan: sum(each.solution.cost for each in plan)):
        stops, legs = list(solution.stops), _legs(rules, start, solution.stops)
        # A route that a closure cuts off is not given out.
        if legs.max() < UNREACHABLE / 2:
            stakes.append(Stake("points", stops, _expected_fares(own or rules, stops), legs.cumsum() / speed))
            stakes.append(Stake("areas", area, np.ones(1), np.zeros(1)))
    fleet.remember(cab, stakes, _Route(query, solution.stops, start.astype(np.float32)))
    return sorted((each for plan in plans for each in plan), key=lambda each: each.cab)


def _legs(rules: Rules, start: Floats, stops: Stops) -> Floats:
    return np.append(start[stops[0]], rules.matrix[list(stops[:-1]), list(stops[1:])])


def _expected_fares(rules: Rules, stops: list[int]) -> Floats:
    """The probability that a cab takes its passenger from each of its stops."""
    found = rules.probabilities[stops]
    found[-1] += (1 - found[-1]) * rules.wait_probabilities[stops[-1]]
    return np.asarray(found * np.cumprod([1.0, *(1 - found[:-1])]))


def _coordinated(
    searcher: "Searcher",
    start: Floats,
    cabs: int,
    clock: Clock,
    fleet: Dispatcher,
    claimed: Floats,
    arrivals_per_s: Floats,
) -> list[Assignment]:
    """Each cab in turn gets the best route over the probabilities that the earlier cabs leave."""
    rules, assignments = searcher.rules, []
    for cab in range(1, cabs + 1):
        if claimed.any():
            left = fleet.left(claimed, arrivals_per_s)
            searcher = searcher.with_probabilities(
                rules.probabilities * left, rules.wait_probabilities * left
            )
        solution = searcher.best(start, budget_s=clock)
        claimed[list(solution.stops)] += _expected_fares(searcher.rules, list(solution.stops))
        assignments.append(Assignment(cab, solution, searcher.rules))
    return assignments


def _round_robin(searcher: "Searcher", start: Floats, cabs: int, clock: Clock, turn: int) -> list[Assignment]:
    """The paper's rule: the best route from each first stop, best first, and then round again."""
    rules = searcher.rules
    best = searcher.per_source(start, count=min(turn + cabs, len(start)), budget_s=clock)
    usable = [each for each in best if start[each.stops[0]] < rules.limit] or best
    return [Assignment(cab + 1, usable[(turn + cab) % len(usable)], rules) for cab in range(cabs)]


def _kept(fresh: Assignment, before: _Route, start: Floats, switch_gain: float) -> Assignment:
    """The rest of a cab's route in place of a fresh one, unless it has left it or that is clearly better."""
    rules, best = fresh.rules, fresh.solution
    assert rules
    rests = (_extended(rules, start, before.stops[leg:]) for leg in _legs_driven(rules, before, start))
    fitting = (stops for stops in rests if _legs(rules, start, stops).sum() + rules.wait_time <= rules.limit)
    costed = [(costs_from(rules, np.array([stops], np.int32), start).item(), stops) for stops in fitting]
    cost, stops = min(costed, default=(np.inf, ()))
    if stops == best.stops or len(stops) < rules.min_stops or best.cost < cost * (1 - switch_gain):
        return fresh
    least = min(best.lower_bound, cost) if before.query.strategy == "coordinated" else 0.0
    return Assignment(fresh.cab, Solution(cost, stops, (stops,), False, least), rules, kept=True)


def _legs_driven(rules: Rules, before: _Route, start: Floats) -> list[int]:
    """The legs that a cab may be on: it has come no nearer to any point than it has to the leg's stop."""
    nearer = np.vstack([before.start, rules.matrix[list(before.stops[:-1])]]) - start
    along = nearer[np.arange(len(nearer)), list(before.stops)]
    astray = _ASTRAY[before.query.unit]
    return np.flatnonzero((along >= -astray) & (nearer.max(axis=1) <= along + 2 * astray)).tolist()


def _extended(rules: Rules, start: Floats, stops: Stops) -> Stops:
    """With the best further points in place of those that were passed, where a route may end anywhere."""
    while len(stops) < rules.max_stops and rules.destination == ANY and not rules.wait_time:
        gain = rules.probabilities * (
            rules.limit - _legs(rules, start, stops).sum() - rules.matrix[stops[-1]]
        )
        gain[list(stops)] = 0
        if gain.max() <= 0:
            break
        stops += (int(gain.argmax()),)
    return stops
