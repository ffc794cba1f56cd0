import math
from itertools import pairwise

import numpy as np
import pytest

from routing.cruising.planner import CruisePlanner
from routing.cruising.scoring import Walks, edge_hazards, score_walks
from routing.cruising.settings import CruiseSettings
from routing.roads.blocks import blocks_of
from routing.roads.turns import TurnGraph, turn_graph


class Town:
    def __init__(self, sketch, turns=None, **settings):
        self.sketch, self.network = sketch, sketch.network()
        self.turns, self.blocks = turns or turn_graph(self.network), blocks_of(self.network)
        self.planner = CruisePlanner(self.network, self.turns, self.blocks, CruiseSettings(**settings))

    def edge(self, start, end):
        source, target = (self.sketch.node(self.network, *point) for point in (start, end))
        return np.flatnonzero((self.network.source == source) & (self.network.target == target))[0]

    def only(self, *edges, probability=0.5):
        return probability * np.isin(np.arange(len(self.blocks)), self.blocks.of_edge[list(edges)])

    def plan(self, probability, start, limit=3000, closed=(), share=1.0, kept=None):
        guide = self.planner.guide(probability, self.network.length_m, limit, closed)
        return self.planner.plan(guide, start, np.broadcast_to(share, np.shape(start)), kept)

    def onward(self, edge):
        return self.turns.onward[self.turns.first[edge] : self.turns.first[edge + 1]].tolist()


def costs_of_every_walk(town, hazard, cost, limit, start, share, turn_cost):
    """By walk, with each turn charged to the cabs that are still empty."""
    hazard, cost, found = hazard.tolist(), cost.tolist(), {}
    onward = [town.onward(edge) for edge in range(len(cost))]
    least = town.planner.settings.least_turning
    straight_on = town.planner.manoeuvres.straight_on.tolist()

    def extend(walk, part, new, left, empty, expected):
        edge = walk[-1]
        driven = min(part * cost[edge], left)
        earned = hazard[edge] * new * driven / (part * cost[edge])
        expected += empty * driven * (-math.expm1(-earned) / earned if earned else 1)
        empty *= math.exp(-earned)
        if driven == left:
            found[walk] = expected
            return
        for each in onward[edge]:
            new = max(1 - walk.count(each) + (1 - share if each == start else 0), 0)
            turn = 0 if straight_on[edge] == each else turn_cost
            extend((*walk, each), 1, new, left - driven, empty, expected + max(empty, least) * turn)

    extend((start,), share, share, limit, 1.0, 0.0)
    return found


@pytest.mark.parametrize("turn_m", [0, CruiseSettings().turn_m])
def test_on_small_maps_it_is_within_one_percent_of_brute_force(sketch, turn_m):
    town, random = Town(sketch.grid(5), turn_m=turn_m, still_empty=0), np.random.default_rng(1)
    for trial in range(24):
        probability = np.minimum(random.gamma([0.15, 0.5, 2][trial % 3], 0.08, len(town.blocks)), 0.8)
        cost = town.network.length_m * (random.uniform(0.7, 1.4, town.network.edge_count) if trial % 2 else 1)
        start, share = int(random.integers(town.network.edge_count)), random.uniform(0.05, 1)
        guide = town.planner.guide(probability, cost, 2700)
        edges, _ = town.planner.plan(guide, [start], [share])
        hazard = edge_hazards(town.blocks, probability)
        costs = costs_of_every_walk(town, hazard, guide.cost, 2700, start, share, turn_m * guide.pace)
        assert len(costs) > 500
        assert costs[tuple(edges.tolist())] <= 1.01 * min(costs.values())


def test_a_walk_takes_legal_turns_and_ends_at_the_limit(sketch):
    town = Town(sketch.grid(5))
    edges, shares = town.plan(
        np.random.default_rng(0).uniform(0, 0.05, len(town.blocks)), [3], 7777, share=0.3
    )
    assert all(after in town.onward(before) for before, after in pairwise(edges))
    assert (edges[0], shares[0]) == (3, 0.3)
    assert shares @ town.network.length_m[edges] == pytest.approx(7777)


def test_it_ends_once_hardly_a_cab_is_empty(sketch):
    town = Town(sketch.grid(5))
    edges, _ = town.plan(np.full(len(town.blocks), 0.5), [3])
    assert len(set(town.blocks.of_edge[edges])) == 7


def test_it_ends_by_the_promised_probabilities_where_they_differ(sketch):
    town = Town(sketch.grid(5))
    planned, promised = np.full((2, len(town.blocks)), [[0.5], [0.4]])
    edges, _ = town.planner.plan(
        town.planner.guide(planned, town.network.length_m, 9000, (), promised), [3], [1]
    )
    assert len(set(town.blocks.of_edge[edges])) == 10


def test_it_leaves_the_best_block_for_the_next_best(sketch):
    town = Town(sketch.grid(9))
    near, far = town.edge((200, 600), (400, 600)), town.edge((1400, 1400), (1600, 1400))
    edges, _ = town.plan(town.only(near, probability=0.6) + town.only(far, probability=0.3), [near], 6000)
    assert far in edges[:13]


def test_it_crosses_streets_without_fares_to_reach_some(sketch):
    town = Town(sketch.grid(21))
    far = town.edge((3600, 3800), (3800, 3800))
    edges, _ = town.plan(town.only(far), [town.edge((200, 0), (400, 0))], 10_000)
    assert edges.tolist().index(far) == 36


