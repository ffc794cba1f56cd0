import json
import subprocess
import sys

import pytest

from sample_data.paths import START, TIME

AT = f"{START[0]},{START[1]}"


def test_the_json_keeps_the_contract(msr, town_file):
    advice = json.loads(msr("recommend", town_file, "--at", AT, "--time", TIME, "--format", "json").out)
    route = advice["routes"][0]
    assert (advice["slot"], advice["limit"], route["unit"]) == ("weekday 18:00-19:00", 10_000, "m")
    assert route.keys() >= {"cost", "unit", "pickup_probability", "optimal", "stops"}
    assert route["stops"][0].keys() >= {"id", "name", "lat", "lon", "probability", "leg_m", "leg_s"}
    points = json.loads(msr("points", town_file, "--time", TIME, "--format", "json").out)
    assert points[0].keys() >= {"id", "name", "lat", "lon", "radius_m", "probability", "visits", "pickups"}
    assert points[route["stops"][0]["id"]]["probability"] == route["stops"][0]["probability"]


def test_a_route_reads_well_to_a_driver(msr, town, town_file):
    text = msr("recommend", town_file, "--at", AT, "--time", TIME).out
    route = town.recommend(START, TIME).routes[0]
    assert all(stop.name in text and f"{stop.probability:.0%}" in text for stop in route.stops)
    assert f"Chance of a fare: {route.street_pickup_probability:.0%}" in text
    assert f"Expected empty distance: {route.street_cost / 1000:.1f} km" in text
    assert f"At the stops alone: {route.pickup_probability:.0%} and {route.cost / 1000:.1f} km" in text


def test_the_default_query_loads_no_heavy_library(town_file):
    command = [sys.executable, "-X", "importtime", "-m", "msr_app", "recommend", town_file, "--at", AT]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "pandas", "scipy", "sklearn", "osmnx", "pyarrow", "matplotlib"}


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ([], "--at"),
        (["--at", "here"], "not a location"),
        (["--at", "nan,1"], "not a location"),
        (["--at", f"{START[1]},{START[0]}"], "swapped"),
        (["--at", AT, "--time", "teatime"], "ISO 8601"),
        (["--batch", "absent.csv"], "Cannot read"),
    ],
)
def test_a_mistake_gets_one_message(msr, town_file, flags, said):
    done = msr("recommend", town_file, *flags)
    assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert said in done.err


def test_a_location_may_be_pasted_with_a_space(msr, town_file):
    pasted = msr("recommend", town_file, "--at", f"{START[0]},", str(START[1]), "--time", TIME)
    assert (pasted.status, pasted.out) == (0, msr("recommend", town_file, "--at", AT, "--time", TIME).out)


def test_a_map_is_not_written_under_a_picture_s_name(msr, town_file, tmp_path):
    done = msr("recommend", town_file, "--at", AT, "--map", tmp_path / "map.png")
    assert (done.status, ".html" in done.err, list(tmp_path.iterdir())) == (2, True, [])
