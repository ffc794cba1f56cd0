import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

from msr_core.projection import great_circle_m
from routing.roads.errors import RoadsError
from routing.roads.io.reading import read_roads
from routing.roads.locate.anchoring import Anchoring
from routing.roads.locate.snapping import Snapper
from routing.roads.network import RoadNetwork
from routing.roads.paths.dead_ends import dead_end_entries, through_vertices
from routing.roads.paths.dijkstra import costs_between
from routing.roads.paths.graph import RoutingGraph
from routing.roads.paths.path import Spots
from routing.roads.paths.trees import UNREACHABLE, ShortestPathTrees, toward
from routing.roads.travel_times.speeds import Speeds
from routing.roads.turns import turn_graph


def legal(network):
    return RoutingGraph.of_turns(network, turn_graph(network))


def networkx_matrix(network, goals, weights, closed):
    turns, graph = turn_graph(network), nx.DiGraph()
    state = np.repeat(np.arange(len(turns.edge)), np.diff(turns.first))
    for turn in set(range(len(state))) - closed:
        graph.add_edge(state[turn], turns.onward[turn], weight=weights[turns.edge[turns.onward[turn]]])
    expected = np.full((len(goals.edge),) * 2, UNREACHABLE)
    for row, (edge, start) in enumerate(zip(*goals, strict=True)):
        graph.add_node(row + 0.5)
        graph.add_edges_from(
            (row + 0.5, after, data) for _, after, data in list(graph.out_edges([edge], data=True))
        )
        reached = nx.single_source_dijkstra_path_length(graph, row + 0.5)
        for column, (last, end) in enumerate(zip(*goals, strict=True)):
            if edge == last and start <= end:
                expected[row, column] = (end - start) * weights[edge]
            elif last in reached:
                expected[row, column] = (
                    (1 - start) * weights[edge] + reached[last] - (1 - end) * weights[last]
                )
    return expected


def check_against_networkx(network, weights, count, closed=frozenset()):
    random, graph = np.random.default_rng(1), legal(network)
    edges = random.integers(network.edge_count, size=count)
    goals = Spots(np.append(edges, edges[0]), np.append(random.choice([0.3, 0.6, 1.0], count), 0.1))
    expected = networkx_matrix(network, goals, weights, closed)
    regrown, detouring = toward(graph, goals, weights, closed), toward(graph, goals, weights).closing(closed)
    assert regrown.matrix() == pytest.approx(expected, rel=1e-6, abs=1e-3)
    assert costs_between(graph, goals, weights, closed, most=UNREACHABLE) == pytest.approx(expected)
    for trees in (regrown, detouring):
        paths = [[trees.path_between(a, b) for b in range(count + 1)] for a in range(count + 1)]
        driven = np.array([[path.total(weights) if path else UNREACHABLE for path in row] for row in paths])
        assert driven == pytest.approx(expected, rel=1e-6, abs=1e-3)
    return expected


@pytest.mark.parametrize("seed", range(8))
def test_costs_agree_with_networkx_among_parallel_roads_loops_free_edges_and_closures(sketch, seed):
    sketch.grid().way((0, 0), (100, -50), (200, 0)).way((0, 0), (-50, 0), (-50, -50), (0, 0))
    network, random = sketch.network(), np.random.default_rng(seed)
    weights = random.integers(0, 6, network.edge_count).astype(float)
    closed = frozenset(random.choice(len(legal(network).head), 10 * seed).tolist())
    expected = check_against_networkx(network, weights, 20, closed)
    assert seed < 7 or (expected == UNREACHABLE).any()


@pytest.mark.parametrize("name", ["porto-centre.graphml.gz", "sf-downtown.osm.pbf"])
def test_distances_and_times_on_real_maps_agree_with_networkx(data_dir, name):
    network = read_roads(data_dir / "osm" / name)
    evening = frozenset(turn_graph(network).closed_at(17).tolist())
    assert bool(evening) == name.endswith(".pbf")
    for weights in (network.length_m, network.free_flow_s):
        check_against_networkx(network, weights, 12, evening)


