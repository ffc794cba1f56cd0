import gzip
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from msr_core.projection import great_circle_m
from routing.roads.errors import RoadsError
from routing.roads.io.reading import read_roads
from routing.roads.locate.anchoring import anchor
from routing.roads.locate.naming import name_nodes
from routing.roads.locate.snapping import Snapper
from routing.roads.network import RoadNetwork
from routing.roads.paths.trees import Approaches, toward
from routing.roads.travel_times.speeds import Speeds


def networkx_matrix(graph, nodes):
    rows = (nx.single_source_dijkstra_path_length(graph, node) for node in nodes)
    return np.array([[row[node] for node in nodes] for row in rows])


def check_against_networkx(network, weights, count):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(zip(network.source.tolist(), network.target.tolist(), weights, strict=True))
    assert nx.is_strongly_connected(graph)
    nodes = np.random.default_rng(1).choice(network.node_count, count, replace=False)
    ways, expected = toward(network, nodes, weights), networkx_matrix(graph, nodes.tolist())
    assert ways.matrix() == pytest.approx(expected, rel=1e-6)
    assert ways.between(*np.indices(expected.shape), weights) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(5))
def test_matrices_agree_with_networkx_among_parallel_roads_loops_and_free_edges(sketch, seed):
    sketch.grid().way((0, 0), (100, -50), (200, 0)).way((0, 0), (-50, 0), (-50, -50), (0, 0))
    network = sketch.network()
    weights = np.random.default_rng(seed).integers(0, 6, network.edge_count).astype(float)
    check_against_networkx(network, weights, 20)


@pytest.mark.parametrize("name", ["porto-centre.graphml.gz", "sf-downtown.osm.pbf"])
def test_distances_and_times_on_real_maps_agree_with_networkx(data_dir, name):
    network = read_roads(data_dir / "osm" / name)
    for weights in (network.length_m, network.free_flow_s):
        check_against_networkx(network, weights, 12)


def test_san_francisco_agrees_with_networkx_reading_the_same_file(data_dir):
    path = data_dir / "osm" / "san-francisco.graphml.gz"
    with gzip.open(path) as stream:
        graph = nx.read_graphml(stream, force_multigraph=True)
    for *_, data in graph.edges(data=True):
        data["weight"] = float(data["length"])
    ids = {(round(float(d["y"]), 7), round(float(d["x"]), 7)): node for node, d in graph.nodes(data=True)}
    network, nodes = anchor(read_roads(path), [37.7880, 37.7625, 37.7955], [-122.4083, -122.4351, -122.3937])
    expected = networkx_matrix(graph, [ids[network.lat[node], network.lon[node]] for node in nodes])
    assert toward(network, nodes, network.length_m).matrix() == pytest.approx(expected, rel=1e-6)
    assert name_nodes(network, nodes)[1] == "Market Street & Castro Street"


@pytest.mark.parametrize(
    ("start", "target", "metres"),
    [
        ((250, 0), (200, 0), 50),
        ((250, 0), (400, 0), 150),
        ((250, 200), (400, 200), 150),
        ((250, 200), (200, 200), 750),
        ((203, 200), (200, 200), 0),
        ((203, 200), (200, 0), 200),
    ],
)
def test_a_cab_sets_off_from_where_it_is_and_turns_round_only_in_a_two_way_street(
    sketch, start, target, metres
):
    network = sketch.grid().network()
    ways = toward(network, [sketch.node(network, *target)], network.length_m)
    assert ways.from_snaps(Snapper(network).snap(*sketch.at(*start)))[0, 0] == pytest.approx(metres, abs=0.2)


