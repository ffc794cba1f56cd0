"""The candidates that the offline stage leaves, and the paper's RouteOnline over them, in numpy alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats, Ints
from routing.engine.checks import LARGEST, amount, table, vector
from routing.engine.errors import EngineError
from routing.engine.problem import ANY, TOLERANCE, Solution, solution_of

# Finer bins leave fewer sources to work out exactly, but take longer to tabulate.
_BINS = 128
# So many distances, with their temporaries, stay in the processor's cache.
_DISTANCES_PER_BLOCK = 50_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidates:
    """Sequences of points, in order of source, among which is a best route for every start.

    From `d` away from its source, a candidate costs `onward + pe * d + (1 - pe) * limit`.
    """

    stops: NDArray[np.int32]
    """One sequence a row, padded with -1. Its first stop is its source."""
    pe: Floats
    """The paper's PE: the chance of a passenger on the sequence."""
    onward: Floats
    """The paper's F1, times the chance of no passenger at the source."""
    points: int
    max_limit: float = LARGEST
    """The highest limit for which they are exact."""

    def __post_init__(self) -> None:
        stops = self.stops
        shaped = stops.ndim == 2 and stops.size and self.pe.shape == self.onward.shape == stops.shape[:1]
        if not (shaped and stops.dtype.kind == "i" and stops.min() >= ANY and stops.max() < self.points):
            raise EngineError("The candidates' arrays do not fit together. Grow them again.")
        if stops[0, 0] == ANY or (stops[1:, 0] < stops[:-1, 0]).any():
            raise EngineError("The candidates are not in order of source. Grow them again.")
        vector(self.pe, "pe", most=1)
        vector(self.onward, "onward")
        amount(self.max_limit, "max_limit")

    def __len__(self) -> int:
        return len(self.pe)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The form in which a model file holds them."""
        return {name: np.asarray(getattr(self, name)) for name in ("stops", "pe", "onward")} | {
            "points": np.array([self.points], np.int64),
            "max_limit": np.array([self.max_limit]),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The reverse of `to_arrays`."""
        try:
            return cls(
                stops=arrays["stops"],
                pe=arrays["pe"],
                onward=arrays["onward"],
                points=int(arrays["points"].item()),
                max_limit=arrays["max_limit"].item(),
            )
        except KeyError as missing:
            raise EngineError(f"The candidates lack the array {missing}. Grow them again.") from None

    def base_costs(self, limit: float) -> Floats:
        """What each candidate costs a cab that stands at its source."""
        if amount(limit, "limit") > self.max_limit:
            raise EngineError(
                f"The candidates hold for limits up to {self.max_limit:g}. Search for {limit:g}."
            )
        return self.onward + (1 - self.pe) * limit

    def best(self, start: Floats, limit: float) -> Solution:
        """The best route from one start. Its ties are only those that are candidates."""
        costs = self.base_costs(limit) + self.pe * vector(start, "start", self.points)[self.stops[:, 0]]
        least = float(costs.min())
        tied = self.stops[costs <= least * (1 + TOLERANCE)].tolist()
        return solution_of(least, [tuple(stop for stop in route if stop != ANY) for route in tied])

    def best_many(self, starts: Floats, limit: float) -> tuple[Floats, NDArray[np.int32]]:
        """The cost and the stops, padded with -1, of a best route for each row of `starts`."""
        starts, base = table(starts, "starts", self.points), self.base_costs(limit)
        sources, firsts, _ = self.groups
        step = max(limit, 1 / LARGEST) / _BINS
        bins = _BINS + 1 if len(starts) > _BINS else 1
        floors = np.minimum.reduceat(base[:, None] + self.pe[:, None] * (np.arange(bins) * step), firsts)
        chosen = np.empty(len(starts), np.int64)
        rows = _DISTANCES_PER_BLOCK // self.points + 1
        for first in range(0, len(starts), rows):
            block = starts[first : first + rows]
            legs = block if len(sources) == self.points else block[:, sources]
            chosen[first : first + rows] = self._choose(legs, base, floors, step)
        stops = self.stops[chosen]
        return base[chosen] + self.pe[chosen] * starts[np.arange(len(starts)), stops[:, 0]], stops

    @cached_property
    def groups(self) -> tuple[Ints, Ints, Ints]:
        """The sources that have candidates, the row of the first of each, and how many it has."""
        sources, firsts, counts = np.unique(self.stops[:, 0], return_index=True, return_counts=True)
        return sources.astype(np.int64), firsts, counts

    def _choose(self, legs: Floats, base: Floats, floors: Floats, step: float) -> Ints:
        """Work out the likeliest source for each cab, and then those whose floor is not above its cost."""
        bins, cabs = floors.shape[1], np.arange(len(legs))
        cells = np.minimum(legs * (1 / step), bins - 1).astype(np.intp)
        cells += np.arange(len(floors)) * bins
        least = floors.take(cells)
        likeliest = least.argmin(axis=1)
        ceilings, _ = self._cheapest(legs, base, cabs, likeliest)
        rivals = np.flatnonzero(least <= ceilings[:, None] * (1 + TOLERANCE))
        return self._cheapest(legs, base, *np.divmod(rivals, len(floors)))[1]

    def _cheapest(self, legs: Floats, base: Floats, cabs: Ints, groups: Ints) -> tuple[Floats, Ints]:
        """The cost and row of each cab's best candidate, given pairs of cab and source in order of cab."""
        firsts, counts = self.groups[1][groups], self.groups[2][groups]
        offsets = np.cumsum(counts) - counts
        rows = np.arange(counts.sum()) + np.repeat(firsts - offsets, counts)
        costs = base[rows] + self.pe[rows] * np.repeat(legs[cabs, groups], counts)
        edges = offsets[np.searchsorted(cabs, np.arange(len(legs)))]
        least = np.minimum.reduceat(costs, edges)
        winners = np.flatnonzero(costs == np.repeat(least, np.diff(edges, append=len(costs))))
        return least, rows[winners[np.searchsorted(winners, edges)]]
