from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise, product

import networkx as nx
import numpy as np
import osmium
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing.roads.io.context import MapReport
from routing.roads.io.reading import read_roads
from routing.roads.network import RoadNetwork
from routing.roads.turns import turn_graph

TUESDAY, SUNDAY = 24, 144
NO_STRAIGHT_ON = "no_straight_on"


def as_networkx(turns, week_hour=None):
    state = np.repeat(np.arange(len(turns.edge)), np.diff(turns.first))
    kept = np.setdiff1d(np.arange(len(state)), [] if week_hour is None else turns.closed_at(week_hour))
    graph = nx.DiGraph(zip(state[kept].tolist(), turns.onward[kept].tolist(), strict=True))
    graph.add_nodes_from(range(len(turns.edge)))
    return graph


def can_drive(turns, graph, edges):
    state = edges[0]
    for edge in edges[1:]:
        if (state := next((s for s in graph[state] if turns.edge[s] == edge), None)) is None:
            return False
    return True


def turning_places(sketch, network, week_hour, points):
    """Those of the points at which a cab that has come by open streets may turn on the spot."""
    turns = turn_graph(network)
    nodes = {
        network.target[edge]
        for edge, onward in turns.edge[np.array(as_networkx(turns, week_hour).edges)]
        if np.array_equal(network.line(edge)[::-1], network.line(onward))
        and edge not in turns.closed_edges_at(week_hour)
    }
    places = [point for point in points if sketch.node(network, *point) in nodes]
    assert len(places) == len(nodes)
    return places


def counted(sketch):
    report = MapReport()
    read_roads(sketch.write(), report=report)
    return {key.removeprefix("restrictions_"): n for key, n in report.counts.items() if "restrictions" in key}


@pytest.mark.parametrize(
    ("tags", "eastward_m"),
    [
        ({"restriction": NO_STRAIGHT_ON}, 800),
        ({"restriction": "only_straight_on"}, 400),
        ({"restriction": "no_right_turn_on_red"}, 400),
        ({"restriction": NO_STRAIGHT_ON, "except": "bus; taxi"}, 400),
        ({"restriction": NO_STRAIGHT_ON, "except": "psv"}, 400),
        ({"restriction": NO_STRAIGHT_ON, "except": "motorcar"}, 400),
        ({"restriction": NO_STRAIGHT_ON, "except": "bus;bicycle"}, 800),
        ({"restriction:taxi": NO_STRAIGHT_ON}, 800),
        ({"restriction:taxi": NO_STRAIGHT_ON, "except": "psv"}, 800),
        ({"restriction:motor_vehicle": NO_STRAIGHT_ON}, 800),
        ({"restriction:hgv": NO_STRAIGHT_ON}, 400),
        ({"restriction": NO_STRAIGHT_ON, "restriction:psv": "none"}, 400),
        ({"type": "restriction:motorcar", "restriction": NO_STRAIGHT_ON}, 800),
        ({"type": "restriction:hgv", "restriction": NO_STRAIGHT_ON}, 400),
        ({"restriction:conditional": "no_straight_on @ (weight>7.5)"}, 400),
        ({"restriction:conditional": 'no_straight_on @ ("after matches")'}, 800),
    ],
)
def test_a_restriction_binds_a_taxi_as_its_tags_say(sketch, tags, eastward_m):
    assert sketch.short_cut().restrict("West", (0, 0), "Short Cut", **tags).across_m() == (eastward_m, 400)


@pytest.mark.parametrize(
    "tags",
    [
        {"restriction:conditional": "no_straight_on @ (Mo-Fr 07:30-09:00)"},
        {"restriction": NO_STRAIGHT_ON, "restriction:conditional": "none @ (Sa,Su); none @ (09:00-07:30)"},
        {
            "restriction": NO_STRAIGHT_ON,
            "day_on": "Monday",
            "day_off": "Friday",
            "hour_on": "07:30",
            "hour_off": "9",
        },
    ],
)
def test_a_restriction_by_time_binds_in_every_hour_that_it_touches(sketch, tags):
    network = sketch.short_cut().restrict("West", (0, 0), "Short Cut", **tags).network()
    hours = [TUESDAY + 6, TUESDAY + 7, TUESDAY + 8, TUESDAY + 9, SUNDAY + 8]
    assert [sketch.across_m(network, hour)[0] for hour in hours] == [400, 800, 800, 400, 400]