def test_costs_sums_and_drawn_legs_tell_the_same_story(sketch):
    random = np.random.default_rng(2)
    sketch.grid().way((0, 0), (100, -150), (300, -90), (400, 0), name="Crescent")
    network, nodes = anchor(sketch.network(), *sketch.at(*random.uniform(0, 800, (2, 9))))
    ways = toward(network, nodes, network.free_flow_s)
    snaps = Snapper(network).snap(*sketch.at(*random.uniform(-150, 800, (2, 300))))
    targets = random.integers(9, size=300)
    seconds = ways.from_snaps(snaps)[np.arange(300), targets]
    assert ways.along(snaps, targets, network.free_flow_s) == pytest.approx(seconds, abs=1e-3)
    for row, metres in enumerate(ways.along(snaps, targets, network.length_m)):
        line, streets = ways.leg(snaps.take(row), targets[row])
        node, points = nodes[targets[row]], np.array(line)
        assert line[0] == (snaps.lat[row], snaps.lon[row])
        assert line[-1] == pytest.approx((network.lat[node], network.lon[node]), abs=1e-7)
        assert sum(length for _, length in streets) == pytest.approx(metres)
        assert great_circle_m(*points[:-1].T, *points[1:].T).sum() == pytest.approx(metres, abs=0.2)


def test_a_leg_lists_each_street_once_in_driving_order(sketch):
    network, nodes = anchor(sketch.grid().network(), *sketch.at(np.array([100, 600]), np.array([200, 100])))
    ways = toward(network, nodes, network.length_m)
    assert [(name, round(m)) for name, m in ways.leg(0, 1).streets] == [("Row 1", 500), ("Column 3", 100)]
    assert ways.leg(1, 1).streets == []


def test_nothing_is_reached_from_far_away_and_bad_requests_are_refused(sketch):
    network = sketch.grid().network()
    ways, far = toward(network, [0, 1], network.length_m), Snapper(network).snap(0, 0)
    assert np.isposinf(ways.from_snaps(far)).all()
    assert np.isposinf(ways.along(far, [1], network.length_m)).all()
    with pytest.raises(RoadsError, match="on the map"):
        ways.leg(far, 0)
    with pytest.raises(RoadsError, match="no node"):
        toward(network, [-1], network.length_m)
    with pytest.raises(RoadsError, match="finite weight"):
        toward(network, [0], -network.length_m)


@pytest.fixture
def parts(sketch):
    network = sketch.grid().network()
    ways = toward(network, [0, 24], network.length_m)
    return {
        RoadNetwork: network,
        Snapper: Snapper(network),
        Approaches: ways,
        Speeds: Speeds.from_map(network),
    }


@pytest.mark.parametrize("kind", [RoadNetwork, Snapper, Approaches, Speeds])
def test_stored_arrays_that_do_not_agree_are_refused(parts, kind):
    arrays, context = parts[kind].to_arrays(), [] if kind is RoadNetwork else [parts[RoadNetwork]]
    kind.from_arrays(*context, arrays)
    for name, array in arrays.items():
        without = {key: value for key, value in arrays.items() if key != name}
        for damaged in (without, without | {name: array[1:]}, without | {name: array.astype(str)}):
            with pytest.raises(ValueError):
                kind.from_arrays(*context, damaged)


def test_stored_arrays_answer_alike_with_numpy_alone(parts, tmp_path):
    for kind, part in parts.items():
        np.savez(tmp_path / kind.__name__, **part.to_arrays())
    program = """
import sys, numpy as np
from routing.roads import network
from routing.roads.paths import trees as paths
from routing.roads.locate import snapping
from routing.roads.travel_times import speeds
roads = network.RoadNetwork.from_arrays(np.load("RoadNetwork.npz"))
snaps = snapping.Snapper.from_arrays(roads, np.load("Snapper.npz")).require(45.001, -69.999)
ways = paths.Approaches.from_arrays(roads, np.load("Approaches.npz"))
ways.along(snaps, [1], speeds.Speeds.from_arrays(roads, np.load("Speeds.npz")).edge_seconds(8))
print(ways.leg(snaps, 1), {"scipy", "numba", "pandas", "osmnx", "osmium"} & set(sys.modules))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout == f"{parts[Approaches].leg(parts[Snapper].snap(45.001, -69.999), 1)} set()\n"
