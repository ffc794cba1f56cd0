"""Good routes with no proof: greedy ones for a request that is late, and small changes to a known one."""

import math

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Bools, Floats
from msr_core.compiling import kernel, subroutine
from routing.engine.clock import Clock
from routing.engine.problem import ANY, Rules, Stops

# Far above the tolerance of ties, so that an improved route leaves none of the earlier ones tied with it.
_LEAST_GAIN = 1e-9
# A greedy route chooses so many stops. If it must have more it takes any, so that it costs little at any length.
_GREEDY_STOPS = 32


@subroutine
def _cost(rules: Rules, start: Floats, route: NDArray[np.int64], length: int) -> float:
    """The cost of a route, which is infinite if it must be within the limit and is not."""
    cost, driven, vacant = 0.0, 0.0, 1.0
    for index in range(length):
        stop = route[index]
        driven += rules.matrix[route[index - 1], stop] if index else start[stop]
        cost += vacant * rules.probabilities[stop] * driven
        vacant *= 1 - rules.probabilities[stop]
    if rules.within_limit and driven + rules.wait_time > rules.limit:
        return math.inf
    waited = rules.wait_probabilities[route[length - 1]]
    return cost + vacant * (waited * (driven + rules.wait_time) + (1 - waited) * rules.limit)  # type: ignore[no-any-return]


@kernel
def _complete(
    rules: Rules, start: Floats, route: NDArray[np.int64], given: int, taken: Bools
) -> tuple[float, int]:
    """Go on from the `given` stops of `route`, and return its cost and length.

    The next stop is the likeliest for its distance of those that fit the limit, or else the nearest.
    """
    ends = int(rules.destination != ANY)
    length, driven, spare = given, rules.wait_time, 0
    for index in range(given):
        driven += rules.matrix[route[index - 1], route[index]] if index else start[route[0]]
    while length + ends < rules.max_stops:
        while taken[spare]:
            spare += 1
        legs, chosen, highest = rules.matrix[route[length - 1]] if length else start, spare, -math.inf
        for point in range(len(legs) if length < given + _GREEDY_STOPS else 0):
            last_leg = rules.matrix[point, rules.destination] if ends else 0.0
            fits = driven + legs[point] + last_leg <= rules.limit
            score = rules.probabilities[point] / (legs[point] + 1e-300) if fits else -1 - legs[point]
            if score > highest and not taken[point]:
                chosen, highest = point, score
        if highest <= 0 and length + ends >= rules.min_stops:
            break
        route[length], taken[chosen] = chosen, True
        length, driven = length + 1, driven + legs[chosen]
    if ends:
        route[length] = rules.destination
    return _cost(rules, start, route, length + ends), length + ends


def complete(rules: Rules, start: Floats, head: Stops) -> tuple[float, Stops]:
    """The cost and stops of a greedy route that begins with `head`. See `_cost` for a route past the limit."""
    if rules.destination in head:
        head, rules = head[:-1], rules._replace(max_stops=len(head))
    route, taken = np.empty(rules.max_stops, np.int64), np.arange(len(start)) == rules.destination
    route[: len(head)] = head
    taken[route[: len(head)]] = True
    cost, length = _complete(rules, start, route, len(head), taken)
    return cost, tuple(route[:length].tolist())


@kernel
def _best_change(
    rules: Rules,
    start: Floats,
    route: NDArray[np.int64],
    place: int,
    trial: NDArray[np.int64],
    best: NDArray[np.int64],
    least: float,
) -> tuple[float, int]:
    """The cost and length of the best change at one place, written to `best`; length 0 if none beats `least`.

    Any point is put before the stop there or in its stead, the stop is dropped, or a stretch is reversed.
    """
    points, stops, best_length = len(start), len(route), 0
    for change in range(2 * points + stops - place + 1):
        point, replacing, length = change >> 1, change & 1, 0
        turn = place + change - 2 * points - 1
        for index in range(stops + 1):
            if change < 2 * points and index == place:
                trial[length] = point
                length += 1
            if index == stops:
                break
            if change < 2 * points:
                stop, dropped = route[index], route[index] == point or (replacing == 1 and index == place)
            else:
                stop = route[place + turn - index] if place <= index <= turn else route[index]
                dropped = turn < place and index == place
            if not dropped:
                trial[length] = stop
                length += 1
        if not rules.min_stops <= length <= rules.max_stops or rules.destination not in (
            ANY,
            trial[length - 1],
        ):
            continue
        cost = _cost(rules, start, trial, length)
        if cost < least:
            least, best_length = cost, length
            for index in range(length):
                best[index] = trial[index]
    return least, best_length


def improve(
    rules: Rules, start: Floats, stops: Stops, cost: float, *, keep_source: bool, clock: Clock
) -> tuple[float, Stops]:
    """The cost and stops of a route that no small change improves, or the best when time runs out.

    A long depth-first search never gets back to its first stops; this does.
    """
    trial, best = np.empty((2, rules.max_stops + 1), np.int64)
    place = unchanged = 0
    while unchanged <= len(stops) and not clock.expired:
        place, unchanged = (place + 1) % (len(stops) + 1), unchanged + 1
        if place or not keep_source:
            cheaper, length = _best_change(
                rules, start, np.array(stops, np.int64), place, trial, best, cost * (1 - _LEAST_GAIN)
            )
            if length and not (keep_source and best[0] != stops[0]):
                cost, stops, unchanged = cheaper, tuple(best[:length].tolist()), 0
    return cost, stops
