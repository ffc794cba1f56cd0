import csv
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import msr_app
from msr_core.projection import great_circle_m
from msr_core.slots import week_hour_of
from sample_data.paths import START, TIME


def length_m(coordinates):
    lon, lat = np.array(coordinates).T
    return great_circle_m(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum()


def test_geojson_has_the_whole_line_and_every_step(town):
    advice = town.cruise(START, TIME)
    (route,) = advice.routes
    start, line, *steps = json.loads(msr_app.export_routes(town, advice, "geojson"))["features"]
    assert (start["properties"]["kind"], line["properties"]["kind"]) == ("start", "route")
    assert (line["properties"]["row"], line["properties"]["cost"]) == (1, route.cost)
    assert length_m(line["geometry"]["coordinates"]) == pytest.approx(route.length_m, rel=1e-3)
    assert [(each["properties"]["instruction"], each["properties"]["leg_m"]) for each in steps] == [
        (step.instruction, step.length_m) for step in route.steps
    ]


def test_gpx_has_the_whole_track_and_keeps_names_as_text(hostile):
    advice = hostile.model.cruise(START, TIME)
    (route,) = advice.routes
    root = ElementTree.fromstring(msr_app.export_routes(hostile.model, advice, "gpx"))
    track = [(float(each.get("lon")), float(each.get("lat"))) for each in root.iterfind(".//{*}trkpt")]
    assert length_m(track) == pytest.approx(route.length_m, rel=1e-3)
    names = [each.text for each in root.iterfind(".//{*}rtept/{*}name")]
    assert len(names) == 1 + len(route.steps)
    assert any("</script>" in name for name in names)


def test_csv_has_a_line_for_each_step_and_takes_both_kinds_of_route(town):
    cruise, points = town.cruise(START, TIME), town.recommend(START, TIME)
    rows = list(csv.DictReader(io.StringIO(msr_app.export_routes(town, [cruise, points], "csv"))))
    assert [row["instruction"] or row["name"] for row in rows] == [
        *(step.instruction for step in cruise.routes[0].steps),
        *(stop.name for stop in points.routes[0].stops),
    ]


def test_the_navigation_link_goes_by_the_turns(town):
    advice = town.cruise(START, TIME)
    links = "".join(msr_app.navigation_links(advice, advice.routes[0]))
    found = [links.index(f"{step.lat:.5f}%2C{step.lon:.5f}") for step in advice.routes[0].steps[1:4]]
    assert found == sorted(found)
    short = town.cruise(START, TIME, limit="10m")
    (link,) = msr_app.navigation_links(short, short.routes[0])
    assert link.endswith("destination={:.5f}%2C{:.5f}".format(*short.routes[0].walk.end))


def test_the_streets_export_with_the_rates_of_the_hour(msr, town, town_file, tmp_path):
    for time in (TIME, "2025-06-21T03:00"):
        text = msr("streets", town_file, "--time", time, "-o", tmp_path / "streets.geojson")
        features = json.loads((tmp_path / "streets.geojson").read_text("utf-8"))["features"]
        probability = town.block_rates.measured(week_hour_of(town.local_time(time)))
        assert (text.status, len(features)) == (0, np.count_nonzero(town.block_rates.passes))
        for feature in features:
            block = feature["properties"]
            assert block["probability"] == pytest.approx(probability[block["block"]], abs=1e-6)
            assert length_m(feature["geometry"]["coordinates"]) == pytest.approx(block["length_m"], abs=1)


def test_the_text_lists_the_street_with_the_most_hails_first(msr, town, town_file):
    hails = {}
    for row in csv.DictReader(io.StringIO(msr_app.export_streets(town, "csv", time=TIME))):
        hails[row["street"]] = hails.get(row["street"], 0) + float(row["hails_per_hour"])
    best = max(filter(None, hails), key=hails.get)
    first = msr("streets", town_file, "--time", TIME).out.splitlines()[2]
    assert first.startswith(best)
    assert f" {hails[best]:.1f} " in first


def test_a_route_that_a_cab_is_kept_on_says_so_and_is_no_fault(town):
    for advice in (town.cruise(START, TIME), town.recommend(START, TIME)):
        unproved = {"optimal": False} if isinstance(advice, msr_app.Recommendation) else {}
        kept = replace(advice, routes=(replace(advice.routes[0], kept=True, **unproved),))
        gpx = msr_app.export_routes(town, kept, "gpx")
        assert "Kept on its route" in gpx
        assert "proved optimal" not in gpx
