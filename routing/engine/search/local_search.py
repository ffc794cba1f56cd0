"""Improve a route by small changes. A long depth-first search never gets back to its first stops; this does."""

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats
from msr_core.compiling import kernel
from routing.engine.clock import Clock
from routing.engine.problem import ANY, Rules, Stops

# Far above the tolerance of ties, so that an improved route leaves none of the earlier ones tied with it.
_LEAST_GAIN = 1e-9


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
        cost, driven, vacant = 0.0, 0.0, 1.0
        for index in range(length):
            stop = trial[index]
            driven += rules.matrix[trial[index - 1], stop] if index else start[stop]
            cost += vacant * rules.probabilities[stop] * driven
            vacant *= 1 - rules.probabilities[stop]
        waited = rules.wait_probabilities[trial[length - 1]]
        cost += vacant * (waited * (driven + rules.wait_time) + (1 - waited) * rules.limit)
        if cost < least:
            least, best_length = cost, length
            for index in range(length):
                best[index] = trial[index]
    return least, best_length


def improve(
    rules: Rules, start: Floats, stops: Stops, cost: float, *, keep_source: bool, clock: Clock
) -> tuple[float, Stops]:
    """The cost and stops of a route that no small change improves, or the best when time runs out."""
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