@pytest.mark.parametrize(
    ("members", "kind", "metres"),
    [
        (("West", (0, 0), "Long Way"), "only_left_turn", (800, 400)),
        (("West", ["Short Cut"], "East"), NO_STRAIGHT_ON, (800, 400)),
        (("West", ["Long Way"], "East"), "only_left_turn", (800, 400)),
        ((["West", "Long Way"], (0, 0), "Short Cut"), "no_entry", (800, 400)),
        (("East", (200, 0), ["Short Cut"]), "no_exit", (400, 800)),
    ],
)
def test_every_shape_of_restriction_is_obeyed(sketch, members, kind, metres):
    assert sketch.short_cut().restrict(*members, restriction=kind).across_m() == metres
    assert counted(sketch) == {"obeyed": 1}


def test_a_restriction_through_a_way_spares_those_who_come_from_elsewhere(sketch):
    sketch.short_cut().way((0, -50), (0, 0)).restrict(
        "West", ["Short Cut"], "East", restriction=NO_STRAIGHT_ON
    )
    assert sketch.drive_m(sketch.network(), (0, -50), (300, 0)) == 350


def test_a_way_that_is_entered_only_within_a_restriction_is_kept(sketch):
    sketch.way((0, 0), (100, 0), name="A", oneway="yes").way((100, 0), (200, 0), name="B", oneway="yes")
    sketch.way((200, 0), (200, -50), name="C").ring().restrict("A", ["B"], "C", restriction="no_right_turn")
    sketch.way((0, 0), (-50, 0))
    network = sketch.network()
    assert "B" in network.names
    assert nx.is_strongly_connected(as_networkx(turn_graph(network)))
    assert sketch.drive_m(network, (0, 0), (200, -50)) == 650


def test_where_a_way_runs_on_through_the_junction_the_kind_of_turn_tells_the_side(sketch):
    sketch.way((-100, 0), (0, 0), (100, 0), name="Main").way((0, 0), (0, 100), name="Side")
    network = sketch.restrict("Main", (0, 0), "Side", restriction="no_left_turn").network()
    assert [sketch.drive_m(network, (x, 0), (0, 100)) for x in (-100, 100)] == [400, 200]


@pytest.mark.parametrize(
    ("members", "kind"),
    [
        (("West", [], "Short Cut"), NO_STRAIGHT_ON),
        (([], (0, 0), "Short Cut"), NO_STRAIGHT_ON),
        (("West", (0, 0), "Not in the file"), "only_straight_on"),
        (("West", (0, 0), "East"), "only_straight_on"),
        (("West", ["East"], "Short Cut"), "only_straight_on"),
        ((["West", "Long Way"], (0, 0), "Short Cut"), NO_STRAIGHT_ON),
        (("West", (0, 0), "Short Cut"), "no_idea"),
    ],
)
def test_a_broken_relation_is_counted_and_skipped(sketch, members, kind):
    assert sketch.short_cut().restrict(*members, restriction=kind).across_m() == (400, 400)
    assert counted(sketch) == {"broken": 1}


def test_an_order_to_turn_into_a_road_that_is_closed_to_taxis_is_moot(sketch):
    sketch.short_cut(access="no").restrict("West", (0, 0), "Short Cut", restriction="only_straight_on")
    assert (sketch.across_m(), counted(sketch)) == ((800, 800), {"moot": 1})


CORNERS = [(-100, 0), (0, 0), (200, 0), (300, 0)]


