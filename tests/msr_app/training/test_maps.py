import json
from pathlib import Path

import numpy as np
import osmnx as ox
import pytest

from clustering.placement.demand import Demand
from ingest.coordinates import GCJ02, to_wgs84
from msr_app import BuildSettings, MsrError
from msr_app.training.maps import check_map, load_map
from sample_data.paths import TOWN


def write_map(folder, *lines, extra=""):
    """Residential streets through (lat, lon) points, each named by its number."""
    ids = {point: n for n, point in enumerate({point for line in lines for point in line}, 1)}
    text = "".join(f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for (lat, lon), n in ids.items())
    for n, line in enumerate(lines):
        nodes = "".join(f'<nd ref="{ids[point]}"/>' for point in line)
        text += f'<way id="{n}">{nodes}<tag k="highway" v="residential"/><tag k="name" v="{n}"/></way>'
    (folder / "map.osm").write_text(f"<osm>{text}{extra}</osm>")
    return folder / "map.osm"


def grid(lat, lon, steps):
    rows = [[(lat + y, lon + x) for x in steps] for y in steps]
    return [*rows, *zip(*rows, strict=True)]


def loaded(roads, lat, lon):
    return load_map(roads, None, Demand.of(lat, lon), BuildSettings())


def test_a_fleet_on_an_island_gets_the_island_and_not_the_larger_mainland(tmp_path):
    path = write_map(tmp_path, [(10, 10), (10, 10.01)], *grid(10, 10.05, [0, 0.002, 0.004]))
    streets = loaded(path, [10] * 5, [10.004, 10.006, 10.008, 10.05, 10.052])
    assert streets.network.names == ("", "0")
    assert streets.warnings[0].startswith("2 pick-ups lie on streets that no road joins")


def test_a_cut_off_drive_beside_the_street_is_not_taken_for_the_town(tmp_path):
    path = write_map(tmp_path, [(10.0002, 10.001), (10.0002, 10.0015)], *grid(10, 10, [0, 0.002, 0.004]))
    assert "0" not in loaded(path, [10.0002], [10.0012]).network.names


def test_pick_ups_read_in_the_wrong_system_get_a_warning_with_the_fix(tmp_path):
    random = np.random.default_rng(1)
    steps = np.cumsum(random.uniform(0.001, 0.003, 12))
    path = write_map(tmp_path, *grid(22.5, 114, steps))
    lat = 22.5 + random.choice(steps, 500) + random.normal(0, 5e-5, 500)
    lon = 114 + random.uniform(steps[0], steps[-1], 500)
    assert loaded(path, lat, lon).warnings == []
    (warning,) = loaded(path, *to_wgs84(lat, lon, GCJ02)).warnings
    assert "lie off the streets" in warning
    assert "without --crs gcj02" in warning


def test_what_was_skipped_or_assumed_is_said_once_and_counted(tmp_path):
    extra = (
        '<relation id="1"><tag k="type" v="restriction"/><tag k="restriction" v="no_u_turn"/></relation>'
        '<way id="8" action="delete"/><way id="9"><nd ref="1"/><nd ref="2"/><tag k="highway" v="road"/>'
        '<tag k="access:conditional" v="no @ (fairs); no @ (Nov-Mar)"/></way>'
    )
    streets = loaded(write_map(tmp_path, *grid(10, 10, [0, 0.002, 0.004]), extra=extra), [10], [10])
    expected = ["1 of the map's 1 turn restrictions", "deleted: 1", "'fairs'", "'Nov-Mar'"]
    assert all(part in warning for part, warning in zip(expected, streets.warnings, strict=True))
    assert json.loads(json.dumps(streets.report))["restrictions_broken"] == 1


def test_an_osmnx_graph_is_a_map_without_turn_restrictions(town):
    graph = ox.graph_from_xml(Path(TOWN))
    check_map(graph, None)
    streets = loaded(graph, town.network.lat, town.network.lon)
    assert streets.origin == "an osmnx graph"
    assert ["no turn restrictions" in warning for warning in streets.warnings] == [True]


@pytest.mark.parametrize(
    ("roads", "place", "message"),
    [(TOWN, "Porto", "each name a map"), ("absent.osm", None, "no map file"), ([TOWN], None, "not a list")],
)
def test_a_choice_of_map_that_cannot_serve_is_refused_at_once(roads, place, message):
    with pytest.raises(MsrError, match=message):
        check_map(roads, place)
