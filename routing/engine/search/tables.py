"""Build the tables of the bound: a quick one at first, and tighter ones when searches prove hard."""

import threading

import numpy as np
from numpy.typing import NDArray

from msr_core.threads import batches
from routing.engine.clock import Clock
from routing.engine.problem import Rules
from routing.engine.search.bounds import KNOTS, NEVER, Bound, fill

# How many other points each point remembers, table after table. Each one more doubles a table.
_MEMORIES = (3, 6, 8)
_MAX_TABLE_BYTES = 64 << 20
# Few cabs are still vacant after so many stops, so later places need no rows of their own if memory is short.
_LEAST_PLACES = 32
_PAIRS_PER_BLOCK = 100_000
# A table of this many pairs of points takes a fraction of a second, and is worth finishing when late.
_PAIRS_ALWAYS_DONE = 20_000_000
# About so many successors of a point get as far as the loop over its masks.
_CLOSE_SUCCESSORS = 20


class Tables:
    """The tightest table so far for some rules. Threads may share it."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._hard_steps = 0
        self._tightening = threading.Lock()
        self.latest: Bound | None = None

    @property
    def nbytes(self) -> int:
        """The memory that is held."""
        return self.latest.plain.nbytes + self.latest.masked.nbytes if self.latest else 0

    def get(self, clock: Clock) -> Bound | None:
        """A table, unless it is too late to begin one. One that time ran out on is not kept."""
        points = len(self._rules.matrix)
        if self.latest or not clock.allows(min(_places(self._rules) * points**2, _PAIRS_ALWAYS_DONE)):
            return self.latest
        bound, finished = first_bound(self._rules, clock)
        if finished:
            self.latest = self.latest or bound
        return bound

    def after(self, steps: int, bound: Bound, reach: float, clock: Clock) -> Bound:
        """The table to go on with, for a search that so many more steps did not finish.

        A tighter one is built once hard searches have taken about as long as that will, so neither cost can
        dwarf the other. Its knots cover `reach`, since a forced route can run far past the limit.
        """
        rules, points, bound = self._rules, len(self._rules.matrix), self.latest or bound
        self._hard_steps += steps
        memory = next((each for each in _MEMORIES if each > bound.remembered.shape[1]), points)
        fits = memory < points and len(bound.plain) * points * KNOTS * 8 << memory <= _MAX_TABLE_BYTES
        if fits and self._is_due(memory) and self._tightening.acquire(blocking=False):
            try:
                self.latest = (
                    tighter_bound(rules, bound, memory, max(rules.limit, reach), clock) or self.latest
                )
            finally:
                self._tightening.release()
        return self.latest or bound

    def _is_due(self, memory: int) -> bool:
        """A step looks at each point once, and a row of the table a few times, and at each mask."""
        per_place = 2 * len(self._rules.matrix) + (_CLOSE_SUCCESSORS << memory)
        return self._hard_steps >= _places(self._rules) * per_place


def first_bound(rules: Rules, clock: Clock) -> tuple[Bound, bool]:
    """The table that remembers nothing, and whether there was time to finish it. It holds either way."""
    points, places = len(rules.matrix), _places(rules)
    place = places - 1
    bound, finished = _blank(rules, np.empty((points, 0), np.int64), rules.limit), True
    # The first places matter most, since few cabs are still vacant at the last.
    always_filled = _PAIRS_ALWAYS_DONE // points**2
    while place >= 0:
        if place >= always_filled and clock.expired:
            _fill_roughly(rules, bound, range(place, always_filled - 1, -1))
            place, finished = always_filled - 1, False
            continue
        _fill_place(rules, bound, np.arange(points)[None], place, clock)
        free = rules.min_stops - 1
        if (
            finished
            and free < place < places - 1
            and np.array_equal(bound.plain[place], bound.plain[place + 1])
        ):
            # One more stop changed nothing, so neither will any number more.
            for array in (bound.plain, bound.masked, bound.slope):
                array[free:place] = array[place]
            place = free
        place -= 1
    return bound, finished


def tighter_bound(rules: Rules, known: Bound, memory: int, span: float, clock: Clock) -> Bound | None:
    """A table with knots up to `span`, whose points remember their best successors. `None` if out of time."""
    middle = known.plain[len(known.plain) // 2]
    onward = middle[:, 0] + rules.matrix * np.minimum((middle[:, 1] - middle[:, 0]) / known.step, 1.0)
    np.fill_diagonal(onward, np.inf)
    successors = np.argsort(onward, axis=1)
    bound = _blank(rules, successors[:, :memory].copy(), span)
    for place in reversed(range(len(bound.plain))):
        if clock.expired:
            return None
        _fill_place(rules, bound, successors, place, clock)
    return bound


def _places(rules: Rules) -> int:
    return min(rules.max_stops, max(_MAX_TABLE_BYTES // (len(rules.matrix) * 3 * KNOTS * 8), _LEAST_PLACES))


def _blank(rules: Rules, remembered: NDArray[np.int64], span: float) -> Bound:
    shape, masks = (_places(rules), len(rules.matrix)), 1 << remembered.shape[1]
    step = (span if span > 1e-100 else 1.0) / (KNOTS - 1)
    return Bound(
        np.empty((*shape, 2 * KNOTS)), np.empty((*shape, masks, KNOTS)), np.empty(shape), remembered, step
    )


def _fill_place(rules: Rules, bound: Bound, successors: NDArray[np.int64], place: int, clock: Clock) -> None:
    places, points, masks = bound.masked.shape[:3]
    if place + 1 == places < rules.max_stops:
        _fill_roughly(rules, bound, range(place, places))
        return

    def work(block: slice) -> None:
        fill(rules, bound, successors, place, block.start, block.stop, np.empty(masks, np.int64))

    clock.in_threads(work, batches(points, _PAIRS_PER_BLOCK // (points + _CLOSE_SUCCESSORS * masks)))


def _fill_roughly(rules: Rules, bound: Bound, places: range) -> None:
    """Fill some places as if the points were no distance apart."""
    driven, probability = np.arange(2 * KNOTS) * bound.step, rules.probabilities[:, None]
    waited = rules.wait_probabilities[:, None]
    ending = waited * (driven + rules.wait_time) + (1 - waited) * rules.limit
    for place in places:
        if place + 1 < len(bound.plain):
            onward = bound.plain[place + 1].min(axis=0)
        else:
            onward = np.minimum(driven, rules.limit) if place + 1 < rules.max_stops else NEVER
        bound.plain[place] = probability * driven + (1 - probability) * np.minimum(ending, onward)
        bound.masked[place] = bound.plain[place, :, None, :KNOTS]
        bound.slope[place] = rules.probabilities