def metres_to(sketch, start, target, heading=None, graph=legal):
    """To the best direction of passing the target."""
    network = sketch.grid().network()
    anchoring, snapper = Anchoring(network), Snapper(network)
    goals, _ = anchoring.directions(anchoring.spots(*sketch.at(*target)))
    snaps = snapper.snap(*sketch.at(*start), None if heading is None else np.array([heading]))
    return toward(graph(network), goals, network.length_m).costs_from(snapper.departures(snaps)).min()


@pytest.mark.parametrize("graph", [legal, RoutingGraph.of_nodes])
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
def test_a_cab_with_no_heading_sets_off_either_way_but_only_in_a_two_way_street(
    sketch, graph, start, target, metres
):
    assert metres_to(sketch, start, target, graph=graph) == pytest.approx(metres, abs=0.2)


@pytest.mark.parametrize(("heading", "metres"), [(270, 50), (300, 50), (90, 1150)])
def test_a_cab_with_a_heading_drives_round_the_block_to_what_is_behind_it(sketch, heading, metres):
    assert metres_to(sketch, (250, 0), (200, 0), heading) == pytest.approx(metres, abs=0.2)


def test_a_path_enters_a_dead_end_for_a_goal_in_it_but_not_to_turn_round(sketch):
    network = (
        sketch.grid().way((400, 0), (400, -20), name="Stub").way((800, 0), (1100, 0), name="Pier").network()
    )
    graph, snapper = legal(network), Snapper(network)
    snaps = snapper.snap(*sketch.at(np.array([300, 250, 1000]), np.zeros(3)), np.array([90.0, 270.0, 90.0]))
    goals = Spots(snaps.edge, snaps.fraction)
    free, kept_out = (
        toward(graph, goals, network.length_m, barred) for barred in ((), dead_end_entries(graph, goals.edge))
    )
    assert "Stub" in dict(free.path_between(0, 1).streets(network))
    for trees in (
        kept_out,
        kept_out.closing(
            frozenset(np.flatnonzero(network.name[graph.edge] == network.names.index("Column 2")).tolist())
        ),
    ):
        assert not {"Stub", "Pier"} & set(dict(trees.path_between(0, 1).streets(network)))
    assert kept_out.matrix()[0, 2] == pytest.approx(700, abs=0.5)
    assert kept_out.matrix()[2, 1] == pytest.approx(950, abs=0.5)


def test_a_point_at_the_mouth_of_a_dead_end_is_passed_on_the_through_road(sketch):
    network = sketch.grid().way((400, 0), (400, -400), name="Close").network()
    anchoring = Anchoring(network, through=through_vertices(legal(network)))
    spots = anchoring.spots(*sketch.at(np.array([400, 400]), np.array([-90, -300])))
    assert anchoring.through[spots.edge].tolist() == [True, False]


def test_costs_sums_and_drawn_lines_tell_the_same_story(sketch):
    random = np.random.default_rng(2)
    network = sketch.grid().way((0, 0), (100, -150), (300, -90), (400, 0), name="Crescent").network()
    anchoring, snapper = Anchoring(network), Snapper(network)
    goals, _ = anchoring.directions(anchoring.spots(*sketch.at(*random.uniform(0, 800, (2, 9)))))
    trees = toward(legal(network), goals, network.free_flow_s)
    places = sketch.at(*random.uniform(-150, 800, (2, 300)))
    snaps = snapper.snap(*places)
    starts = snapper.departures(snaps)
    for row, costs in enumerate(trees.costs_from(starts)):
        goal = int(random.integers(len(costs)))
        path = trees.path_from(starts.edge[row].tolist(), starts.fraction[row].tolist(), goal)
        line, metres = np.array(path.line(network)), path.total(network.length_m)
        assert path.total(network.free_flow_s) == pytest.approx(costs[goal], abs=1e-3)
        assert great_circle_m(*line[0], places[0][row], places[1][row]) == pytest.approx(
            snaps.distance_m[row], abs=5
        )
        assert line[-1] == pytest.approx(goals.place(network, goal), abs=1e-7)
        assert sum(length for _, length in path.streets(network)) == pytest.approx(metres)
        assert great_circle_m(*line[:-1].T, *line[1:].T).sum() == pytest.approx(metres, abs=0.2)
        assert not (network.twin[path.edges[:-1]] == path.edges[1:]).any()


