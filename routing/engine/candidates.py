"""The paper's backward recursion, the candidates that growth leaves, and RouteOnline, in numpy alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats, Ints, least_of_each, runs
from msr_core.threads import batches
from routing.engine.checks import LARGEST, amount, table, vector
from routing.engine.errors import EngineError
from routing.engine.problem import ANY, TOLERANCE, Rules, Solution

Routes = NDArray[np.int32]
"""One sequence of points a row, padded with `ANY`."""

# Finer bins leave fewer sources to work out exactly, but take longer to tabulate.
_BINS = 128
# For so few, scanning every candidate is quicker than tabulating.
_FEW_STARTS = 512
# So many distances, with their temporaries, stay in the processor's cache.
_DISTANCES_PER_BLOCK = 50_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidates:
    """Sequences of points, in order of source, among which is a best route for every start.

    From `d` away from its source, a candidate costs `onward + pe * d + (1 - pe) * limit`.
    """

    stops: Routes
    """One sequence a row, padded with -1. Its first stop is its source."""
    pe: Floats
    """The paper's PE: the probability of a passenger on the sequence."""
    onward: Floats
    """The paper's F1, times the probability of no passenger at the source."""
    points: int
    max_stops: int
    """The most stops of the routes among which they hold a best."""
    max_limit: float = LARGEST
    """The highest limit for which they are exact."""

    def __post_init__(self) -> None:
        stops = self.stops
        shaped = stops.ndim == 2 and stops.size and self.pe.shape == self.onward.shape == stops.shape[:1]
        if not (shaped and stops.dtype.kind == "i" and stops.min() >= ANY and stops.max() < self.points):
            raise EngineError("The candidates' arrays do not fit together. Grow them again.")
        if not stops.shape[1] <= self.max_stops <= self.points:
            raise EngineError("The candidates do not fit their max_stops. Grow them again.")
        if stops[0, 0] == ANY or (stops[1:, 0] < stops[:-1, 0]).any():
            raise EngineError("The candidates are not in order of source. Grow them again.")
        vector(self.pe, "pe", most=1)
        vector(self.onward, "onward")
        amount(self.max_limit, "max_limit")

    def __len__(self) -> int:
        return len(self.pe)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The form in which a model file holds them."""
        numbers = {name: np.array([getattr(self, name)]) for name in ("points", "max_stops", "max_limit")}
        stops = self.stops.astype(np.int16 if self.points <= 1 << 15 else np.int32)
        return {"stops": stops, "pe": self.pe, "onward": self.onward} | numbers

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The reverse of `to_arrays`."""
        try:
            return cls(
                stops=arrays["stops"],
                pe=arrays["pe"],
                onward=arrays["onward"],
                points=int(arrays["points"].item()),
                max_stops=int(arrays["max_stops"].item()),
                max_limit=arrays["max_limit"].item(),
            )
        except KeyError as missing:
            raise EngineError(f"The candidates lack the array {missing}. Grow them again.") from None

    def base_costs(self, limit: float) -> Floats:
        """What each candidate costs a cab that stands at its source."""
        if limit == self.max_limit:
            return self._base_costs_at_max_limit
        if amount(limit, "limit") > self.max_limit:
            raise EngineError(
                f"The candidates hold for limits up to {self.max_limit:g}. Search for {limit:g}."
            )
        return self.onward + (1 - self.pe) * limit

    def best(self, start: Floats, limit: float) -> Solution:
        """RouteOnline: a best route from one start, without its ties."""
        start, base = vector(start, "start", self.points), self.base_costs(limit)
        row, cost = self._scan(start, base, limit)
        stops = tuple([stop for stop in self.stops[row].tolist() if stop != ANY])
        return Solution(cost, stops, (stops,), True, cost)

    def best_many(self, starts: Floats, limit: float) -> tuple[Floats, Routes]:
        """RouteOnline: the cost and the stops of a best route for each row of `starts`."""
        starts, base = table(starts, "starts", self.points), self.base_costs(limit)
        if len(starts) <= _FEW_STARTS:
            rows = np.array([self._scan(start, base, limit)[0] for start in starts], np.intp)
        else:
            sources, firsts, _ = self._by_source
            step = max(limit, 1 / LARGEST) / _BINS
            floors = np.minimum.reduceat(
                base[:, None] + self.pe[:, None] * (np.arange(_BINS + 1) * step), firsts
            )
            blocks = (starts[block] for block in batches(len(starts), _DISTANCES_PER_BLOCK // self.points))
            legs = (block if len(sources) == self.points else block[:, sources] for block in blocks)
            rows = np.concatenate([self._choose(each, base, floors, step) for each in legs])
            far = np.flatnonzero(starts[np.arange(len(starts)), self.stops[rows, 0]] > limit)
            for cab in far[starts[far].min(axis=1) <= limit]:
                rows[cab] = self._scan(starts[cab], base, limit)[0]
        stops = self.stops[rows].astype(np.int32)
        return base[rows] + self.pe[rows] * starts[np.arange(len(starts)), stops[:, 0]], stops

    @cached_property
    def _base_costs_at_max_limit(self) -> Floats:
        return self.onward + (1 - self.pe) * self.max_limit

    @cached_property
    def _counts(self) -> Ints:
        """How many candidates each point is the source of."""
        return np.bincount(self.stops[:, 0], minlength=self.points)

    @cached_property
    def _by_source(self) -> tuple[Ints, Ints, Ints]:
        """The sources that have candidates, the row of the first of each, and how many it has."""
        return np.unique(self.stops[:, 0], return_index=True, return_counts=True)

    def _scan(self, start: Floats, base: Floats, limit: float) -> tuple[int, float]:
        """The row and cost of the best candidate for one cab."""
        costs = start.repeat(self._counts)
        costs *= self.pe
        costs += base
        row = int(costs.argmin())
        if start.item(self.stops.item(row, 0)) > limit:
            # Where nothing can be gained, a point past the limit may tie with one within it.
            tied = (costs <= costs[row] * (1 + TOLERANCE)) & (start.repeat(self._counts) <= limit)
            row = int(np.where(tied, costs, np.inf).argmin()) if tied.any() else row
        return row, costs.item(row)

    def _choose(self, legs: Floats, base: Floats, floors: Floats, step: float) -> Ints:
        """Work out the likeliest source for each cab, and then those whose floor is not above its cost."""
        cells = np.minimum(legs * (1 / step), _BINS).astype(np.intp)
        cells += np.arange(len(floors)) * (_BINS + 1)
        least = floors.take(cells)
        ceilings, _ = self._cheapest(legs, base, np.arange(len(legs)), least.argmin(axis=1))
        rivals = np.flatnonzero(least <= ceilings[:, None] * (1 + TOLERANCE))
        return self._cheapest(legs, base, *np.divmod(rivals, len(floors)))[1]

    def _cheapest(self, legs: Floats, base: Floats, cabs: Ints, sources: Ints) -> tuple[Floats, Ints]:
        """The cost and row of each cab's best candidate, given pairs of cab and source in order of cab."""
        _, firsts, counts = self._by_source
        pairs, rows = runs(firsts[sources], counts[sources])
        costs = base[rows] + self.pe[rows] * legs[cabs, sources][pairs]
        winners = least_of_each(cabs[pairs], costs)
        return costs[winners], rows[winners]


def lines(rules: Rules, routes: Routes) -> tuple[Floats, Floats]:
    """Each sequence's `pe` and `base`: from `d` away from its source it costs `base + pe * d`."""
    last = routes[np.arange(len(routes)), (routes != ANY).sum(axis=1) - 1]
    waited = rules.wait_probabilities[last]
    pe, base, after = waited, waited * rules.wait_time + (1 - waited) * rules.limit, np.full_like(last, ANY)
    for stop in routes.T[::-1]:
        probability = np.where(stop == ANY, 0.0, rules.probabilities[stop])
        base = (1 - probability) * (base + pe * np.where(after == ANY, 0.0, rules.matrix[stop, after]))
        pe, after = probability + (1 - probability) * pe, stop
    return np.minimum(pe, 1.0), base


def costs_from(rules: Rules, routes: Routes, start: Floats) -> Floats:
    """What each sequence costs a cab at these distances from the points."""
    pe, base = lines(rules, routes)
    return base + pe * start[routes[:, 0]]


def candidates_of(rules: Rules, routes: Routes, *, max_limit: float = LARGEST) -> Candidates:
    """Sequences as candidates, each once."""
    stops = np.unique(routes, axis=0)
    pe, onward = lines(rules._replace(limit=0.0), stops)
    points, most = len(rules.matrix), stops.shape[1]
    return Candidates(stops=stops, pe=pe, onward=onward, points=points, max_stops=most, max_limit=max_limit)
