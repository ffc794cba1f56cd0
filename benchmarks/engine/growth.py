"""Exhaustive BP-Growth with batch pruning, 25 points and every length, beside Algorithm 1 in plain Python."""

import sys
import time

from benchmarks.engine.inputs import synthetic
from benchmarks.harness import print_table, run
from routing.engine.bp_growth.footprint import footprint
from routing.engine.bp_growth.growth import grow
from routing.engine.problem import Rules

POINTS, PYTHON_POINTS, LIMIT_M = 25, 16, 100_000.0


def plain_python(rules: Rules, start: list[float]) -> tuple[float, int, float]:
    """Algorithm 1 with a dict for each length: its seconds, its transitions, and the optimum that it leaves."""
    probabilities, matrix, points = rules.probabilities.tolist(), rules.matrix.tolist(), range(len(start))
    began, transitions = time.perf_counter(), len(points)
    layers = [{(point, 1 << point): (0.0, probabilities[point], (point,)) for point in points}]
    for _ in points[1:]:
        grown: dict[tuple[int, int], tuple[float, float, tuple[int, ...]]] = {}
        for (source, members), (f1, pe, stops) in layers[-1].items():
            onward = f1 * (1 - probabilities[source])
            for point in points:
                if not members >> point & 1:
                    key, new_f1 = (point, members | 1 << point), onward + matrix[point][source] * pe
                    if key not in grown or new_f1 < grown[key][0]:
                        grown[key] = (
                            new_f1,
                            pe * (1 - probabilities[point]) + probabilities[point],
                            (point, *stops),
                        )
        transitions += len(layers[-1]) * (len(points) - len(layers))
        layers.append(grown)  # type: ignore[arg-type]
    seconds = time.perf_counter() - began
    optimum = min(
        f1 * (1 - probabilities[source]) + start[source] * pe + rules.limit * (1 - pe)
        for layer in layers
        for (source, _), (f1, pe, _) in layer.items()
    )
    return seconds, transitions, optimum


def grow_all() -> None:
    """Run in a process of its own, for a true peak of memory."""
    grow(synthetic(5, limit=LIMIT_M).rules)
    began = time.perf_counter()
    candidates = grow(synthetic(POINTS, limit=LIMIT_M).rules)
    print(time.perf_counter() - began, sum(map(len, candidates.values())))


def main() -> None:
    """Check that both find one optimum, and compare their rates."""
    small = synthetic(PYTHON_POINTS, limit=LIMIT_M)
    python_s, python_transitions, optimum = plain_python(small.rules, small.starts[0].tolist())
    ours = min(each.best(small.starts[0], LIMIT_M).cost for each in grow(small.rules).values())
    assert abs(ours - optimum) < 1e-9 * optimum and python_transitions == footprint(small.rules).transitions
    child = run(sys.executable, "-c", "from benchmarks.engine.growth import grow_all; grow_all()")
    seconds, candidates = map(float, child.stdout.split())
    needs = footprint(synthetic(POINTS, limit=LIMIT_M).rules)
    rate, python_rate = needs.transitions / seconds, python_transitions / python_s
    print_table(
        ("Version", "Points", "Transitions", "Seconds", "Million a second"),
        [
            (
                "Plain Python, no batch pruning",
                PYTHON_POINTS,
                f"{python_transitions:,}",
                f"{python_s:.1f}",
                f"{python_rate / 1e6:.1f}",
            ),
            (
                "msr, with batch pruning",
                POINTS,
                f"{needs.transitions:,}",
                f"{seconds:.1f}",
                f"{rate / 1e6:.0f}",
            ),
        ],
    )
    print(f"Ratio {rate / python_rate:.0f}; {candidates:,.0f} candidates left.")
    print(f"Peak {child.peak_mb / 1e3:.2f} GB; {needs.peak_bytes / 1e9:.2f} GB foreseen.")


if __name__ == "__main__":
    main()
