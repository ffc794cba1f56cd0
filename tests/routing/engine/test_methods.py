import json
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from routing.engine import methods
from routing.engine.errors import EngineError
from routing.engine.problem import MAX_TIES, Problem, Wait, parse_problem, route_cost

both_methods = pytest.mark.parametrize("method", ["growth", "search"])


def best(problem, method, budget_s=None):
    return methods.solve(problem.rules(), problem.start, "all", method=method, budget_s=budget_s)[0]


def assert_best_of(solution, costs, seed):
    least = min(costs.values())
    tied = {stops for stops, cost in costs.items() if cost <= least * (1 + 1e-12)}
    assert solution.cost == pytest.approx(least, rel=1e-11), seed
    assert solution.optimal and solution.lower_bound == solution.cost
    assert set(solution.ties) <= tied and len(set(solution.ties)) == min(len(tied), MAX_TIES), seed
    assert list(solution.ties) == sorted(set(solution.ties), key=lambda stops: (len(stops), stops))
    assert solution.stops == solution.ties[0]


@both_methods
def test_the_route_and_its_ties_are_those_of_brute_force(make, every_route, method):
    for seed in range(700):
        problem = make.awkward(seed)
        assert_best_of(best(problem, method), every_route(problem), seed)


@both_methods
@pytest.mark.parametrize(("grouping", "key"), [("length", len), ("source", lambda stops: stops[0])])
def test_the_best_of_each_group_is_that_of_brute_force(make, every_route, method, grouping, key):
    for seed in range(1000, 1200):
        problem, groups = make.awkward(seed), defaultdict(dict)
        for stops, cost in every_route(problem).items():
            groups[key(stops)][stops] = cost
        solutions = methods.solve(problem.rules(), problem.start, grouping, method=method, budget_s=None)
        assert sorted(key(each.stops) for each in solutions) == sorted(groups), seed
        for each in solutions:
            assert_best_of(each, groups[key(each.stops)], seed)
        order = [each.cost if grouping == "source" else len(each.stops) for each in solutions]
        assert order == sorted(order)


@both_methods
def test_the_shared_cases_have_their_known_answers(data_dir, method):
    cases = json.loads((data_dir.parent / "cases" / "engine.json").read_text())
    assert len(cases) == 150
    for case in cases:
        solution = best(parse_problem(case["problem"]), method)
        assert solution.cost == pytest.approx(case["cost"], rel=1e-11), case
        if case["routes"] is not None:
            assert sorted(map(list, solution.ties)) == sorted(case["routes"]), case


@pytest.mark.parametrize(
    "rules",
    [
        {"probabilities": (0.01, 0.1)},
        {"probabilities": (0.01, 0.3), "min_stops": 13},
        {"min_stops": 11, "limit": 2000},
        {"probabilities": (0.01, 0.3), "min_stops": 9, "destination": 3, "limit": 0},
        {"probabilities": (0.05, 0.05), "limit": 1e7},
        {"probabilities": (0.01, 0.2), "wait": Wait(600, np.linspace(0, 0.6, 14)), "limit": 30_000},
    ],
)
def test_the_methods_agree_beyond_the_reach_of_brute_force(make, rules):
    for seed in range(4):
        problem = make.town(seed, 14, **rules)
        grown, searched = best(problem, "growth"), best(problem, "search")
        assert searched.ties == grown.ties
        assert searched.cost == pytest.approx(grown.cost, rel=1e-12)


@both_methods
def test_a_huge_limit_costs_no_precision(method):
    problem = Problem([0.5, 1, 1], np.ones((3, 3)), [3, 2.001, 2], 1e30, 1, 1)
    solution = best(problem, method)
    assert (solution.cost, solution.ties) == (2, ((2,),))


@both_methods
def test_millions_of_ties_are_cut_off_at_the_cap(method):
    solution = best(Problem([0.2] * 12, np.ones((12, 12)), [1] * 12, 100), method)
    assert solution.optimal
    assert len(set(solution.ties)) == MAX_TIES


@both_methods
def test_a_certain_stop_ends_the_route_that_is_shown(make, method):
    problem = make.town(0, 10)
    problem = replace(problem, probabilities=np.ones(10))
    assert best(problem, method).stops == (problem.start.argmin(),)


@pytest.mark.parametrize("method", ["auto", "growth", "search"])
def test_with_no_time_there_is_a_route_and_a_true_lower_bound(make, method):
    problem = make.town(1, 18, probabilities=(0.01, 0.1), min_stops=18, limit=1e5)
    hurried, optimum = best(problem, method, budget_s=0), best(problem, "growth")
    assert not hurried.optimal
    assert 0 < hurried.lower_bound <= optimum.cost <= hurried.cost * (1 + 1e-12)
    assert hurried.cost == pytest.approx(route_cost(problem, hurried.stops))
    assert len(set(hurried.stops)) == 18


def test_auto_turns_to_growth_when_the_search_drags(make, monkeypatch):
    monkeypatch.setattr(methods, "_LEAST_TRIAL_S", 0)
    monkeypatch.setattr(methods, "_TRANSITIONS_PER_S", float("inf"))
    problem = make.town(1, 18, probabilities=(0.01, 0.1), min_stops=18, limit=1e5)
    assert best(problem, "auto") == best(problem, "growth")


def test_growth_refuses_what_cannot_fit_and_auto_searches_it(make):
    problem = make.town(0, 300, max_stops=8)
    with pytest.raises(EngineError, match=r"300 points to 8 stops needs .* GB.*'search'"):
        best(problem, "growth")
    assert best(problem, "auto").optimal


def test_an_unknown_method_is_refused(make):
    with pytest.raises(EngineError, match="auto, growth, search"):
        best(make.town(0, 3), "fast")
