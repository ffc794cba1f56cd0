import numpy as np
import pytest

from routing.roads.blocks import blocks_of


def lengths(network):
    return sorted(blocks_of(network).length_m.round(-1).tolist())


def test_a_block_runs_through_nodes_that_are_no_junction(sketch):
    sketch.way((0, 0), (100, 0), name="First").way((100, 0), (300, 0), name="Second")
    network = sketch.way((300, -50), (300, 0), (300, 70), name="Cross").network()
    blocks = blocks_of(network)
    assert network.edge_count == 8
    assert lengths(network) == [50, 50, 70, 70, 300, 300]
    east = blocks.of_edge[network.source == sketch.node(network, 0, 0)][0]
    edges = blocks.edges[blocks.first[east] : blocks.first[east + 1]]
    assert [network.names[name] for name in network.name[edges]] == ["First", "Second"]
    assert [blocks.first_edge[east], blocks.last_edge[east]] == edges.tolist()
    assert blocks.offset_m[edges] == pytest.approx([0, 100], abs=0.1)
    assert blocks.share[edges] == pytest.approx([1 / 3, 2 / 3], abs=1e-3)


def test_a_block_ends_where_a_street_becomes_one_way(sketch):
    sketch.ring().way((0, 0), (200, 0), oneway="yes").way((-50, 0), (0, 0), name="West")
    assert lengths(sketch.network()) == [50, 50, 200, 600, 600]


def test_a_ring_with_no_junction_is_one_block_each_way(sketch):
    network = sketch.ring().way((0, 0), (90, 0), name="Short").way((90, 0), (200, 0), name="Other").network()
    blocks = blocks_of(network)
    assert lengths(network) == [800, 800]
    for edges in np.split(blocks.edges, blocks.first[1:-1]):
        assert (network.target[edges[:-1]] == network.source[edges[1:]]).all()
