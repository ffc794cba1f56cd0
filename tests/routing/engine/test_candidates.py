import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from routing.engine.bp_growth.growth import grow
from routing.engine.bp_growth.offline import grow_candidates
from routing.engine.candidates import Candidates
from routing.engine.errors import EngineError
from routing.engine.search.searcher import Searcher


def offline(problem):
    return grow_candidates(
        problem.probabilities, problem.matrix, limit=problem.limit, max_stops=problem.max_stops
    )


@pytest.fixture(scope="module")
def city(make):
    problem = make.town(0, 60, probabilities=(0.005, 0.45), max_stops=5)
    return problem, offline(problem)


@pytest.mark.parametrize("few", [512, 0])
def test_no_answer_passes_the_limit_when_a_point_is_within_it(make, monkeypatch, few):
    monkeypatch.setattr("routing.engine.candidates._FEW_STARTS", few)
    rng = np.random.default_rng(0)
    for seed in range(150):
        problem = make.awkward(seed)
        if seed % 3 == 0:
            problem = replace(
                problem, probabilities=problem.probabilities * rng.integers(2, size=len(problem.start))
            )
        limit, candidates = problem.limit * rng.choice([1, 0.5]), offline(problem)
        starts = rng.choice([0, 0.5, 0.9, 1, 1.5, 1e27], (40, len(problem.start))) * limit
        for start, row in zip(starts, candidates.best_many(starts, limit)[1], strict=True):
            stops = row[row >= 0]
            length = start[stops[0]] + problem.matrix[stops[:-1], stops[1:]].sum()
            assert length <= limit or start.min() > limit, seed


@pytest.mark.parametrize("limit", [10_000, 2500, 0])
def test_a_batch_gets_the_routes_of_the_search(city, limit):
    problem, candidates = city
    rng = np.random.default_rng(1)
    starts = problem.matrix[rng.integers(60, size=1500)] + rng.exponential(4000, (1500, 1))
    expected = Searcher(replace(problem, limit=limit).rules()).best_many(starts)
    for count in (1500, 20):
        costs, stops = candidates.best_many(starts[:count], limit)
        assert costs == pytest.approx([each.cost for each in expected[:count]], rel=1e-11)
        assert [tuple(row[row >= 0]) for row in stops] == [each.stops for each in expected[:count]]


def test_a_batch_may_be_empty(city):
    costs, stops = city[1].best_many(np.empty((0, 60)), 1000)
    assert (costs.shape, stops.shape) == ((0,), (0, 5))


def test_a_point_that_is_no_source_is_passed_over(make):
    problem = make.town(2, 8, min_stops=3, max_stops=3, destination=2)
    candidates, starts = grow(problem.rules())[3], np.tile(problem.matrix, (80, 1))
    expected = Searcher(problem.rules()._replace(limit=9000.0)).best_many(starts)
    assert candidates.best_many(starts, 9000)[0] == pytest.approx([each.cost for each in expected])


def test_a_higher_limit_than_they_were_grown_for_is_refused(city):
    with pytest.raises(EngineError, match="limits up to 10000"):
        city[1].best(city[0].start, 10_001)


def test_candidates_survive_their_arrays_being_read_only(city):
    problem, candidates = city
    arrays = {name: array.copy() for name, array in candidates.to_arrays().items()}
    for array in arrays.values():
        array.flags.writeable = False
    assert Candidates.from_arrays(arrays).best(problem.start, 8000) == candidates.best(problem.start, 8000)


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("stops", lambda array: array[::-1]),
        ("stops", lambda array: array + 1),
        ("stops", lambda array: array.astype(float)),
        ("stops", lambda array: array.ravel()),
        ("pe", lambda array: array[1:]),
        ("pe", lambda array: array * 2),
        ("onward", lambda array: array * np.nan),
        ("max_limit", lambda array: -array),
        ("max_stops", lambda array: array - 1),
        ("points", lambda array: array[:0]),
    ],
)
def test_damaged_arrays_are_refused(city, name, damage):
    arrays = city[1].to_arrays()
    with pytest.raises(ValueError):
        Candidates.from_arrays(arrays | {name: damage(arrays[name])})


def test_stored_candidates_are_read_without_numba():
    code = "import sys, routing.engine.candidates, msr_app.solving; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
