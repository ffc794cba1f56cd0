import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from routing.engine.bp_growth import footprint, layers
from routing.engine.bp_growth.growth import grow, solve_by_growth
from routing.engine.bp_growth.layers import Layers
from routing.engine.candidates import lines
from routing.engine.clock import Clock
from routing.engine.errors import EngineError
from routing.engine.problem import ANY, route_cost


def test_incremental_pruning_has_the_papers_ratio_and_keeps_the_best_order(make, every_route):
    problem = make.town(0, 7)
    least = {}
    for stops, cost in every_route(problem).items():
        key = stops[0], frozenset(stops)
        least[key] = min(least.get(key, (math.inf,)), (cost, stops))
    grown = Layers(problem.rules(), ANY, Clock())
    for length in grown.grow():
        kept = set(map(tuple, grown.sequences(np.arange(grown.layer.size)).tolist()))
        assert 1 - len(kept) / math.perm(7, length) == pytest.approx(1 - 1 / math.factorial(length - 1))
        assert kept == {stops for _, stops in least.values() if len(stops) == length}


def test_batch_pruning_leaves_only_the_corners_of_a_convex_hull(make):
    rules = make.town(0, 12, min_stops=6, max_stops=6).rules()
    candidates = grow(rules)[6]
    assert len(candidates) < math.comb(12, 6) * 6 / 20
    for source in range(12):
        pe, base = lines(rules, candidates.stops[candidates.stops[:, 0] == source])
        order = np.argsort(pe)
        assert (np.diff(np.diff(base[order]) / np.diff(pe[order])) > 0).all()


def test_one_growth_serves_every_start_and_every_limit(make, every_route):
    rng = np.random.default_rng(0)
    for seed in range(100):
        problem = make.awkward(seed, 5)
        grown = grow(problem.rules())
        for limit in (0, 4, 500):
            asked = replace(problem, start=rng.exponential(6, len(problem.start)), limit=limit)
            costs = every_route(asked)
            for length, candidates in grown.items():
                least = min(cost for stops, cost in costs.items() if len(stops) == length)
                (cost,), (stops,) = candidates.best_many(asked.start[None], limit)
                assert [cost, route_cost(asked, stops)] == pytest.approx([least, least]), seed


def test_small_blocks_and_cramped_hulls_change_nothing(make, monkeypatch):
    problem = make.town(5, 11)
    expected, solved = (
        grow(problem.rules()),
        solve_by_growth(problem.rules(), problem.start, "length", Clock()),
    )
    monkeypatch.setattr(layers, "_PAIRS_PER_BLOCK", 300)
    monkeypatch.setattr(layers, "_FIRST_HULL_ROOM", 1)
    for length, candidates in grow(problem.rules()).items():
        assert candidates.stops.tolist() == expected[length].stops.tolist()
    assert solve_by_growth(problem.rules(), problem.start, "length", Clock()) == solved


def test_short_routes_grow_from_more_points_than_a_bit_mask_holds(make, every_route):
    problem = make.town(0, 70, max_stops=2)
    costs = every_route(problem)
    assert solve_by_growth(problem.rules(), problem.start, "all", Clock())[0].stops == min(
        costs, key=costs.get
    )


def test_the_footprint_is_the_memory_that_growth_takes(make):
    rules = make.town(0, 20).rules()
    grow(make.town(0, 4).rules())
    tracemalloc.start()
    grow(rules)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak == pytest.approx(footprint.footprint(rules).peak_bytes, rel=0.05)


def test_the_footprint_counts_the_papers_transitions(make):
    needs = footprint.footprint(make.town(0, 25).rules())
    assert needs.transitions == 25 + 25 * 24 * 2**23
    assert needs.peak_bytes < 1.5e9


def test_a_containers_limit_counts_as_the_memory_there_is(make, monkeypatch, tmp_path):
    (tmp_path / "memory.max").write_text("1000000000\n")
    (tmp_path / "unlimited").write_text("max\n")
    monkeypatch.setattr(footprint, "_CONTAINER_LIMITS", (tmp_path / "unlimited", tmp_path / "memory.max"))
    with pytest.raises(EngineError, match=r"needs 1\.3 GB"):
        grow(make.town(0, 25).rules())


def test_an_astronomical_growth_is_refused_in_words(make):
    with pytest.raises(EngineError, match="over a billion GB"):
        grow(make.town(0, 500).rules())