def test_a_path_lists_each_street_once_in_driving_order(sketch):
    network = sketch.grid().network()
    snaps = Snapper(network).snap(
        *sketch.at(np.array([100, 600]), np.array([200, 100])), np.array([90.0, 180.0])
    )
    trees = toward(legal(network), Spots(snaps.edge, snaps.fraction), network.length_m)
    streets = trees.path_between(0, 1).streets(network)
    assert [(name, round(metres)) for name, metres in streets] == [("Row 1", 500), ("Column 3", 100)]
    assert trees.path_between(1, 1).streets(network) == []


def test_bad_requests_are_refused(sketch):
    network = sketch.grid().network()
    with pytest.raises(RoadsError, match="no spot"):
        toward(legal(network), Spots(np.array([-1]), np.ones(1)), network.length_m)
    with pytest.raises(RoadsError, match="finite weight"):
        toward(legal(network), Spots(np.array([0]), np.ones(1)), -network.length_m)


@pytest.fixture
def parts(sketch):
    network = sketch.grid().network()
    trees = toward(legal(network), Spots(np.array([0, 24]), np.array([0.5, 1.0])), network.length_m)
    return {
        RoadNetwork: (network,),
        Snapper: (Snapper(network), network),
        ShortestPathTrees: (trees, trees.graph),
        Speeds: (Speeds.from_map(network), network),
    }


@pytest.mark.parametrize("kind", [Snapper, ShortestPathTrees, Speeds, RoadNetwork])
def test_stored_arrays_that_do_not_agree_are_refused(parts, kind):
    part, *context = parts[kind]
    arrays = part.to_arrays()
    kind.from_arrays(*context, arrays)
    for name, array in arrays.items():
        without = {key: value for key, value in arrays.items() if key != name}
        cut = [without | {name: array[1:]}] if len(array) else []
        # A network of format 1 has no turns.
        missing = [] if name == "onward" else [without]
        for damaged in (*missing, *cut, without | {name: array.astype(str)}):
            with pytest.raises(ValueError):
                kind.from_arrays(*context, damaged)


def test_stored_arrays_answer_alike_with_numpy_alone(parts, tmp_path):
    for kind, (part, *_) in parts.items():
        np.savez(tmp_path / kind.__name__, **part.to_arrays())
    program = """
import sys, numpy as np
from routing.roads import network, turns
from routing.roads.locate import snapping
from routing.roads.paths import graph, trees
roads = network.RoadNetwork.from_arrays(np.load("RoadNetwork.npz"))
snaps = snapping.Snapper.from_arrays(roads, np.load("Snapper.npz")).require(45.001, -69.999)
legal = graph.RoutingGraph.of_turns(roads, turns.turn_graph(roads))
paths = trees.ShortestPathTrees.from_arrays(legal, np.load("ShortestPathTrees.npz")).closing(frozenset(range(9)))
print(paths.path_from(snaps.edge.tolist(), snaps.fraction.tolist(), 1), {"scipy", "numba", "pandas"} & set(sys.modules))
"""
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    snaps, trees = (
        parts[Snapper][0].snap(45.001, -69.999),
        parts[ShortestPathTrees][0].closing(frozenset(range(9))),
    )
    assert done.stdout == f"{trees.path_from(snaps.edge.tolist(), snaps.fraction.tolist(), 1)} set()\n"
