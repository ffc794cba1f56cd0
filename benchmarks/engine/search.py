"""Exact search: 1,000 synthetic points, a general solver beside it, and 300 real points in a quiet hour."""

import time

import numpy as np

import msr_app
from benchmarks.engine.cp_sat import by_cp_sat
from benchmarks.engine.inputs import Workload, real, synthetic, with_stops
from benchmarks.harness import print_table
from benchmarks.san_francisco import san_francisco
from routing.engine.problem import route_cost
from routing.engine.search.searcher import Searcher

PROBABILITIES, LIMIT_M = (0.03, 0.45), 10_000.0
SOLVER_SIZES, SOLVER_BUDGET_S = (10, 20, 30, 40, 60, 80, 120, 200), 40.0
QUIET_HOURS = ("03:00", "04:00", "05:00")
COLD_QUERIES = 100
HEADER = ("Points", "Table", "Queries", "Proved", "Median ms", "p99 ms", "Worst ms", "p99 / median")


def spread(name: str, workload: Workload, max_stops: int) -> list[tuple[object, ...]]:
    """Query times when one searcher answers every cab, building tables as it goes, and when each has its own."""
    rules = with_stops(workload.rules, 1, max_stops)
    rows: list[tuple[object, ...]] = []
    shared = Searcher(rules)
    for table, starts in (("shared", workload.starts), ("its own", workload.starts[:COLD_QUERIES])):
        seconds, proved = [], 0
        for start in starts:
            began = time.perf_counter()
            proved += (shared if table == "shared" else Searcher(rules)).best(start, budget_s=10).optimal
            seconds.append(time.perf_counter() - began)
        median, tail, worst = 1e3 * np.percentile(seconds, [50, 99, 100])
        figures = (f"{median:.2f}", f"{tail:.2f}", f"{worst:.0f}", f"{tail / median:.1f}")
        rows.append((name, table, len(starts), proved, *figures))
    return rows


def against_cp_sat() -> None:
    """Larger and larger problems, until CP-SAT has no proof. Our time includes the checks and the table."""
    rows = []
    for points in SOLVER_SIZES:
        workload = synthetic(points, limit=LIMIT_M, probabilities=PROBABILITIES)
        rules = workload.rules
        problem = msr_app.Problem(rules.probabilities, rules.matrix, workload.starts[0], LIMIT_M, 1, 10)
        seconds = []
        for _ in range(9):
            began = time.perf_counter()
            ours = msr_app.solve(problem, method="search")
            seconds.append(time.perf_counter() - began)
        began, our_s = time.perf_counter(), float(np.median(seconds))
        theirs = by_cp_sat(problem, SOLVER_BUDGET_S)
        their_s = time.perf_counter() - began
        if theirs is None:
            rows.append((points, f"{1e3 * our_s:.2f}", f"no proof in {SOLVER_BUDGET_S:.0f}", ""))
            break
        # CP-SAT's whole numbers may cost it a little, but it can never do better.
        assert ours.optimal and ours.cost * (1 - 1e-12) <= route_cost(problem, theirs) <= ours.cost * 1.001
        rows.append((points, f"{1e3 * our_s:.2f}", f"{their_s:.1f}", f"{their_s / our_s:,.0f}"))
    print("Up to 10 stops, beside CP-SAT\n")
    print_table(("Points", "Search ms", "CP-SAT s", "Ratio"), rows)


def main() -> None:
    """Print the three tables."""
    against_cp_sat()
    print("Up to 10 stops, probabilities 0.03 to 0.45\n")
    print_table(
        HEADER, spread("1,000 synthetic", synthetic(1000, limit=LIMIT_M, probabilities=PROBABILITIES), 10)
    )
    with san_francisco() as city:
        model = city.model(points=300)
        workloads = {hour: real(city.dataset, model, f"2008-06-04T{hour}", 1000) for hour in QUIET_HOURS}
    print("San Francisco, a weekday, up to 12 stops\n")
    print_table(
        HEADER,
        [
            row
            for hour, each in workloads.items()
            for row in spread(f"{len(each.rules.matrix)} at {hour}", each, 12)
        ],
    )


if __name__ == "__main__":
    main()
