"""The depth-first search under a bound. All its state is in arrays, so it can pause and go on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Bools, Floats
from msr_core.compiling import kernel, subroutine
from routing.engine.problem import ANY, TOLERANCE, Rules
from routing.engine.search.bounds import KNOTS, Bound

FRAME = np.dtype(
    [("stop", "i8"), ("open", "i8"), ("key", "i8"), ("paid", "f8"), ("vacant", "f8"), ("driven", "f8")]
)
"""A prefix: its last stop, how many successors are yet to be tried, a hash of its set of points, the cost of
the passengers found on it, the probability that there were none, and its length."""

STATUS = np.dtype([("depth", "i8"), ("ties", "i8"), ("round", "i8"), ("best", "f8")])


class SearchTree(NamedTuple):
    """One search in progress."""

    status: NDArray[np.void]
    frames: NDArray[np.void]
    """By depth; frame 0 is the cab."""
    visited: Bools
    open_points: NDArray[np.int32]
    open_bounds: Floats
    routes: NDArray[np.int32]
    """The best routes so far, padded with `ANY`."""
    costs: Floats
    seen: NDArray[np.void]
    """A hash table of earlier prefixes, whose `open` holds the round that they belong to."""
    seen_stops: NDArray[np.int32]


def new_tree(rules: Rules, *, ties: int, seen: int) -> SearchTree:
    """Room for a search that keeps so many tied routes and so many prefixes, a power of two."""
    points, stops = len(rules.probabilities), rules.max_stops
    status = np.zeros(1, STATUS)
    status["best"] = np.inf
    return SearchTree(
        status,
        np.zeros(stops + 1, FRAME),
        np.zeros(points, np.bool_),
        np.empty((stops, points), np.int32),
        np.empty((stops, points)),
        np.empty((ties, stops), np.int32),
        np.empty(ties),
        np.zeros(seen, FRAME),
        np.empty((seen, stops), np.int32),
    )


@subroutine
def _interpolate(knots: Floats, slope: float, position: float, step: float) -> float:
    """The bound after driving `position * step`."""
    if position >= KNOTS - 1:
        return knots[KNOTS - 1] + slope * (position - (KNOTS - 1)) * step  # type: ignore[no-any-return]
    below = np.uint64(position)
    low = knots[below]
    return low + (position - below) * (knots[below + np.uint64(1)] - low)  # type: ignore[no-any-return]


@subroutine
def _place(bound: Bound, depth: int) -> int:
    return min(depth, len(bound.plain) - 1)


@subroutine
def _least_rest(bound: Bound, visited: Bools, depth: int, point: np.uint64, driven: float) -> float:
    """The bound for a cab that reaches a point vacant, given the points that it has visited."""
    mask, place = 0, _place(bound, depth)
    for bit in range(bound.remembered.shape[1]):
        mask |= visited[bound.remembered[point, bit]] << bit
    return _interpolate(
        bound.masked[place, point, mask], bound.slope[place, point], driven / bound.step, bound.step
    )


@subroutine
def _cutoff(tree: SearchTree) -> float:
    """The highest bound that is worth a look: ties are, while there is room for them."""
    status = tree.status[0]
    if status["ties"] < len(tree.costs):
        return status["best"] * (1 + 2 * TOLERANCE)  # type: ignore[no-any-return]
    return status["best"] * (1 - TOLERANCE) - 5e-324  # type: ignore[no-any-return]


@subroutine
def _record(tree: SearchTree, depth: int, cost: float) -> None:
    """Keep the current prefix as a route, and drop the routes that it beats."""
    status, routes, costs = tree.status[0], tree.routes, tree.costs
    status["best"] = min(status["best"], cost)
    kept, known = 0, False
    for tie in range(status["ties"]):
        if costs[tie] <= status["best"] * (1 + TOLERANCE):
            same = True
            for place in range(routes.shape[1]):
                routes[kept, place] = routes[tie, place]
                same &= routes[tie, place] == (tree.frames[place + 1]["stop"] if place < depth else ANY)
            costs[kept] = costs[tie]
            known |= same
            kept += 1
    if not known and kept < len(costs):
        for place in range(routes.shape[1]):
            routes[kept, place] = tree.frames[place + 1]["stop"] if place < depth else ANY
        costs[kept] = cost
        kept += 1
    status["ties"] = kept


@subroutine
def _dominated(rules: Rules, bound: Bound, tree: SearchTree, depth: int) -> bool:
    """Whether an earlier order of the same points, with the same last one, is better for every suffix."""
    status, frame = tree.status[0], tree.frames[depth]
    slot = ((frame["key"] + frame["stop"]) * 0x2545F4914F6CDD1D >> 32) & (len(tree.seen) - 1)
    rival, stops = tree.seen[slot], tree.seen_stops[slot]
    same = (
        rival["open"] == status["round"] and rival["key"] == frame["key"] and rival["stop"] == frame["stop"]
    )
    if same:
        # A proof must not rest on a hash, so the points themselves are compared.
        for place in range(len(stops)):
            same &= (
                stops[place] != ANY and tree.visited[stops[place]] if place < depth else stops[place] == ANY
            )
        # A suffix multiplies the length of the prefix by its PE: at most 1, and at least what the slope implies.
        longer, least_pe = (
            frame["driven"] - rival["driven"],
            bound.slope[_place(bound, depth - 1), frame["stop"]],
        )
        least_found = tree.frames[depth - 1]["vacant"] * (least_pe - rules.probabilities[frame["stop"]])
        lead = frame["paid"] - rival["paid"] + longer * (frame["vacant"] if longer < 0 else least_found)
        # Within a limit, a longer order cannot take every suffix of a shorter one.
        if same and status["best"] + lead > _cutoff(tree) and not (rules.within_limit and longer < 0):
            return True
    rival["open"], rival["key"], rival["stop"] = status["round"], frame["key"], frame["stop"]
    rival["paid"], rival["driven"] = frame["paid"], frame["driven"]
    for place in range(len(stops)):
        stops[place] = tree.frames[place + 1]["stop"] if place < depth else ANY
    return False


@subroutine
def _open(
    rules: Rules, bound: Bound, lengths: Bound, tree: SearchTree, depth: int, legs: Floats, only: int
) -> None:
    """List the successors of the prefix at this depth that the bound does not rule out."""
    frame, cutoff, count = tree.frames[depth], _cutoff(tree), 0
    paid, vacant, driven, per_step = frame["paid"], frame["vacant"], frame["driven"], 1 / bound.step
    plain, slope = bound.plain[_place(bound, depth)], bound.slope[_place(bound, depth)]
    must_go_on = depth + 1 < rules.min_stops or rules.destination != ANY
    barred = rules.destination if depth + 1 < rules.min_stops else ANY
    if depth + 1 == rules.max_stops and rules.destination != ANY:
        if only != ANY and only != rules.destination:
            return
        only = rules.destination
    for signed in range(max(only, 0), len(legs) if only == ANY else only + 1):
        point = np.uint64(signed)
        position = (driven + legs[point]) * per_step
        least = paid + vacant * _interpolate(plain[point], slope[point], position, bound.step)
        if least > cutoff or tree.visited[point] or signed == barred:
            continue
        arrival = driven + legs[point]
        if rules.within_limit and (
            arrival + rules.wait_time > rules.limit
            or (
                must_go_on
                and _least_rest(lengths, tree.visited, depth, point, arrival) > rules.limit * (1 + TOLERANCE)
            )
        ):
            continue
        least = paid + vacant * _least_rest(bound, tree.visited, depth, point, arrival)
        if least <= cutoff:
            tree.open_points[depth, count], tree.open_bounds[depth, count] = point, least
            count += 1
    frame["open"] = count


@subroutine
def _take(tree: SearchTree, depth: int) -> int:
    """Remove and return the most promising open successor, or `ANY` when none is worth a look."""
    frame = tree.frames[depth]
    best, last = 0, frame["open"] - 1
    if last < 0:
        return ANY
    points, bounds = tree.open_points[depth], tree.open_bounds[depth]
    for index in range(1, last + 1):
        if bounds[index] < bounds[best]:
            best = index
    if bounds[best] > _cutoff(tree):
        return ANY
    point = int(points[best])
    points[best], bounds[best], frame["open"] = points[last], bounds[last], last
    return point


@kernel
def branch(
    rules: Rules,
    bound: Bound,
    lengths: Bound,
    tree: SearchTree,
    start: Floats,
    source: int,
    restart: bool,
    steps: int,
) -> bool:
    """Try up to so many more prefixes, and say whether the search is over. A restart keeps the best routes.

    `lengths` bounds the length and wait of a route. It is read only within a limit, where a route must go on.
    """
    status, frames = tree.status[0], tree.frames
    depth, opening, legs, only = status["depth"], restart, start, source
    if restart:
        for point in range(len(start)):
            tree.visited[point] = False
        depth, frames[0]["vacant"], frames[0]["open"] = 0, 1.0, 0
        status["round"] += 1
    while True:
        if opening:
            _open(rules, bound, lengths, tree, depth, legs, only)
            opening = False
        if steps <= 0:
            status["depth"] = depth
            return False
        prefix, point = frames[depth], _take(tree, depth)
        if point == ANY:
            if depth == 0:
                return True
            tree.visited[prefix["stop"]] = False
            depth -= 1
            continue
        driven = prefix["driven"] + (rules.matrix[prefix["stop"], point] if depth else start[point])
        depth, steps = depth + 1, steps - 1
        frame, probability = frames[depth], rules.probabilities[point]
        frame["stop"], frame["open"], frame["driven"] = point, 0, driven
        frame["paid"] = prefix["paid"] + prefix["vacant"] * probability * driven
        frame["vacant"] = prefix["vacant"] * (1 - probability)
        mixed = (point + 1) * 0x5851F42D4C957F2D
        frame["key"] = prefix["key"] ^ (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
        tree.visited[point] = True
        if depth >= rules.min_stops and (rules.destination == ANY or rules.destination == point):
            waited = rules.wait_probabilities[point]
            ending = waited * (driven + rules.wait_time) + (1 - waited) * rules.limit
            cost = frame["paid"] + frame["vacant"] * ending
            if cost <= status["best"] * (1 + TOLERANCE):
                _record(tree, depth, cost)
        if depth < rules.max_stops and point != rules.destination:
            opening, legs, only = (
                depth < 3 or not _dominated(rules, bound, tree, depth),
                rules.matrix[point],
                ANY,
            )
