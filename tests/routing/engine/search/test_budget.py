import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from routing.engine import clock
from routing.engine.clock import Clock
from routing.engine.problem import route_cost
from routing.engine.search import driver, tables
from routing.engine.search.searcher import Searcher


@pytest.mark.parametrize("within_limit", [False, True])
def test_with_no_time_and_no_overtime_routes_keep_the_rules_and_bounds_are_true(
    make, every_route, monkeypatch, within_limit
):
    monkeypatch.setattr(clock, "_OVERTIME_PAIRS", 0)
    monkeypatch.setattr(clock, "_FREE_PAIRS", 0)
    monkeypatch.setattr(driver, "branch", None)
    for seed in range(200):
        problem = make.awkward(seed, 5)
        costs, searcher = every_route(problem), Searcher(problem.rules()._replace(within_limit=within_limit))
        by_length = searcher.per_length(problem.start, budget_s=0)
        by_source = searcher.per_source(problem.start, count=2, budget_s=0)
        assert [len(each.stops) for each in by_length] == list(problem.rules().lengths)
        assert len(by_source) == len({each.stops[0] for each in by_source}) > 0
        for each in [*by_length, *by_source, *searcher.best_many([problem.start], budget_s=0)]:
            assert each.cost == pytest.approx(costs[each.stops]) and not each.optimal, seed
            assert each.lower_bound <= min(costs.values()) * (1 + 1e-12) or each in by_source, seed


def test_a_late_request_still_proves_short_routes(make):
    problem = make.town(0, 200, max_stops=5)
    searcher, late = Searcher(problem.rules()._replace(within_limit=True)), Clock(0)
    assert all(each.optimal for each in searcher.per_length(problem.start, budget_s=late))
    assert all(each.optimal for each in searcher.best_many(problem.matrix, budget_s=late))


@pytest.mark.parametrize("ask", ["per_length", "per_source", "best_many"])
def test_the_work_and_memory_after_the_deadline_do_not_grow_with_the_number_of_routes(make, monkeypatch, ask):
    problem = make.town(0, 600, min_stops=1 if ask == "per_length" else 60)
    pairs, fill, branch = [], tables.fill, driver.branch

    def counted_fill(rules, bound, successors, place, first, end, carried):
        pairs.append((end - first) * 600)
        fill(rules, bound, successors, place, first, end, carried)

    def counted_branch(*arguments):
        pairs.append(arguments[-1] * 600)
        return branch(*arguments)

    Searcher(make.town(0, 3).rules()).best([1, 2, 3])
    monkeypatch.setattr(tables, "fill", counted_fill)
    monkeypatch.setattr(driver, "branch", counted_branch)
    starts = np.tile(problem.start, (600, 1)) if ask == "best_many" else problem.start
    tracemalloc.start()
    solutions = getattr(Searcher(problem.rules()), ask)(starts, budget_s=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(solutions) == 600 and sum(pairs) <= 1.1 * clock._OVERTIME_PAIRS and peak < 150e6
    assert solutions[-1].cost == pytest.approx(route_cost(problem, solutions[-1].stops))


def test_calls_that_share_a_clock_share_its_overtime():
    late = Clock(0)
    allowed = [late.part(60).allows(clock._OVERTIME_PAIRS // 2) for _ in range(3)]
    assert allowed == [True, True, False]


def test_no_search_compiles_a_kernel_once_they_are_loaded():
    script = """
import numpy as np
from numba.core.dispatcher import Dispatcher
from routing.engine.problem import make_rules
from routing.engine.search import driver, searcher, tables
searcher.load_kernels()
Dispatcher.compile = None
driver._FIRST_STEPS = driver._STEPS_BEFORE_LOCAL_SEARCH = 1
tables.Tables._is_due = lambda *_: True
matrix = np.random.default_rng(0).random((400, 400))
rules = make_rules(matrix[0] / 9, matrix, 1, 2, within_limit=True)
searcher.Searcher(rules._replace(max_stops=8)).per_source(matrix[1], count=3)
searcher.Searcher(rules).per_length(matrix[1], budget_s=0)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