def test_a_cab_turns_on_the_spot_only_at_a_dead_end_even_if_directions_are_separate_ways(sketch):
    sketch.short_cut(oneway="yes").way((200, 0), (100, 0), (0, 0), oneway="yes")
    network = sketch.network()
    for each in (network, replace(network, turns=None)):
        assert turning_places(sketch, each, 0, [*CORNERS, (100, 0)]) == [(-100, 0), (300, 0)]


def test_a_cab_turns_round_where_restrictions_leave_no_other_way(sketch):
    sketch.short_cut().restrict("Short Cut", (200, 0), ["East", "Long Way"], restriction="no_exit")
    assert turning_places(sketch, sketch.network(), 0, CORNERS) == [(-100, 0), (200, 0), (300, 0)]


def test_a_closure_makes_a_dead_end_for_its_hours_even_beyond_a_one_way_street(sketch):
    sketch.short_cut().way((300, 0), (400, 0), oneway="yes")
    sketch.way((400, 0), (200, 200), oneway="yes", **{"access:conditional": "no @ Su"})
    network = sketch.network()
    assert turning_places(sketch, network, TUESDAY, CORNERS) == [(-100, 0)]
    assert turning_places(sketch, network, SUNDAY, CORNERS) == [(-100, 0), (300, 0)]


def test_both_directions_of_a_lone_ring_road_are_kept(sketch):
    network = sketch.ring().way((0, 0), (200, 0)).network()
    assert network.edge_count == 4
    assert nx.is_strongly_connected(as_networkx(turn_graph(network)))


def test_stored_turns_that_do_not_fit_are_refused(sketch):
    arrays = sketch.short_cut().network().to_arrays()
    for name, spoilt in (("onward", arrays["onward"] + 99), ("first", arrays["first"][::-1])):
        with pytest.raises(ValueError, match=r"out of (range|order)"):
            RoadNetwork.from_arrays(arrays | {name: spoilt})


@settings(max_examples=30)
@given(st.randoms(use_true_random=True))
def test_overlapping_restrictions_forbid_just_the_walks_that_break_one(sketch, random):
    sketch = type(sketch)(sketch.folder)
    lattice = nx.relabel_nodes(nx.grid_2d_graph(3, 3), lambda node: (100 * node[0], 100 * node[1]))
    for ends in lattice.edges:
        sketch.way(*ends, name=str(sorted(ends)))
    walks = [tuple(p) for a, b in product(lattice, repeat=2) for p in nx.all_simple_paths(lattice, a, b, 5)]
    # Drawing them from few beginnings makes them overlap.
    crowded = [walk for walk in walks if len(walk) > 2 and (100, 100) in walk[1:3]]
    rules = [(walk, False) for walk in random.sample(crowded, 5)] + [(random.choice(crowded), True)]
    for walk, only in rules:
        start, *via, end = (str(sorted(ends)) for ends in pairwise(walk))
        sketch.restrict(start, via or walk[1], end, restriction="only_left_turn" if only else "no_left_turn")
    network = sketch.network()
    turns = turn_graph(network)
    graph = as_networkx(turns)
    assert nx.is_strongly_connected(graph)
    point = {sketch.node(network, *node): node for node in lattice}
    edge_of = {
        (point[a], point[b]): e for e, (a, b) in enumerate(zip(network.source, network.target, strict=True))
    }

    def breaks(walk):
        return any(
            (walk[at : at + 2] == rule[:2] and walk[at : at + len(rule)] != rule[: len(walk) - at])
            if only
            else walk[at : at + len(rule)] == rule
            for rule, only in rules
            for at in range(len(walk))
        )

    for walk in walks:
        if len(walk) > 2 and all(step in edge_of for step in pairwise(walk)):
            drivable = can_drive(turns, graph, [edge_of[step] for step in pairwise(walk)])
            # A street that can only be entered within a restriction binds a cab that starts on it too.
            if breaks(walk) or not any(walk[:2] in pairwise(rule[1:-1]) for rule, _ in rules):
                assert drivable != breaks(walk)


