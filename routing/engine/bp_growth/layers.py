"""One run of BP-Growth with incremental pruning: every sequence that ends at one stop, or at any."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats, Ints
from msr_core.threads import batches
from routing.engine.bp_growth.layer_kernels import LANES, Hulls, Pool, collect, extend, prune
from routing.engine.candidates import Routes, lines
from routing.engine.clock import Clock
from routing.engine.problem import ANY, MAX_TIES, Rules

Result = TypeVar("Result")

_PAIRS_PER_BLOCK = 4_000_000
_FIRST_HULL_ROOM = 32


class OutOfTime(Exception):
    """The clock ran out in the middle of a layer."""


class Layers:
    """Holds the newest layer, and of the earlier ones a byte a sequence: which point follows its source.

    `size` counts the points of a set, without a fixed last stop. A sequence's state is `row * size + place`.
    """

    def __init__(self, rules: Rules, last: int, clock: Clock) -> None:
        self.rules, self._clock = rules, clock
        self.ending: list[int] = [] if last == ANY else [last]
        self.points = np.delete(np.arange(len(rules.matrix)), self.ending)
        self._max_size = rules.max_stops - len(self.ending)
        probabilities, count = rules.probabilities[self.points], len(self.points)
        self.size, self.layer = 0, np.empty((0, 0))
        self._parents: dict[int, NDArray[np.uint8]] = {}
        end_pe, end_miss = 0.0, 1.0
        if self.ending:
            end_pe = float(lines(rules, np.array([self.ending], np.int32))[0][0])
            end_miss = float((1 - rules.probabilities[last]) * (1 - rules.wait_probabilities[last]))
        binomials = [[math.comb(n, k) for n in range(count + 1)] for k in range(self._max_size + 1)]
        toward = np.zeros((count, count + -count % LANES))
        toward[:, :count] = rules.matrix[np.ix_(self.points, self.points)].T
        self.pool = Pool(probabilities, toward, np.array(binomials, np.int64), end_pe, end_miss)

    def grow(self) -> Iterator[int]:
        """Make one layer after another, and yield the length of each that the rules allow."""
        for size in range(1 - len(self.ending), self._max_size + 1):
            if size == 1:
                single = self._routes(np.arange(len(self.points))[:, None])
                self.layer = lines(self.rules._replace(limit=0.0), single)[1].reshape(1, -1).copy()
            elif size:
                self._extend()
            self.size = size
            if size + len(self.ending) >= self.rules.min_stops:
                yield size + len(self.ending)

    def pruned(self) -> Routes:
        """Batch pruning: the sequences of the newest layer among which is a best for every start and limit."""
        if not self.size:
            return np.array([self.ending], np.int32)
        hulls: dict[int, Hulls] = {}

        def work(first: int, end: int, members: Ints) -> None:
            own = hulls.get(threading.get_ident()) or self._hulls(_FIRST_HULL_ROOM)
            while not prune(self.pool, self.layer, first, end, members.copy(), own):
                own = Hulls(own.sizes, np.tile(own.miss, 2), np.tile(own.onward, 2), np.tile(own.states, 2))
            hulls[threading.get_ident()] = own

        self._each_block(work)
        # The threads' hulls are merged by offering to the first the rows that hold the others' corners.
        merged, *others = hulls.values()
        for other in others:
            rows = np.unique(_filled(other.states, other.sizes) // self.size)
            hulls = {threading.get_ident(): merged}
            for row, members in zip(rows.tolist(), self._members(rows, self.size), strict=True):
                work(row, row + 1, members)
            (merged,) = hulls.values()
        return self.sequences(_filled(merged.states, merged.sizes))

    def within(self, start: Floats, ceilings: Floats) -> Routes:
        """The sequences of the newest layer that cost at most their source's ceiling, up to `MAX_TIES` each."""
        if not self.size:
            return np.array([self.ending], np.int32)
        start, ceilings, limit = start[self.points], ceilings[self.points], self.rules.limit

        def work(first: int, end: int, members: Ints) -> Ints:
            counts, states = np.zeros(len(start), np.int64), np.empty((len(start), MAX_TIES), np.int64)
            collect(self.pool, self.layer, first, end, members, start, limit, ceilings, counts, states)
            return _filled(states, counts)

        states = np.concatenate(self._each_block(work))
        sources = self._members(states // self.size, self.size)[np.arange(len(states)), states % self.size]
        order = np.argsort(sources, kind="stable")
        rank = np.arange(len(order)) - np.searchsorted(sources[order], sources[order])
        return self.sequences(states[order[rank < MAX_TIES]])

    def sequences(self, states: Ints) -> Routes:
        """The sequences at these states of the newest layer."""
        return self._trace(self._members(states // self.size, self.size), states % self.size)

    def best_orders(self, points: Sequence[int]) -> Routes:
        """For each of a set of points as the source, the best order of the set, in any layer grown so far."""
        members = np.searchsorted(self.points, sorted(points))
        return self._trace(np.tile(members, (len(members), 1)), np.arange(len(members)))

    def _extend(self) -> None:
        count = len(self.points)
        shape = (self.size + 1, math.comb(count, self.size + 1))
        grown, parents = np.empty(shape), np.empty(shape, np.uint8)

        def work(first: int, end: int, members: Ints) -> None:
            outside = np.delete(np.arange(count), members)
            keys, offsets = np.empty(self.pool.toward.shape[1], np.int64), np.empty(shape[0], np.int64)
            extend(self.pool, self.layer, first, end, members, grown, parents, outside, keys, offsets)

        self._each_block(work)
        self.layer, self._parents[self.size + 1] = grown, parents

    def _each_block(self, work: Callable[[int, int, Ints], Result]) -> list[Result]:
        pieces = batches(self.layer.shape[1], _PAIRS_PER_BLOCK // (self.size * len(self.points)))
        members = self._members(np.array([piece.start for piece in pieces]), self.size)

        def timed(index: int) -> Result:
            if self._clock.expired:
                raise OutOfTime
            return work(pieces[index].start, pieces[index].stop, members[index])

        return self._clock.in_threads(timed, range(len(pieces)))

    def _members(self, rows: Ints, size: int) -> Ints:
        members = np.empty((len(rows), size), np.int64)
        for place in reversed(range(size)):
            members[:, place] = np.searchsorted(self.pool.binomials[place + 1], rows, side="right") - 1
            rows = rows - self.pool.binomials[place + 1, members[:, place]]
        return members

    def _trace(self, members: Ints, places: Ints) -> Routes:
        ordered, each = np.empty_like(members), np.arange(len(members))
        for stop, size in enumerate(range(members.shape[1], 0, -1)):
            ordered[:, stop] = members[each, places]
            if size > 1:
                rows = self.pool.binomials[np.arange(1, size + 1), members].sum(axis=1)
                members = members[np.arange(size) != places[:, None]].reshape(-1, size - 1)
                places = self._parents[size][places, rows].astype(np.int64)
        return self._routes(ordered)

    def _routes(self, ordered: Ints) -> Routes:
        return np.hstack([self.points[ordered], np.tile(self.ending, (len(ordered), 1))]).astype(np.int32)

    def _hulls(self, room: int) -> Hulls:
        shape = (len(self.points), room)
        return Hulls(
            np.zeros(shape[0], np.int64), np.empty(shape), np.empty(shape), np.empty(shape, np.int64)
        )


def _filled(rows: Ints, counts: Ints) -> Ints:
    return rows[np.arange(rows.shape[1]) < counts[:, None]]
