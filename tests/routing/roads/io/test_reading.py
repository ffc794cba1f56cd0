import bz2
import gc
import gzip
import json
import lzma
import zipfile
from dataclasses import asdict

import networkx as nx
import numpy as np
import osmium
import osmnx as ox
import pytest

from routing.roads.errors import RoadsError
from routing.roads.io.reading import read_roads
from routing.roads.network import ROAD_CLASSES, RoadNetwork


def saved_as(form, sketch):
    xml = sketch.write()
    path = xml.with_name(f"converted.{form}")
    if form == "osm":
        return xml
    if form == "json":
        path.write_text(json.dumps({"elements": sketch.elements()}))
    elif form == "graphml":
        ox.save_graphml(ox.graph_from_xml(xml, simplify=False), path)
    else:
        with osmium.SimpleWriter(str(path)) as writer:
            for element in osmium.FileProcessor(str(xml)):
                writer.add(element)
    return path


def there_and_back_m(sketch, network):
    return sketch.drive_m(network, (0, 0), (200, 0)), sketch.drive_m(network, (200, 0), (0, 0))


@pytest.mark.parametrize("form", ["osm", "pbf", "json", "graphml"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_every_format_gives_the_same_network_whatever_the_file_is_called(sketch, edges_of, form, pack):
    path = saved_as(form, sketch.grid())
    packed = path.with_name("São Paulo")
    packed.write_bytes(pack(path.read_bytes()))
    assert edges_of(read_roads(packed)) == edges_of(sketch.network())


def test_a_zip_must_hold_one_map(sketch):
    path = sketch.grid().write()
    with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
        archive.write(path, "a/map.osm")
    assert read_roads(archive.filename).node_count == 25
    with zipfile.ZipFile(archive.filename, "a") as archive:
        archive.write(path, "other.osm")
    with pytest.raises(RoadsError, match="zip of 2 maps"):
        read_roads(archive.filename)


@pytest.mark.parametrize("form", ["osm", "graphml"])
@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ({}, (200, 200)),
        ({"oneway": "yes"}, (200, 600)),
        ({"oneway": "-1"}, (600, 200)),
        ({"highway": "motorway"}, (200, 600)),
        ({"junction": "circular"}, (200, 600)),
        ({"highway": "footway"}, (600, 600)),
        ({"access": "private"}, (600, 600)),
    ],
)
def test_a_short_cut_is_taken_only_as_its_tags_allow(sketch, form, tags, metres):
    sketch.ring().way((0, 0), (200, 0), **tags)
    assert there_and_back_m(sketch, read_roads(saved_as(form, sketch))) == metres


def test_a_bollard_can_be_reached_from_both_sides_but_not_passed(sketch):
    sketch.ring().way((0, 0), (100, 0), (200, 0)).node_tags[100, 0] = {"barrier": "bollard"}
    network = sketch.network()
    assert there_and_back_m(sketch, network) == (600, 600)
    assert network.length_m.sum() == pytest.approx(1600, abs=1)


def test_a_clipped_way_keeps_its_known_parts_and_does_not_bridge_the_gap(sketch):
    sketch.ring().way((0, 0), (50, 0), (100, -900), (150, 0), (200, 0))
    gone = sketch.ids[100, -900]
    network = read_roads(
        sketch.write([e for e in sketch.elements() if (e["type"], e["id"]) != ("node", gone)])
    )
    assert there_and_back_m(sketch, network) == (600, 600)
    assert network.length_m.sum() == pytest.approx(1400, abs=1)


def test_ways_before_nodes_and_an_editors_negative_ids_are_read(sketch, edges_of):
    expected = edges_of(sketch.grid().network())
    assert edges_of(read_roads(sketch.write(sketch.elements()[::-1]))) == expected
    drawn = [e | {"id": -e["id"], "nodes": [-n for n in e.get("nodes", [])]} for e in sketch.elements()]
    assert edges_of(read_roads(sketch.write(drawn))) == expected


def test_islands_and_one_way_traps_are_left_out(sketch):
    sketch.grid().way((0, 0), (-200, 0), oneway="yes", name="Trap").way((5000, 0), (5200, 0), name="Island")
    network = sketch.network()
    assert network.node_count == 25
    assert not {"Trap", "Island"} & set(network.names)


