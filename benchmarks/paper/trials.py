"""Run each method on one set of points: the candidates that it leaves, its memory and its search time."""

import math
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks.engine.inputs import Workload, with_stops
from benchmarks.paper import dominance
from benchmarks.paper.enumeration import all_sequences, cheapest
from benchmarks.paper.fronts import pareto_states
from msr_core.arrays import Floats
from routing.engine.bp_growth.layers import Layers, OutOfTime
from routing.engine.candidates import Routes, candidates_of
from routing.engine.clock import Clock
from routing.engine.problem import ANY, Rules

Search = Callable[[Floats], tuple[Floats, int]]
"""Takes starts, and gives the least cost of each and how many candidates there were to choose from."""

LONGEST_IN_TABLES = 5
"""The paper's tables of search times end at this length."""

# A batch takes about this long: long enough to time.
_BATCH_S = 0.02
_LONG_S = 0.1


@dataclass(frozen=True)
class Trial:
    """One method at one length. NaN is what was not measured."""

    data: str
    points: int
    length: int
    method: str
    candidates: int
    peak_mb: float = math.nan
    search_ms: float = math.nan

    @property
    def pruning_ratio(self) -> float:
        """The share of all sequences that is gone."""
        return 1 - self.candidates / math.perm(self.points, self.length)


def _brute_force(rules: Rules, patience_s: float) -> Search:
    sequences = all_sequences(len(rules.matrix), rules.max_stops)
    return lambda starts: (cheapest(rules, sequences, starts), len(sequences))


def _lcp(rules: Rules, patience_s: float) -> Search:
    kept = dominance.lcp(rules, all_sequences(len(rules.matrix), rules.max_stops), Clock(patience_s))
    return lambda starts: (cheapest(rules, kept, starts), len(kept))


def _sky_route(skyline: dominance.Skyline, rules: Rules, patience_s: float) -> Search:
    sequences = all_sequences(len(rules.matrix), rules.max_stops)

    def search(starts: Floats) -> tuple[Floats, int]:
        kept = [dominance.sky_route(rules, sequences, start, skyline, Clock(patience_s)) for start in starts]
        costs = [cheapest(rules, each, start[None]) for each, start in zip(kept, starts, strict=True)]
        return np.concatenate(costs), len(kept[0])

    return search


def _growth(keep: Callable[[Layers], Routes], rules: Rules, patience_s: float) -> Search:
    layers = Layers(rules, ANY, Clock())
    next(layers.grow())
    candidates = candidates_of(rules, keep(layers))
    return lambda starts: (candidates.best_many(starts, rules.limit)[0], len(candidates))


METHODS: dict[str, Callable[[Rules, float], Search]] = {
    "BFS": _brute_force,
    "LCP": _lcp,
    "SR(BNL)": partial(_sky_route, dominance.block_nested_loops),
    "SR(D&C)": partial(_sky_route, dominance.divide_and_conquer),
    "IP": partial(_growth, lambda layers: layers.sequences(np.arange(layers.layer.size))),
    "IBP": partial(_growth, lambda layers: layers.sequences(pareto_states(layers))),
    "Hull": partial(_growth, Layers.pruned),
}
"""The paper's methods, and msr's batch pruning. Each does its offline work and returns its online search."""


def compare(name: str, workload: Workload, lengths: Sequence[int], patience_s: float) -> Iterator[Trial]:
    """Every method at each length, checked against brute force. Past the paper's tables, slow ones drop out."""
    points, methods = len(workload.rules.matrix), dict(METHODS)
    for length in lengths:
        # The baselines and Algorithm 2 are exact only while no route is longer than the limit.
        limit = length * float(max(workload.rules.matrix.max(), workload.starts.max()))
        rules, optima = with_stops(workload.rules, length, length)._replace(limit=limit), None
        allowed_s = patience_s if length > LONGEST_IN_TABLES else math.inf
        for method, prepare in list(methods.items()):
            try:
                costs, *figures = _measure(partial(prepare, rules, allowed_s), workload.starts)
            except OutOfTime:
                del methods[method]
                continue
            optima = costs if optima is None else optima
            shared = min(len(costs), len(optima))
            np.testing.assert_allclose(
                costs[:shared], optima[:shared], rtol=1e-9, err_msg=f"{method} on {name}"
            )
            yield Trial(name, points, length, method, int(figures[0]), *figures[1:])


def _measure(prepare: Callable[[], Search], starts: Floats) -> tuple[Floats, int, float, float]:
    """Costs, candidates, peak memory and milliseconds a cab: for ten cabs or more, or one if that is long."""
    tracemalloc.start()
    try:
        search = prepare()
        began = time.perf_counter()
        costs, candidates = search(starts[:1])
        seconds, peak = time.perf_counter() - began, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    cabs = 10 if seconds < _LONG_S else 0
    while cabs:
        began = time.perf_counter()
        costs, _ = search(starts[:cabs])
        seconds = (time.perf_counter() - began) / len(costs)
        cabs = 4 * cabs if seconds * cabs < _BATCH_S and cabs < len(starts) else 0
    return costs, candidates, peak / 1e6, 1e3 * seconds


def every_length(name: str, rules: Rules) -> Iterator[Trial]:
    """One growth through every length: the candidates that each pruning leaves, and the memory of growing."""
    layers = Layers(rules, ANY, Clock())
    tracemalloc.start()
    try:
        for length in layers.grow():
            trial = partial(Trial, name, len(rules.matrix), length)
            yield trial("IP", layers.layer.size, tracemalloc.get_traced_memory()[1] / 1e6)
            yield trial("IBP", len(pareto_states(layers)))
            yield trial("Hull", len(layers.pruned()))
            tracemalloc.reset_peak()
    finally:
        tracemalloc.stop()
