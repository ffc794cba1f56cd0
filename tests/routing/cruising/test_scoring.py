import numpy as np
import pytest

from routing.cruising.scoring import Walks, edge_hazards, score_walks
from routing.roads.blocks import blocks_of

HAZARD, COST = np.array([0.3, 0.0, 1.1, 0.05]), np.array([100.0, 250.0, 40.0, 500.0])


def metre_by_metre(edges, shares, limit):
    """The same expectation, summed over short pieces that each earn once."""
    empty, expected, driven, earned = 1.0, 0.0, 0.0, set()
    for part, (edge, share) in enumerate(zip(edges, shares, strict=True)):
        pieces = range(round(1000 * (1 - share)), 1000) if part == 0 else range(round(1000 * share))
        for piece in pieces:
            if driven < limit:
                expected += empty * COST[edge] / 1000
                driven += COST[edge] / 1000
                empty *= 1 if (edge, piece) in earned else np.exp(-HAZARD[edge] / 1000)
                earned.add((edge, piece))
    return expected + empty * (limit - driven), 1 - empty


@pytest.mark.parametrize("limit", [30, 420, 5000])
def test_walks_cost_what_a_sum_over_their_metres_gives(limit):
    walks = [([0, 1, 2], [0.4, 1, 1]), ([], []), ([2, 0, 2, 0, 2, 3], [0.25, 1, 1, 1, 1, 0.5]), ([0], [0])]
    scores = score_walks(Walks.of([(np.array(e, int), np.array(s)) for e, s in walks]), HAZARD, COST, limit)
    costs, probabilities = zip(*(metre_by_metre(*walk, limit) for walk in walks), strict=True)
    assert scores.cost == pytest.approx(costs, rel=2e-3)
    assert scores.probability == pytest.approx(probabilities, abs=1e-3)
    assert scores.so_far[[2, 8]] == pytest.approx(scores.probability[[0, 2]])


def test_a_block_of_several_edges_gives_its_probability_once(sketch):
    network = sketch.way((0, 0), (100, 0), name="First").way((100, 0), (300, 0), name="Second").network()
    blocks = blocks_of(network)
    hazard = edge_hazards(blocks, np.array([0.25, 0.0]))
    there_and_back_twice = Walks.of([(np.tile(blocks.edges, 2), np.ones(8))])
    assert score_walks(there_and_back_twice, hazard, network.length_m, 5000).probability == pytest.approx(
        [0.25]
    )
