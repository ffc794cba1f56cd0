import numpy as np
import pytest
from scipy.sparse import csr_array

from clustering.blocks.counts import BlockCounts
from clustering.blocks.settings import BlockSettings
from clustering.settings import PassSettings
from msr_app.evaluation.streets.habits import Habits
from msr_app.evaluation.streets.judges import Judges
from msr_app.evaluation.streets.scoring import score_under_each
from msr_app.training.streets.block_rates import BlockCounter
from routing.cruising.scoring import Walks, score_walks

GROUPS, SLOTS = 2, 48


def judges_of(town, exposure, hails):
    tables = (csr_array(each.reshape(GROUPS * SLOTS, -1)) for each in (exposure, hails))
    counter = BlockCounter(town.network, town.blocks, PassSettings(), BlockSettings())
    return Judges(BlockCounts(*tables, np.zeros(len(town.blocks))), counter)


def test_the_judge_by_block_takes_raw_rates_from_the_nearest_hours_that_saw_a_pass(town):
    block = np.flatnonzero(~town.network.motorway[town.blocks.first_edge])[0]
    passes, hails = np.zeros((2, GROUPS, SLOTS, len(town.blocks)))
    passes[:, 8, block], hails[:, 8, block] = (10, 30), (5, 3)
    passes[0, 11, block], hails[0, 11, block] = 10, 1
    judges, edges = judges_of(town, passes - hails / 2, hails), town.blocks.of_edge == block

    def probability(slot):
        return -np.expm1(-judges.hazards(slot)[edges, 0].sum(axis=0))

    assert probability(8) == pytest.approx([0.2, 0.1, 0.5])
    assert [probability(slot)[0] for slot in (9, 10, 14, 20)] == pytest.approx([0.2, 0.1, 0.1, 0.18])
    assert not judges.hazards(8)[~edges, 0].any()


def test_the_judge_by_cell_shares_a_blocks_hails_with_its_neighbours_and_gives_motorways_none(town):
    network, blocks = town.network, town.blocks
    exposure, hails = np.zeros((2, GROUPS, SLOTS, len(blocks)))
    edge = np.flatnonzero((network.twin >= 0) & ~network.motorway)[0]
    exposure[0, 8], hails[0, 8, [blocks.of_edge[edge], *blocks.of_edge[network.motorway]]] = 100, 20
    by_block, by_cell = judges_of(town, exposure, hails).hazards(8)[:, :, 0].T
    assert 100 * by_cell.sum() == pytest.approx(20)
    assert by_cell[network.twin[edge]] > by_block[network.twin[edge]] == 0
    assert not (by_block + by_cell)[network.motorway].any()


def test_walks_are_scored_by_the_rule_of_the_promise():
    random = np.random.default_rng(0)
    walks = Walks.of(
        [(random.integers(0, 12, size), random.choice([0, 0.4, 1, 1], size)) for size in range(25)]
    )
    hazards, cost = (
        random.exponential(0.1, (12, 3)) * (random.random((12, 3)) < 0.7),
        random.uniform(50, 150, 12),
    )
    expected, probability = score_under_each(walks, hazards, cost, 900)
    for table in range(3):
        promise = score_walks(walks, hazards[:, table], cost, 900)
        assert expected[:, table] == pytest.approx(promise.cost)
        assert probability[:, table] == pytest.approx(promise.probability)


def test_habits_turn_as_often_as_the_cabs_did_in_that_part_of_the_day_and_drive_on_to_every_limit(town):
    network = town.network
    edge = np.argmax(np.diff(network.first_edge)[network.target])
    left, right = network.first_edge[network.target[edge]] + np.arange(2)
    states = edge + network.edge_count * np.array([0, 0, 4])
    turns = csr_array(
        ([30.0, 10, 40], (states, [left, right, right])), (6 * network.edge_count, network.edge_count)
    )
    habits, draws = Habits.of(turns, network), np.linspace(0, 1, 1000)
    lefts = [(habits.next_edges(np.full(1000, edge), hour, draws) == left).mean() for hour in (1, 24 + 17, 9)]
    assert lefts == pytest.approx([0.75, 0, 0.375], abs=0.01)

    walks = habits.walks(np.arange(40), np.full(40, 0.5), 1, network.length_m[:, None] / [500, 2000])
    assert np.add.reduceat(walks.share * network.length_m[walks.edge], walks.first[:-1]).min() >= 2000
    gaps = np.flatnonzero(network.target[walks.edge[:-1]] != network.source[walks.edge[1:]]) + 1
    assert np.isin(gaps, walks.first).all()
