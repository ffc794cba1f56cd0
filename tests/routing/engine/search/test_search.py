import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from routing.engine.bp_growth.growth import solve_by_growth
from routing.engine.clock import Clock
from routing.engine.problem import route_cost
from routing.engine.search import driver, tables
from routing.engine.search.branch_and_bound import branch
from routing.engine.search.local_search import improve
from routing.engine.search.searcher import Searcher


@pytest.fixture
def hard(make):
    return make.town(1, 16, probabilities=(0.01, 0.1), min_stops=16, limit=1e5)


def assert_bounds_every_source(problem, bound, costs):
    floors = {stop: least for least, stop in driver.first_stops(problem.rules(), bound, bound, problem.start)}
    assert all(floors[stops[0]] <= cost * (1 + 1e-13) for stops, cost in costs.items())


def test_no_table_overestimates_a_route(make, every_route, monkeypatch):
    for seed in range(300):
        problem = make.awkward(seed)
        rules, costs = problem.rules(), every_route(problem)
        monkeypatch.setattr(tables, "_MAX_TABLE_BYTES", 0)
        monkeypatch.setattr(tables, "_LEAST_PLACES", 1 + seed % 7)
        first, finished = tables.first_bound(rules, Clock())
        monkeypatch.setattr(tables, "_PAIRS_ALWAYS_DONE", seed % len(first.plain) * len(problem.start) ** 2)
        rough, finished_late = tables.first_bound(rules, Clock(0))
        assert finished and not finished_late
        tighter = tables.tighter_bound(rules, first, seed % len(problem.start), 1 + seed % 30, Clock())
        for bound in (first, rough, tighter):
            assert_bounds_every_source(problem, bound, costs)


def test_pausing_and_changing_tables_loses_no_route(make, every_route, monkeypatch):
    monkeypatch.setattr(driver, "_FIRST_STEPS", 1)
    monkeypatch.setattr(driver, "_PAIRS_PER_SLICE", 1)
    monkeypatch.setattr(driver, "_STEPS_BEFORE_LOCAL_SEARCH", 1)
    monkeypatch.setattr(tables, "_MEMORIES", (1, 2, 4))
    monkeypatch.setattr(tables.Tables, "_is_due", lambda *_: True)
    for seed in range(300):
        problem = make.awkward(seed)
        costs = every_route(problem)
        tied = {stops for stops, cost in costs.items() if cost <= min(costs.values()) * (1 + 1e-12)}
        ties = Searcher(problem.rules()).best(problem.start).ties
        assert set(ties) <= tied and len(set(ties)) == len(ties) == min(len(tied), 100), seed


@pytest.mark.parametrize("keep_source", [False, True])
def test_local_search_keeps_the_rules_and_mostly_mends_the_worst_route(make, every_route, keep_source):
    mended = 0
    for seed in range(200):
        problem = make.awkward(seed)
        costs = every_route(problem)
        worst = max(costs, key=costs.get)
        allowed = {stops: cost for stops, cost in costs.items() if stops[0] == worst[0] or not keep_source}
        cost, stops = improve(
            problem.rules(), problem.start, worst, costs[worst], keep_source=keep_source, clock=Clock()
        )
        assert cost == pytest.approx(allowed[stops]), seed
        mended += cost == pytest.approx(min(allowed.values()))
    assert mended > 170


def test_a_table_for_any_number_of_stops_finds_the_route_that_a_short_limit_allows(make):
    problem = make.town(3, 150, probabilities=(0.3, 0.6), limit=1500, min_stops=2)
    unlimited = Searcher(problem.rules()).best(problem.start)
    assert unlimited == Searcher(replace(problem, max_stops=15).rules()).best(problem.start)


def test_a_thousand_points_are_proved_and_no_single_change_improves_the_route(make):
    problem = make.town(0, 1000, max_stops=10)
    solution = Searcher(problem.rules()).best(problem.start)
    assert solution.optimal and solution.cost == pytest.approx(route_cost(problem, solution.stops))
    stops = solution.stops
    for point in set(np.argsort(problem.start)[:200]) - set(stops):
        for place in range(len(stops)):
            assert route_cost(problem, (*stops[:place], point, *stops[place + 1 :])) > solution.cost


def test_a_batch_and_many_threads_get_the_answers_of_single_queries(make):
    rules = make.town(2, 80, probabilities=(0.01, 0.2), max_stops=9).rules()
    starts = rules.matrix + 100
    alone = Searcher(rules)
    expected = [alone.best(start) for start in starts]
    assert Searcher(rules).best_many(starts) == expected
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(Searcher(rules).best, starts)) == expected
    assert alone.best_many(np.empty((0, 80))) == []


@pytest.mark.parametrize("count", [1, 3, 39, 1000])
def test_the_first_few_sources_are_the_first_of_them_all(make, count):
    problem = make.town(4, 40, max_stops=5)
    searcher = Searcher(problem.rules())
    assert searcher.per_source(problem.start, count=count) == searcher.per_source(problem.start)[:count]


def test_a_hurried_ranking_of_sources_claims_no_more_than_it_proved(hard):
    truth = solve_by_growth(hard.rules(), hard.start, "source", Clock())
    hurried = Searcher(hard.rules()).per_source(hard.start, count=3, budget_s=0)
    left_out = min(best.cost for source, best in truth.items() if source not in {h.stops[0] for h in hurried})
    assert len(hurried) == 3 and not all(each.optimal for each in hurried)
    for each in hurried:
        assert each.lower_bound <= min(truth[each.stops[0]].cost, left_out) * (1 + 1e-12)


def test_ctrl_c_stops_every_thread_of_an_endless_search(make, monkeypatch):
    problem = make.town(0, 80, probabilities=(0.001, 0.01), min_stops=80, limit=1e7)
    calls, threads = iter(range(10**9)), set(threading.enumerate())

    def interrupted(*arguments):
        if next(calls) == 5:
            # `_thread.interrupt_main` would not wake a thread that waits for a result, as Ctrl-C does.
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        return branch(*arguments)

    monkeypatch.setattr(driver, "branch", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Searcher(problem.rules()).best_many([problem.start] * 4)
    finally:
        signal.signal(signal.SIGINT, handler)
    # A pool that is interrupted while it starts a thread does not wait for that one.
    for thread in set(threading.enumerate()) - threads:
        thread.join(30)
        assert not thread.is_alive()


def test_an_error_in_one_thread_stops_the_endless_searches_of_the_others(make, monkeypatch):
    problem = make.town(0, 80, probabilities=(0.001, 0.01), min_stops=80, limit=1e7)
    starts, threads = np.array([problem.start, problem.start + 1]), threading.active_count()
    monkeypatch.setattr("msr_core.threads.THREADS", 2)

    def failing(rules, bound, lengths, tree, start, *arguments):
        if start[0] == starts[1, 0]:
            raise MemoryError
        return branch(rules, bound, lengths, tree, start, *arguments)

    monkeypatch.setattr(driver, "branch", failing)
    with pytest.raises(MemoryError):
        Searcher(problem.rules()).best_many(starts)
    assert threading.active_count() == threads
