"""A peer of the offline stage: the same candidates by parametric search, with msr's own branch and bound.

For one source, each sequence's cost is a line in the distance to the source, and the candidates are the lower
envelope of these lines. A search where two known lines cross finds a new line, or proves that there is none.
"""

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Bools, Floats
from msr_core.compiling import kernel
from msr_core.threads import batches
from routing.engine.candidates import Candidates, Routes, candidates_of, lines
from routing.engine.clock import Clock
from routing.engine.problem import ANY, Rules, make_rules
from routing.engine.search.bounds import Bound
from routing.engine.search.branch_and_bound import SearchTree, branch, new_tree
from routing.engine.search.tables import first_bound, tighter_bound

_MEMORY = 3
_SEEN = 256
_PAIRS_PER_BLOCK = 50_000


def search_candidates(probabilities: Floats, matrix: Floats, *, limit: float, max_stops: int) -> Candidates:
    """Candidates of 1 to `max_stops` stops that are exact for every start and every limit up to `limit`."""
    rules, clock = make_rules(probabilities, matrix, limit, 1, max_stops), Clock()
    points = len(rules.probabilities)
    bound = tighter_bound(rules, first_bound(rules, clock)[0], min(_MEMORY, points - 1), rules.limit, clock)
    assert bound
    # From the limit onward no further stop can help, so each envelope ends with the source alone.
    far = np.full((points, rules.max_stops), ANY, np.int32)
    far[:, 0] = np.arange(points)
    near, better = _cheaper(rules, bound, far, np.zeros(points), clock)
    found, near, far = [far, near], near, far[better]
    while len(near):
        (near_pe, near_cost), (far_pe, far_cost) = lines(rules, near), lines(rules, far)
        rise = near_pe - far_pe
        crossing = np.divide(far_cost - near_cost, rise, out=np.zeros_like(rise), where=rise > 0)
        between, better = _cheaper(rules, bound, near, crossing.clip(0, rules.limit), clock)
        found.append(between)
        near, far = np.concatenate([near[better], between]), np.concatenate([between, far[better]])
    return candidates_of(rules, np.concatenate(found), max_limit=rules.limit)


def _cheaper(rules: Rules, bound: Bound, routes: Routes, legs: Floats, clock: Clock) -> tuple[Routes, Bools]:
    """The best routes that beat these from the same sources at those distances, and which were beaten."""
    points, (pe, cost) = len(rules.probabilities), lines(rules, routes)
    sources, ceilings, cheaper = routes[:, 0].copy(), cost + pe * legs, np.full_like(routes, ANY)

    def search(block: slice) -> None:
        part, tree = block, new_tree(rules, ties=1, seen=_SEEN)
        _search_each(
            rules, bound, tree, np.zeros(points), sources[part], legs[part], ceilings[part], cheaper[part]
        )

    clock.in_threads(search, batches(len(routes), _PAIRS_PER_BLOCK // points))
    better = cheaper[:, 0] != ANY
    return cheaper[better], better


@kernel
def _search_each(
    rules: Rules,
    bound: Bound,
    tree: SearchTree,
    start: Floats,
    sources: NDArray[np.int32],
    legs: Floats,
    ceilings: Floats,
    routes: NDArray[np.int32],
) -> None:
    """For each source at its distance, write the best route into `routes` if it is below the ceiling.

    `tree` must keep one route. With that place taken, only cheaper routes are looked for.
    """
    status = tree.status[0]
    for query in range(len(sources)):
        start[sources[query]], status["best"], status["ties"] = legs[query], ceilings[query], 1
        tree.costs[0] = ceilings[query]
        # Literal arguments would have `branch` compiled a second time.
        source, restart, steps = np.int64(sources[query]), np.bool_(True), np.int64(1 << 62)
        branch(rules, bound, bound, tree, start, source, restart, steps)  # type: ignore[arg-type]
        if tree.costs[0] < ceilings[query]:
            for place in range(rules.max_stops):
                routes[query, place] = tree.routes[0, place]
