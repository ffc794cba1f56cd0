import json
import re

import osmium
import osmnx as ox
import pytest

from routing.roads.errors import RoadsError
from routing.roads.io.context import MapReport
from routing.roads.io.reading import read_roads

SHORT, ROUND = (400, 400), (800, 800)


def apart(sketch, kind):
    """The objects of the map, and taken out of them the short cut, its middle node or the restriction."""
    elements = [element | {"version": 1} for element in sketch.elements()]
    ref = {"way": len(sketch.ways), "node": sketch.ids[100, 0], "relation": 1}[kind]
    (chosen,) = (each for each in elements if (each["type"], each["id"]) == (kind, ref))
    return [each for each in elements if each is not chosen], chosen


def as_pbf(xml, name="map.osm.pbf"):
    with osmium.SimpleWriter(str(xml.with_name(name)), overwrite=True) as writer:
        for element in osmium.FileProcessor(str(xml)):
            writer.add(element)
    return xml.with_name(name)


@pytest.mark.parametrize("mark", [{"action": "delete"}, {"visible": "false"}])
@pytest.mark.parametrize(("kind", "metres"), [("way", ROUND), ("node", ROUND), ("relation", SHORT)])
def test_an_object_marked_as_deleted_is_left_out_and_counted(sketch, mark, kind, metres):
    sketch.short_cut().restrict("West", (0, 0), "Short Cut", restriction="no_straight_on")
    (others, chosen), report = apart(sketch, kind), MapReport()
    assert sketch.across_m(read_roads(sketch.write([*others, chosen | mark]), report=report)) == metres
    assert report.counts["deleted_objects"] == 1


@pytest.mark.parametrize("form", ["newest last", "newest first", "history"])
@pytest.mark.parametrize(
    ("kind", "old", "new", "metres"),
    [
        ("way", {}, {"tags": {"highway": "footway"}}, ROUND),
        ("way", {}, {"tags": {}, "nodes": [], "visible": "false"}, ROUND),
        ("way", {"tags": {"highway": "construction"}}, {}, SHORT),
        ("node", {"tags": {"barrier": "bollard"}}, {}, SHORT),
        ("node", {}, {"tags": {"barrier": "bollard"}}, ROUND),
        ("node", {"lat": 46}, {}, SHORT),
    ],
)
def test_only_the_latest_version_of_an_object_counts(sketch, form, kind, old, new, metres):
    others, chosen = apart(sketch.short_cut(), kind)
    versions = [chosen | old, chosen | new | {"version": 2}]
    path = sketch.write(others + (versions[::-1] if form == "newest first" else versions))
    assert sketch.across_m(read_roads(as_pbf(path, "map.osh.pbf") if form == "history" else path)) == metres


def test_objects_that_overpass_repeats_without_tags_keep_them(sketch, edges_of):
    sketch.short_cut().node_tags[100, 0] = {"barrier": "bollard"}
    repeated = sketch.elements() * 2 + [element | {"tags": {}} for element in sketch.elements()]
    assert edges_of(read_roads(sketch.write(repeated))) == edges_of(sketch.network())


def test_an_augmented_diff_is_read_as_it_stands_after_the_change(sketch):
    path = sketch.short_cut().write()
    way = re.findall("<way.*</way>", path.read_text())[-1]
    change = (
        f'<action type="modify"><new>{way.replace("residential", "footway")}</new><old>{way}</old></action>'
    )
    path.write_text(path.read_text().replace(way, change))
    assert sketch.across_m(read_roads(path)) == ROUND


@pytest.mark.parametrize("form", ["xml", "xml without ids", "json"])
def test_ways_may_carry_their_own_geometry(sketch, edges_of, form):
    expected, path = edges_of(sketch.short_cut().network()), sketch.write()
    places = {e["id"]: {"lat": e["lat"], "lon": e["lon"]} for e in sketch.elements() if e["type"] == "node"}
    ways = [
        e | {"geometry": [places[n] for n in e["nodes"]]} for e in sketch.elements() if e["type"] == "way"
    ]
    if form == "json":
        path.write_text(json.dumps({"elements": ways}))
    else:
        inline = '<nd {} lat="{lat}" lon="{lon}"'
        text = sketch.write(ways).read_text()
        keep = form == "xml"
        path.write_text(
            re.sub(
                r'<nd (ref="(\d+)")', lambda m: inline.format(m[1] if keep else "", **places[int(m[2])]), text
            )
        )
    assert edges_of(read_roads(path)) == expected


def test_an_answer_that_overpass_cut_short_is_refused_with_its_remark(sketch):
    path, remark = sketch.short_cut().write(), "runtime error: Query timed out"
    whole = path.read_text()
    for text in (
        whole.replace("</osm>", f"<remark> {remark} </remark></osm>"),
        json.dumps({"elements": sketch.elements(), "remark": remark}),
    ):
        path.write_text(text)
        with pytest.raises(RoadsError, match=f"cut short: Overpass remarked '{remark}'"):
            read_roads(path)
    path.write_text(whole.replace("</osm>", "<remark>runtime remark: Timeout is 180</remark></osm>"))
    assert sketch.across_m(read_roads(path)) == SHORT


def test_a_pbf_gives_restrictions_and_gates_by_time_as_xml_does(sketch):
    sketch.short_cut().restrict("West", (0, 0), "Short Cut", restriction="no_straight_on")
    sketch.node_tags[100, 0] = {"barrier": "gate", "access:conditional": "no @ Su"}
    for path in (sketch.write(), as_pbf(sketch.write())):
        assert [sketch.across_m(read_roads(path), hour) for hour in (0, 150)] == [(800, 400), ROUND]


@pytest.mark.parametrize(
    ("way", "node", "metres"),
    [({"motor_vehicle:forward": "no"}, {}, (800, 400)), ({}, {"barrier": "bollard"}, ROUND)],
)
def test_a_graph_is_closed_by_the_tags_that_osmnx_was_asked_to_keep(sketch, monkeypatch, way, node, metres):
    monkeypatch.setattr(ox.settings, "useful_tags_way", ["highway", *way])
    monkeypatch.setattr(ox.settings, "useful_tags_node", [*node])
    sketch.short_cut(**way).node_tags[100, 0] = node
    assert sketch.across_m(read_roads(ox.graph_from_xml(sketch.write(), simplify=False))) == metres
