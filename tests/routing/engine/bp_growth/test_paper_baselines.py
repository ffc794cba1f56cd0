"""The baselines of the paper's experiments must prune just what their definitions say."""

import itertools

import numpy as np
import pytest

from benchmarks.paper import dominance
from benchmarks.paper.enumeration import all_sequences
from benchmarks.paper.fronts import pareto_states
from routing.engine.bp_growth.layers import Layers
from routing.engine.candidates import lines
from routing.engine.clock import Clock
from routing.engine.problem import ANY


def undominated(vectors):
    no_worse = (vectors[:, None] <= vectors).all(axis=2)
    return np.flatnonzero(~(no_worse & ~no_worse.T).any(axis=0))


def test_enumeration_lists_every_sequence():
    assert list(map(tuple, all_sequences(6, 4))) == list(itertools.permutations(range(6), 4))


@pytest.mark.parametrize("skyline", [dominance.block_nested_loops, dominance.divide_and_conquer])
def test_a_skyline_is_the_undominated_rows(skyline):
    vectors = np.random.default_rng(0).integers(0, 6, (2500, 6)).astype(float)
    assert sorted(skyline(vectors, np.arange(2500), Clock())) == undominated(vectors).tolist()


def test_the_papers_batch_pruning_leaves_each_sources_pareto_front(make):
    rules = make.town(0, 10, min_stops=5, max_stops=5).rules()._replace(limit=0.0)
    layers = Layers(rules, ANY, Clock())
    next(layers.grow())
    routes = layers.sequences(np.arange(layers.layer.size))
    pe, onward = lines(rules, routes)
    by_source = [np.flatnonzero(routes[:, 0] == source) for source in range(10)]
    fronts = [rows[undominated(np.column_stack([-pe, onward])[rows])] for rows in by_source]
    assert sorted(pareto_states(layers)) == sorted(np.concatenate(fronts))