def test_downtown_san_francisco_agrees_with_a_plain_reading_of_its_relations(data_dir):
    """Turns are compared as triples of positions, which owe nothing to how msr cuts ways into edges."""
    path, report = data_dir / "osm" / "sf-downtown.osm.pbf", MapReport()
    network = read_roads(path, report=report)
    turns = turn_graph(network)
    assert nx.is_strongly_connected(as_networkx(turns))
    ways, places, relations = {}, {}, []
    for each in (
        osmium.FileProcessor(str(path))
        .with_locations()
        .with_filter(osmium.filter.KeyFilter("highway", "type"))
    ):
        if each.is_way() and all(node.location.valid() for node in each.nodes):
            ways[each.id] = [(node.y, node.x) for node in each.nodes]
            places |= {node.ref: (node.y, node.x) for node in each.nodes}
        elif each.is_relation() and each.tags.get("type") == "restriction":
            relations.append((dict(each.tags), [(m.role, m.type, m.ref) for m in each.members]))
    lines = [
        list(map(tuple, np.rint(network.line(e) * 1e7).astype(int).tolist()))
        for e in range(network.edge_count)
    ]
    edge_of = {step: edge for edge, line in enumerate(lines) for step in pairwise(line)}
    leaving = defaultdict(list)
    for edge, line in enumerate(lines):
        leaving[line[0]].append(edge)

    # At 17:00 on a Tuesday every condition of the file holds but this one; at 04:00 on a Sunday just the last.
    evening, night = as_networkx(turns, TUESDAY + 17), as_networkx(turns, SUNDAY + 4)
    forbidden, checked = {evening: set(), night: set()}, Counter()
    for tags, members in relations:
        timed = tags.get("restriction:conditional", "")
        kind = tags.get("restriction") or timed.partition(" ")[0]
        spared = {"taxi", "psv", "motorcar"} & set(tags.get("except", "").split(";"))
        chain = [
            ways.get(ref) for role in ("from", "via", "to") for r, t, ref in members if (r, t) == (role, "w")
        ]
        if spared or not kind or kind.endswith("on_red") or None in chain or len(chain) < 2:
            continue
        for pieces in product(*[(way, way[::-1]) for way in chain]):
            steps = [
                step for piece in (pieces[0][-2:], *pieces[1:-1], pieces[-1][:2]) for step in pairwise(piece)
            ]
            at_node = all(places.get(ref) == steps[0][1] for r, t, ref in members if (r, t) == ("via", "n"))
            if (
                at_node
                and all(a[1] == b[0] for a, b in pairwise(steps))
                and all(step in edge_of for step in steps)
            ):
                run = list(dict.fromkeys(edge_of[step] for step in steps))
                others = [
                    (*run[:n], e)
                    for n in range(1, len(run))
                    for e in leaving[lines[run[n]][0]]
                    if e != run[n]
                ]
                banned = others if kind.startswith("only") else [tuple(run)]
                always = "restriction" in tags or "ball park" in timed
                forbidden[evening].update(banned if always or "06:00-15:00" not in timed else [])
                forbidden[night].update(banned if always else [])
                checked["through ways" if len(run) > 2 else "at a node"] += 1
    assert checked["at a node"] > 280
    assert checked["through ways"] > 20
    for graph, week_hour in ((evening, TUESDAY + 17), (night, SUNDAY + 4)):
        assert [run for run in forbidden[graph] if can_drive(turns, graph, run)] == []
        closed = set(turns.closed_edges_at(week_hour).tolist())
        unexplained = [
            (edge, onward)
            for edge, line in enumerate(lines)
            for onward in leaving[line[-1]]
            if network.source[onward] == network.target[edge]
            and lines[onward][1] != line[-2]
            and onward not in closed
            if (edge, onward) not in forbidden[graph] and not can_drive(turns, graph, (edge, onward))
        ]
        # What is left is the end of a restriction through a way that has no other way in.
        for edge, onward in unexplained:
            ways_in = {turns.edge[state] for state in as_networkx(turns).predecessors(edge)}
            assert ways_in == {run[-3] for run in forbidden[graph] if run[-2:] == (edge, onward)}