@pytest.mark.parametrize("form", ["osm", "graphml"])
def test_bounds_crop_the_map_and_a_map_of_elsewhere_says_what_it_covers(sketch, form):
    path = saved_as(form, sketch.grid())
    (south, west), (north, east) = sketch.at(-10, -10), sketch.at(210, 810)
    assert 10 <= read_roads(path, bounds=(west, south, east, north)).node_count <= 15
    with pytest.raises(RoadsError, match=r"no road within latitudes 10.000.*covers latitudes 45.000"):
        read_roads(path, bounds=(10, 10, 11, 11))
    with pytest.raises(RoadsError, match="west, south, east, north"):
        read_roads(path, bounds=(east, south, west, north))


def test_a_graph_may_be_projected_or_undirected_and_saved_or_not(sketch, tmp_path, edges_of):
    sketch.ring().way((200, 0), (0, 0), oneway="yes").way((0, 0), (-90, 0)).way((200, 0), (290, 0))
    graph = ox.graph_from_xml(sketch.write())
    for variant in (ox.project_graph(graph), ox.convert.to_undirected(graph)):
        ox.save_graphml(variant, tmp_path / "variant.graphml")
        network = read_roads(tmp_path / "variant.graphml")
        assert edges_of(read_roads(variant)) == edges_of(network)
        assert there_and_back_m(sketch, network) == (600, 200)
        assert network.bounds == pytest.approx(sketch.network().bounds, abs=1e-6)


def test_list_valued_tags_of_merged_ways_are_understood(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node, {"x": node / 1000, "y": 0.0}) for node in range(3))
    tags = {
        "highway": ["residential", "tertiary"],
        "maxspeed": ["30", "42"],
        "name": ["B", "A"],
        "length": 100,
    }
    graph.add_edges_from([(0, 1), (1, 0)], **tags)
    graph.add_edges_from([(1, 2), (2, 1)], highway="residential", access=["destination", "no"])
    ox.save_graphml(graph, tmp_path / "lists.graphml")
    network = read_roads(tmp_path / "lists.graphml")
    assert network.free_flow_s.tolist() == pytest.approx([10, 10])
    assert (network.names, ROAD_CLASSES[network.road_class[0]]) == (("", "A"), "tertiary")


@pytest.mark.parametrize("form", ["osm", "pbf", "json", "graphml"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_file_cut_short_is_refused(sketch, form, pack):
    path = saved_as(form, sketch.grid())
    path.write_bytes(pack(path.read_bytes())[:-40])
    with pytest.raises(RoadsError, match="damaged or cut short"):
        read_roads(path)
    assert gc.isenabled()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"lat,lon\n1,2\n", "not in a format"),
        (b'<osm version="0.6"></osm>', "no road that a taxi may drive"),
        (b'<graphml><graph><node id="a"/></graph></graphml>', "no numeric x and y"),
        (b'<osm version="0.6"><node id="1" lat="north" lon="1"/></osm>', "damaged.*north"),
        (gzip.compress(bytes(20_000_000)), "grows more than"),
    ],
    ids=["empty", "csv", "no roads", "no coordinates", "bad coordinate", "bomb"],
)
def test_a_file_that_is_no_map_gets_its_cause(tmp_path, content, message):
    (tmp_path / "map").write_bytes(content)
    with pytest.raises(RoadsError, match=message):
        read_roads(tmp_path / "map")


def test_a_missing_file_and_roads_that_never_join_are_explained(sketch, tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(RoadsError, match="Cannot open the map"):
            read_roads(path)
    with pytest.raises(RoadsError, match="no roads that join up"):
        sketch.way((0, 0), (100, 0), oneway="yes").network()


def test_a_stored_network_comes_back_exactly_with_any_text_as_a_name(sketch):
    tags = {"name": '长安街 <b>"&', "access:conditional": "no @ Su"}
    network = sketch.grid().way((0, 0), (-77, 13), **tags).network()
    again = RoadNetwork.from_arrays(network.to_arrays())
    assert '长安街 <b>"&' in again.names
    np.testing.assert_equal(asdict(again), asdict(network))


def test_two_streets_meet_at_the_node_that_they_share(sketch):
    network = sketch.grid().network()
    row, column = (network.nodes_on(network.names.index(name)) for name in ("Row 1", "Column 3"))
    assert np.intersect1d(row, column).tolist() == [sketch.node(network, 600, 200)]
