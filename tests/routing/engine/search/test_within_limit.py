from dataclasses import replace

import numpy as np
import pytest

from routing.engine.clock import Clock
from routing.engine.problem import MAX_TIES, Problem, Wait, route_cost
from routing.engine.search import driver, tables
from routing.engine.search.local_search import improve
from routing.engine.search.searcher import Searcher


def limited(problem):
    return Searcher(problem.rules()._replace(within_limit=True))


def length_of(problem, stops):
    legs = [problem.start[stops[0]], *problem.matrix[stops[:-1], stops[1:]]]
    return np.cumsum(legs)[-1] + (problem.wait.time if problem.wait else 0)


def preferred(problem, costs):
    """The routes within the limit, or all where there is none."""
    return {
        stops: cost for stops, cost in costs.items() if length_of(problem, stops) <= problem.limit
    } or costs


def tight(problem, costs, seed):
    """The problem with a limit that only some routes keep. It is exactly the length of one."""
    lengths = sorted(length_of(problem, stops) for stops in costs)
    return replace(problem, limit=lengths[len(lengths) * (seed % 5) // 12])


def assert_best_of(solution, costs, seed):
    least = min(costs.values())
    tied = {stops for stops, cost in costs.items() if cost <= least * (1 + 1e-12)}
    assert solution.optimal and solution.cost == pytest.approx(least, rel=1e-11), seed
    assert set(solution.ties) <= tied and len(set(solution.ties)) == min(len(tied), MAX_TIES), seed


@pytest.fixture(scope="module")
def cases(make, every_route):
    problems = [make.awkward(seed) for seed in range(300)]
    problems += [tight(problem, every_route(problem), seed) for seed, problem in enumerate(problems)]
    return [(problem, every_route(problem)) for problem in problems]


@pytest.mark.parametrize("disturbed", [False, True])
def test_the_best_route_within_the_limit_is_that_of_brute_force(cases, monkeypatch, disturbed):
    if disturbed:
        for name in ("_FIRST_STEPS", "_PAIRS_PER_SLICE", "_STEPS_BEFORE_LOCAL_SEARCH"):
            monkeypatch.setattr(driver, name, 1)
        monkeypatch.setattr(tables, "_MEMORIES", (1, 2, 4))
        monkeypatch.setattr(tables, "_places", lambda rules: min(rules.max_stops, 4))
        monkeypatch.setattr(tables.Tables, "_is_due", lambda *_: True)
    changed = 0
    for seed, (problem, costs) in enumerate(cases):
        allowed = preferred(problem, costs)
        assert_best_of(limited(problem).best_many([problem.start])[0], allowed, seed)
        changed += min(allowed.values()) > min(costs.values()) * (1 + 1e-9)
    assert changed > 10


def test_each_length_falls_back_on_its_own(cases):
    for seed, (problem, costs) in enumerate(cases[::3]):
        solutions = limited(problem).per_length(problem.start)
        for length, solution in zip(problem.rules().lengths, solutions, strict=True):
            same = {stops: cost for stops, cost in costs.items() if len(stops) == length}
            assert_best_of(solution, preferred(problem, same), seed)


def test_a_source_with_no_route_within_the_limit_is_left_out_unless_all_are(cases):
    for seed, (problem, costs) in enumerate(cases[1::3]):
        allowed, searcher = preferred(problem, costs), limited(problem)
        solutions = searcher.per_source(problem.start)
        assert sorted(each.stops[0] for each in solutions) == sorted({stops[0] for stops in allowed}), seed
        for each in solutions:
            assert_best_of(
                each, {key: cost for key, cost in allowed.items() if key[0] == each.stops[0]}, seed
            )
        first = searcher.per_source(problem.start, count=2)
        assert [each.cost for each in first] == pytest.approx([each.cost for each in solutions[:2]]), seed


def test_other_probabilities_get_their_own_optimum_from_a_borrowed_table(cases, every_route):
    rng = np.random.default_rng(0)
    for seed, (problem, _) in enumerate(cases[::3]):
        searcher = limited(problem)
        for highest in (1, 1, 3):
            rules = searcher.rules
            scales = rng.uniform(0, highest, (2, len(problem.start)))
            changed = np.minimum(scales * [rules.probabilities, rules.wait_probabilities], 1)
            searcher = searcher.with_probabilities(*changed)
            asked = Problem.from_rules(searcher.rules, problem.start)
            assert_best_of(searcher.best(problem.start), preferred(asked, every_route(asked)), seed)


def test_a_cheaper_but_longer_order_does_not_prune_the_one_that_fits():
    # The order 0, 1, 2 finds passengers sooner than 1, 0, 2, but is too long to take the best way on, by 3.
    matrix = np.full((6, 6), 1000.0)
    legs = {(0, 1): 4, (1, 2): 4, (1, 0): 1, (0, 2): 1, (2, 3): 6, (3, 5): 90, (2, 4): 1, (4, 5): 1}
    for (one, other), leg in legs.items():
        matrix[one, other] = leg
    problem = Problem([0.9, 0, 0, 0.9, 0, 0], matrix, [0, 1, 1000, 1000, 1000, 1000], 100, 5, 5, 5)
    solution = limited(problem).best(problem.start)
    assert solution.stops == (1, 0, 2, 3, 5)


def test_local_search_stays_within_the_limit(cases):
    for seed, (problem, costs) in enumerate(cases[300:]):
        allowed, rules = preferred(problem, costs), limited(problem).rules
        worst = max(allowed, key=allowed.get)
        cost, stops = improve(rules, problem.start, worst, allowed[worst], keep_source=False, clock=Clock())
        assert cost == pytest.approx(allowed[stops]), seed


@pytest.mark.parametrize("rules", [{"destination": 7}, {"wait": Wait(3000, np.full(200, 0.02))}])
def test_among_many_points_the_route_fits_where_the_papers_does_not(make, rules):
    problem = make.town(0, 200, limit=4000, min_stops=5, max_stops=8, **rules)
    if problem.destination:
        problem = replace(problem, limit=problem.start[7] + 600)
    papers, solution = Searcher(problem.rules()).best(problem.start), limited(problem).best(problem.start)
    assert length_of(problem, solution.stops) <= problem.limit < length_of(problem, papers.stops)
    assert solution.optimal and solution.cost == pytest.approx(route_cost(problem, solution.stops))


def test_that_too_many_stops_cannot_fit_is_proved_without_a_search(make, monkeypatch):
    problem = make.town(0, 200, probabilities=(0.5, 0.9), limit=3000, min_stops=120, max_stops=120)
    papers, searched = Searcher(problem.rules()).best(problem.start), []

    def noted(rules, *arguments, **options):
        searched.append(rules.within_limit)
        return driver.search(rules, *arguments, **options)

    monkeypatch.setattr("routing.engine.search.searcher.search", noted)
    assert limited(problem).best(problem.start) == papers and searched == [False]
