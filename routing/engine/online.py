"""The paper's RouteOnline, compiled, for programs that ask for millions of routes."""

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats
from msr_core.compiling import kernel
from msr_core.threads import batches, in_threads
from routing.engine.candidates import Candidates
from routing.engine.checks import table
from routing.engine.recursion import Routes

_COSTS_PER_BLOCK = 4_000_000


@kernel
def _choose(
    sources: NDArray[np.uint32],
    pe: Floats,
    base: Floats,
    starts: Floats,
    costs: Floats,
    rows: NDArray[np.int64],
) -> None:
    for cab in range(len(starts)):
        least, chosen, start = np.inf, 0, starts[cab]
        for row in range(len(sources)):
            cost = base[row] + pe[row] * start[sources[row]]
            if cost < least:
                least, chosen = cost, row
        costs[cab], rows[cab] = least, chosen


def route_online(candidates: Candidates, starts: Floats, limit: float) -> tuple[Floats, Routes]:
    """Algorithm 3 for each row of `starts`: the least cost, and its stops padded with -1."""
    starts, base = table(starts, "starts", candidates.points), candidates.base_costs(limit)
    sources, pe = candidates.stops[:, 0].astype(np.uint32), candidates.pe.astype(np.float64)
    costs, rows = np.empty(len(starts)), np.empty(len(starts), np.int64)

    def work(block: slice) -> None:
        part = block
        _choose(sources, pe, base, starts[part], costs[part], rows[part])

    in_threads(work, batches(len(starts), _COSTS_PER_BLOCK // len(candidates)))
    return costs, candidates.stops[rows]
