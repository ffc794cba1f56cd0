"""The offline stage of a build, beside a parametric search for the same candidates. Times are the processor's."""

import argparse
import time
from collections.abc import Callable, Iterator

import numpy as np

import msr_app
from benchmarks.engine.inputs import synthetic
from benchmarks.engine.parametric import search_candidates
from benchmarks.harness import print_table
from msr_core.arrays import Floats
from routing.engine.bp_growth.offline import grow_candidates
from routing.engine.candidates import Candidates
from routing.engine.problem import Rules

LIMIT_M, STOPS, PROBABILITIES = 10_000.0, 5, (0.005, 0.4)


def workloads(model_file: str | None) -> Iterator[tuple[str, list[Rules]]]:
    """Synthetic problems, and a Wednesday of the model if there is one."""
    for points, count in ((200, 12), (2000, 1)):
        each = [
            synthetic(points, limit=LIMIT_M, probabilities=PROBABILITIES, cabs=1, seed=seed)
            for seed in range(count)
        ]
        yield "Synthetic", [workload.rules for workload in each]
    if model_file:
        model = msr_app.load_model(model_file)
        times = [f"2008-06-04T{hour:02}:00" for hour in range(24)]
        point = model.points(times[0])[0]
        yield "The model", [model.problem((point.lat, point.lon), each).rules() for each in times]


def timed(method: Callable[..., Candidates], problems: list[Rules]) -> tuple[float, list[Candidates]]:
    """Seconds a problem, and the candidates."""
    began = time.process_time()
    found = [method(each.probabilities, each.matrix, limit=LIMIT_M, max_stops=STOPS) for each in problems]
    return (time.process_time() - began) / len(problems), found


def least_costs(candidates: Candidates) -> Floats:
    """The best cost from every source, at 50 distances from it."""
    costs = candidates.base_costs(LIMIT_M)[:, None] + candidates.pe[:, None] * np.linspace(0, LIMIT_M, 50)
    return np.minimum.reduceat(costs, np.unique(candidates.stops[:, 0], return_index=True)[1])


def main() -> None:
    """Check that both give the same costs, and print their times."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.engine.offline", description=__doc__)
    parser.add_argument("model", nargs="?", help="a model file, whose points are measured too")
    model_file, rows = parser.parse_args().model, []
    for method in (grow_candidates, search_candidates):
        timed(method, [synthetic(20, limit=LIMIT_M).rules])
    for name, problems in workloads(model_file):
        (our_s, ours), (their_s, theirs) = (
            timed(grow_candidates, problems),
            timed(search_candidates, problems),
        )
        for one, other in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(least_costs(one), least_costs(other), rtol=1e-9)
        figures = (
            f"{np.mean([len(each) for each in ours]):,.0f}",
            f"{1e3 * our_s:,.1f}",
            f"{1e3 * their_s:,.1f}",
        )
        rows.append((name, len(problems[0].matrix), *figures, f"{their_s / our_s:.1f}"))
    print_table(("Problem", "Points", "Candidates", "BP-Growth ms", "Parametric search ms", "Ratio"), rows)


if __name__ == "__main__":
    main()
