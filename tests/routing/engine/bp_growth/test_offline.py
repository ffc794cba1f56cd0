import itertools
from dataclasses import replace

import numpy as np
import pytest

from routing.engine.bp_growth import offline
from routing.engine.bp_growth.growth import grow
from routing.engine.bp_growth.offline import grow_candidates, pruned_layers
from routing.engine.candidates import lines
from routing.engine.problem import route_cost
from routing.engine.search.searcher import Searcher


def grown(problem):
    return grow_candidates(
        problem.probabilities, problem.matrix, limit=problem.limit, max_stops=problem.max_stops
    )


def plain(problem):
    return replace(problem, min_stops=1, destination=None, wait=None)


def test_candidates_hold_the_optimum_of_every_start_and_lower_limit(make, every_route):
    rng = np.random.default_rng(0)
    for seed in range(150):
        problem = plain(make.awkward(seed, 5))
        candidates = grown(problem)
        for share in (1, rng.random(), rng.random(), 0):
            asked = replace(
                problem, limit=problem.limit * share, start=rng.exponential(3, len(problem.start))
            )
            least = min(every_route(asked).values())
            one = candidates.best(asked.start, asked.limit)
            (cost,), (stops,) = candidates.best_many(asked.start[None], asked.limit)
            costs = [one.cost, route_cost(asked, one.stops), cost, route_cost(asked, stops[stops >= 0])]
            assert costs == pytest.approx([least] * 4), seed


def savings(rules, stops, slacks):
    pe, onward = lines(rules._replace(limit=0.0), stops)
    return pe[:, None] * slacks - onward[:, None]


def test_a_layer_holds_a_best_sequence_for_every_slack_and_every_set_of_earlier_stops(make):
    for seed in range(80):
        rules = plain(make.awkward(seed, 7)).rules()
        points = range(len(rules.matrix))
        rules, slacks = rules._replace(max_stops=min(5, len(points))), np.linspace(0, rules.limit, 23)
        for length, layer in enumerate(pruned_layers(rules), 1):
            every = [
                stops + (-1,) * (length - size)
                for size in range(1, length + 1)
                for stops in itertools.permutations(points, size)
            ]
            families = [
                (stops, savings(rules, stops, slacks)) for stops in (np.array(every, np.int32), layer.stops)
            ]
            for source, *earlier in itertools.permutations(points, 1 + rules.max_stops - length):
                if earlier == sorted(earlier):
                    best, kept = (
                        saved[(stops[:, 0] == source) & ~(stops[:, :, None] == earlier).any((1, 2))].max(
                            axis=0
                        )
                        for stops, saved in families
                    )
                    np.testing.assert_allclose(kept, best, atol=1e-12 * rules.limit, err_msg=str(seed))


def rough(seed, points):
    """Too many points for brute force, with no geometry, or with many ties, closed roads and certainties."""
    rng = np.random.default_rng(seed)
    shape = (points, points)
    matrices = [
        rng.exponential(3000, shape),
        rng.integers(0, 12, shape) * 300.0,
        np.where(rng.random(shape) < 0.8, 1e30, rng.uniform(0, 2000, shape)),
        np.zeros(shape),
    ]
    probabilities = [
        rng.uniform(0, 0.3, points),
        rng.choice([0, 0.1, 0.25, 1], points, p=[0.3, 0.34, 0.33, 0.03]),
        np.full(points, 0.05),
    ]
    return {"matrix": matrices[seed % 4], "probabilities": probabilities[seed % 3]}


def assert_agrees_with_the_search(problem, sources, legs):
    candidates, searcher = grown(problem), Searcher(problem.rules())
    # With all other points out of reach, each source has to hold its own optimum.
    starts = np.full((len(sources), len(problem.start)), 1e9)
    starts[np.arange(len(sources)), sources] = legs
    costs, _ = candidates.best_many(starts, problem.limit)
    assert costs == pytest.approx([each.cost for each in searcher.best_many(starts)], rel=1e-11, abs=1e-9)
    assert all(len(set(route[route >= 0])) == (route >= 0).sum() for route in candidates.stops)
    pe, onward = lines(problem.rules()._replace(limit=0.0), candidates.stops)
    np.testing.assert_allclose([candidates.pe, candidates.onward], [pe, onward], rtol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_candidates_agree_with_the_search_on_any_matrix(make, seed):
    problem = replace(make.town(seed, 40, max_stops=3 + seed % 5), **rough(seed, 40))
    legs = np.random.default_rng(seed).uniform(0, 11_000, 200)
    assert_agrees_with_the_search(problem, np.arange(200) % 40, legs)


@pytest.mark.parametrize(("points", "cabs"), [(200, 1000), (2000, 100)])
def test_candidates_agree_with_the_search_in_a_city(make, points, cabs):
    rng = np.random.default_rng(points)
    problem = make.town(0, points, probabilities=(0.002, 0.4), max_stops=5)
    assert_agrees_with_the_search(problem, rng.integers(points, size=cabs), rng.uniform(0, 10_000, cabs))


def test_candidates_are_some_of_those_that_exhaustive_growth_leaves(make):
    problem = make.town(1, 15, max_stops=5)
    exhaustive = {tuple(stops) for each in grow(problem.rules()).values() for stops in each.stops.tolist()}
    assert {tuple(stops[stops >= 0]) for stops in grown(problem).stops} < exhaustive


def test_small_blocks_and_too_little_room_change_nothing(make, monkeypatch):
    problem = make.town(5, 50, max_stops=5)
    expected = grown(problem).stops.tolist()
    monkeypatch.setattr(offline, "_FIRST_POOL_LINES", 1)
    monkeypatch.setattr(offline, "_PAIRS_PER_BLOCK", 200)
    assert grown(problem).stops.tolist() == expected
