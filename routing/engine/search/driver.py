"""One search from start to end: slices of branch and bound, with tighter tables and local search between."""

import math
from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats
from routing.engine.candidates import costs_from
from routing.engine.clock import Clock
from routing.engine.problem import ANY, MAX_TIES, Rules, Stops
from routing.engine.search.bounds import Bound
from routing.engine.search.branch_and_bound import SearchTree, branch, new_tree
from routing.engine.search.local_search import improve
from routing.engine.search.tables import Tables

# Most searches end within their first steps, which are taken without a look at the clock.
_FIRST_STEPS = 256
_PAIRS_PER_SLICE = 4_000_000
_STEPS_BEFORE_LOCAL_SEARCH = 30_000
_MAX_SEEN_BYTES = 64 << 20


class Found(NamedTuple):
    """What a search ends with. It has no routes if it found none up to its ceiling."""

    cost: float
    routes: list[Stops]
    floor: float | None
    """If time ran out, what no route costs less than. `None` after a proof."""


def first_pairs(rules: Rules) -> int:
    """The work that a search does whatever the clock says."""
    return (_FIRST_STEPS + rules.max_stops) * len(rules.matrix)


def first_stops(rules: Rules, bound: Bound, lengths: Bound, start: Floats) -> list[tuple[float, int]]:
    """Each point that a route may begin with, after what such a route costs at least, lowest first."""
    root = new_tree(rules, ties=1, seen=1)
    branch(rules, bound, lengths, root, start, ANY, True, 0)
    opened = root.frames["open"][0]
    return sorted(
        zip(root.open_bounds[0, :opened].tolist(), root.open_points[0, :opened].tolist(), strict=True)
    )


def search(
    rules: Rules,
    tables: Tables,
    bound: Bound,
    start: Floats,
    clock: Clock,
    *,
    source: int = ANY,
    ceiling: float = math.inf,
    lengths: Bound | None = None,
    known: Stops = (),
    any_route: bool = False,
) -> Found:
    """The best routes up to the ceiling, given perhaps a `known` one, or with `any_route` the first that comes."""
    bound, tree = (
        tables.latest or bound,
        new_tree(rules, ties=1 if any_route else MAX_TIES, seen=_FIRST_STEPS),
    )
    tree.status["best"] = ceiling
    if known:
        _offer(tree, costs_from(rules, np.array([known], np.int32), start).item(), known)
    steps, spent, restart, floor = _FIRST_STEPS + rules.max_stops, 0, True, 0.0
    improve_at = _STEPS_BEFORE_LOCAL_SEARCH
    while not (over := branch(rules, bound, lengths or bound, tree, start, source, restart, steps)):
        floor, routes = max(floor, _least_open(tree)), _routes(tree)
        if clock.expired or (any_route and routes):
            break
        if routes and spent >= improve_at:
            best = tree.status["best"].item()
            _offer(tree, *improve(rules, start, routes[0], best, keep_source=source != ANY, clock=clock))
            improve_at = 4 * spent
        # Knots somewhat past the end of the best route so far also serve its rivals.
        reach = 1.5 * _length(rules, start, routes[0]) if routes and not rules.within_limit else 0.0
        tighter = tables.after(steps, bound, reach, clock)
        bound, restart, spent = tighter, tighter is not bound, spent + steps
        steps = min(2 * steps, _PAIRS_PER_SLICE // len(start) + 1)
        if spent >= len(tree.seen) and 4 * (tree.seen.nbytes + tree.seen_stops.nbytes) <= _MAX_SEEN_BYTES:
            larger = new_tree(rules, ties=1, seen=4 * len(tree.seen))
            tree = tree._replace(seen=larger.seen, seen_stops=larger.seen_stops)
    cost = tree.status["best"].item()
    return Found(cost, _routes(tree), None if over else min(floor, cost))


def _offer(tree: SearchTree, cost: float, stops: Stops) -> None:
    """Put a route in the place of the best so far, if it is better."""
    if cost < tree.status["best"].item():
        tree.routes[0] = stops + (ANY,) * (tree.routes.shape[1] - len(stops))
        tree.costs[0], tree.status["best"], tree.status["ties"] = cost, cost, 1


def _routes(tree: SearchTree) -> list[Stops]:
    rows = tree.routes[: tree.status["ties"][0]].tolist()
    return [tuple(stop for stop in route if stop != ANY) for route in rows]


def _length(rules: Rules, start: Floats, route: Stops) -> float:
    return float(start[route[0]] + rules.matrix[route[:-1], route[1:]].sum())


def _least_open(tree: SearchTree) -> float:
    """No route that is yet to be looked at costs less."""
    counts = tree.frames["open"][: tree.status["depth"][0] + 1].tolist()
    open_bounds = (tree.open_bounds[depth, :count] for depth, count in enumerate(counts) if count)
    return min((float(bounds.min()) for bounds in open_bounds), default=math.inf)