def test_with_no_fare_anywhere_it_still_drives_to_the_limit(sketch):
    town = Town(sketch.grid(5))
    edges, shares = town.plan(np.zeros(len(town.blocks)), [0])
    assert shares @ town.network.length_m[edges] == pytest.approx(3000)


def test_of_two_directions_it_starts_toward_the_fares(sketch):
    town = Town(sketch.grid(5))
    east, west = town.edge((400, 600), (600, 600)), town.edge((600, 600), (400, 600))
    edges, shares = town.plan(town.only(town.edge((400, 600), (200, 600))), [east, west], share=[0.2, 0.8])
    assert (edges[0], shares[0]) == (west, 0.8)


def test_it_turns_round_in_a_dead_end_only_for_a_good_chance(sketch):
    town = Town(sketch.grid(5).way((400, 0), (400, -40), name="Close"))
    close, start = town.edge((400, 0), (400, -40)), town.edge((200, 0), (400, 0))
    usual = np.full(len(town.blocks), 0.05)
    assert close not in town.plan(usual + town.only(close, probability=0.03), [start])[0]
    assert close in town.plan(usual + town.only(close), [start])[0]


def test_it_goes_round_a_block_rather_than_through_a_gap_in_a_divided_road(sketch):
    sketch.way((0, 0), (200, 0), (400, 0), oneway="yes").way((400, 20), (200, 20), (0, 20), oneway="yes")
    sketch.way((200, 0), (200, 20)).way((0, 20), (-90, 10), (0, 0), oneway="yes")
    sketch.way((400, 0), (450, -50), (500, 10), (450, 70), (400, 20), oneway="yes")
    for turn_round_m, crosses in ((25, True), (CruiseSettings().turn_round_m, False)):
        town = Town(sketch, turn_round_m=turn_round_m)
        source = town.network.source
        start = np.argmax(
            (town.network.target == sketch.node(town.network, 200, 0)) & (town.network.twin < 0)
        )
        back = np.argmax((source == sketch.node(town.network, 200, 20)) & (town.network.twin < 0))
        edges, _ = town.plan(town.only(back, probability=0.3), [start], 1500)
        assert (edges[1] == town.edge((200, 0), (200, 20))) == crosses


def test_it_takes_no_closed_turn_and_enters_no_street_that_closures_block(sketch):
    town = Town(sketch.grid(5))
    best, start = town.edge((400, 600), (600, 600)), town.edge((200, 600), (400, 600))
    into, out_of = np.flatnonzero(town.turns.onward == best), range(*town.turns.first[best : best + 2])
    assert best in town.plan(town.only(best), [start])[0]
    for closed in (into, out_of):
        edges, shares = town.plan(town.only(best), [start], closed=closed)
        assert best not in edges
        assert shares @ town.network.length_m[edges] == pytest.approx(3000)
    assert not len(town.plan(town.only(best), [best], closed=out_of)[0])


def test_a_state_that_repeats_an_edge_has_its_own_turns(sketch):
    plain = Town(sketch.grid(5))
    start, via = plain.edge((200, 600), (400, 600)), plain.edge((400, 600), (600, 600))
    straight, left = plain.edge((600, 600), (800, 600)), plain.edge((600, 600), (600, 800))
    turns, copy = plain.turns, len(plain.turns.edge)
    onward = np.append(turns.onward, straight)
    onward[turns.first[start] + plain.onward(start).index(via)] = copy
    town = Town(sketch, TurnGraph(np.append(turns.edge, via), np.append(turns.first, len(onward)), onward))
    assert plain.plan(plain.only(via, left), [start])[0][:3].tolist() == [start, via, left]
    assert town.plan(town.only(via, left), [start])[0][:3].tolist() == [start, via, straight]


def test_lowered_blocks_send_a_cab_elsewhere_under_the_same_guide(sketch):
    town = Town(sketch.grid(5))
    start = town.edge((400, 400), (400, 600))
    left, right = town.edge((400, 600), (200, 600)), town.edge((400, 600), (600, 600))
    probability = town.only(left) + town.only(right, probability=0.4)
    assert town.plan(probability, [start])[0][1] == left
    assert town.plan(probability, [start], kept=1 - town.only(left, probability=0.9))[0][1] == right


def test_dearer_turns_make_fewer_of_them_and_no_cheaper_walk(sketch):
    sketch.grid(9)
    found = []
    for town in (Town(sketch, turn_m=0), Town(sketch, turn_m=150)):
        probability = np.random.default_rng(2).gamma(2, 0.02, len(town.blocks))
        walk = edges, _ = town.plan(probability, [100], 8000)
        scores = score_walks(
            Walks.of([walk]), edge_hazards(town.blocks, probability), town.network.length_m, 8000
        )
        found.append((town.planner.manoeuvres.is_turn(edges[:-1], edges[1:]).sum(), scores.cost[0]))
    assert found[1][0] < 0.7 * found[0][0]
    assert found[1][1] > found[0][1]


def test_a_start_outside_the_network_is_refused(sketch):
    town = Town(sketch.grid(3))
    with pytest.raises(ValueError, match="do not fit"):
        town.plan(np.zeros(len(town.blocks)), [-1])
