"""RouteOnline at 25 points and 5 stops, in a batch and for one cab, beside compiled brute force. All use one core."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.engine.inputs import synthetic, with_stops
from benchmarks.harness import print_table
from benchmarks.paper.enumeration import all_sequences, cheapest
from msr_core.arrays import Floats
from msr_core.compiling import kernel
from routing.engine.bp_growth.growth import grow
from routing.engine.problem import Rules

POINTS, STOPS, LIMIT_M = 25, 5, 75_000.0
BATCH, BRUTE_FORCE_BATCH = 10_000, 10


@kernel
def _five_loops(probabilities: Floats, matrix: Floats, start: Floats, limit: float) -> float:
    """Every route of five stops, with what they have in common worked out once."""
    points, least = len(start), np.inf
    for a in range(points):
        to_a, past_a = start[a], 1 - probabilities[a]
        for b in range(points):
            if b == a:
                continue
            to_b, past_b = to_a + matrix[a, b], past_a * (1 - probabilities[b])
            by_b = probabilities[a] * to_a + past_a * probabilities[b] * to_b
            for c in range(points):
                if c in (a, b):
                    continue
                to_c, past_c = to_b + matrix[b, c], past_b * (1 - probabilities[c])
                by_c = by_b + past_b * probabilities[c] * to_c
                for d in range(points):
                    if d in (a, b, c):
                        continue
                    to_d, past_d = to_c + matrix[c, d], past_c * (1 - probabilities[d])
                    by_d = by_c + past_c * probabilities[d] * to_d
                    for e in range(points):
                        cost = by_d + past_d * (limit + probabilities[e] * (to_d + matrix[d, e] - limit))
                        if cost < least and e not in (a, b, c, d):
                            least = cost
    return least


def _nested(rules: Rules, starts: Floats) -> Floats:
    return np.array([_five_loops(rules.probabilities, rules.matrix, start, rules.limit) for start in starts])


def _timed(costs_of: Callable[[Floats], Floats], starts: Floats) -> tuple[float, Floats]:
    """The median seconds a query over five runs, and the costs."""
    seconds = []
    for _ in range(5):
        began = time.perf_counter()
        costs = costs_of(starts)
        seconds.append((time.perf_counter() - began) / len(starts))
    return float(np.median(seconds)), costs


def main() -> None:
    """Check that all agree on the optimum, and print their times."""
    workload = synthetic(POINTS, limit=LIMIT_M, cabs=BATCH)
    rules, starts = with_stops(workload.rules, STOPS, STOPS), workload.starts
    candidates = grow(rules)[STOPS]
    online_s, optima = _timed(lambda batch: candidates.best_many(batch, LIMIT_M)[0], starts)
    rows = [(f"RouteOnline, {len(candidates)} candidates", f"{1e6 * online_s:.3f}", "1")]
    peers: list[tuple[str, Callable[[Floats], Floats], int]] = [
        (
            "The same, one cab at a time",
            lambda batch: np.array([candidates.best(start, LIMIT_M).cost for start in batch]),
            BATCH,
        ),
        ("Brute force, shared prefixes", partial(_nested, rules), BRUTE_FORCE_BATCH),
        (
            "Brute force, as the paper's",
            partial(cheapest, rules, all_sequences(POINTS, STOPS)),
            BRUTE_FORCE_BATCH,
        ),
    ]
    for name, costs_of, count in peers:
        seconds, costs = _timed(costs_of, starts[:count])
        np.testing.assert_allclose(costs, optima[:count], rtol=1e-9)
        rows.append((name, f"{1e6 * seconds:,.3f}", f"{seconds / online_s:,.0f}"))
    print_table(("Method", "Microseconds a query", "Ratio"), rows)


if __name__ == "__main__":
    main()
