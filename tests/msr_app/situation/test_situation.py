"""The driver's situation: the way that the cab faces, what it must keep out of, and what is closed."""

import json
import pickle
import subprocess
import sys
import xml.etree.ElementTree as ET
from itertools import pairwise

import numpy as np
import pytest
import shapely

import msr_app
from msr_core.projection import Plane
from routing.engine.problem import route_cost
from sample_data.paths import START, TIME, TOWN

PLANE = Plane.around(*START)
STREET = "Market Road"


def line_of(model, advice, route=None):
    bends = [bend for leg in model.legs(advice, route or advice.routes[0]) for bend in leg.line]
    return PLANE.project(
        *np.array([bends[0], *(b for a, b in pairwise(bends) if not np.allclose(a, b, 0, 1e-9))]).T
    )


def streets_of(model, advice):
    return {name for route in advice.routes for leg in model.legs(advice, route) for name, _ in leg.streets}


def turns_round(line):
    steps = np.diff(line, axis=0)
    steps /= np.linalg.norm(steps, axis=1, keepdims=True)
    return ((steps[:-1] * steps[1:]).sum(axis=1) < -0.999).any()


@pytest.fixture(scope="module")
def places(town):
    west, south, east, north = town.network.bounds
    drawn = np.random.default_rng(0).uniform([south, west], [north, east], (80, 2))
    return drawn[town.snapper.snap(*drawn.T).distance_m < 100]


@pytest.mark.parametrize("cost", ["distance", "time"])
def test_routes_do_not_turn_round_and_are_as_long_as_their_lines(town, places, cost):
    advice = town.recommend_many(places, TIME, cost=cost)
    lines = [line_of(town, each) for each in advice]
    assert np.mean(list(map(turns_round, lines))) < 0.05
    for each, line in zip(advice, lines, strict=True):
        assert shapely.LineString(line).length == pytest.approx(each.routes[0].length_m, rel=2e-3)


def test_a_route_starts_the_way_that_the_cab_faces(town):
    network = town.network
    for edge in np.flatnonzero((network.twin >= 0) & (network.length_m > 100))[::25]:
        ends = network.line(edge)[:2]
        east, north = np.diff(PLANE.project(*ends.T), axis=0)[0]
        advice = town.recommend(ends.mean(axis=0), TIME, heading=np.degrees(np.arctan2(east, north)))
        first = np.diff(line_of(town, advice)[:2], axis=0)[0]
        assert first @ (east, north) > 0.99 * np.linalg.norm(first) * np.hypot(east, north)
        assert advice.routes[0].cost >= town.recommend(ends.mean(axis=0), TIME).routes[0].cost


@pytest.mark.parametrize("options", [{}, {"cost": "time"}, {"cabs": 3}])
def test_a_street_is_avoided_by_any_spelling_and_the_route_is_still_proved(town, options):
    assert STREET in streets_of(town, town.recommend(START, TIME, **options))
    advice = town.recommend(START, TIME, avoid="market rd", **options)
    assert STREET not in streets_of(town, advice)
    assert advice.to_dict()["avoid"] == ["market rd"]
    best = msr_app.solve(town.problem(START, TIME, avoid=STREET, **options))
    assert (advice.routes[0].cost, advice.routes[0].optimal) == (pytest.approx(best.cost), True)
    assert town.legs(pickle.loads(pickle.dumps(advice)), advice.routes[0]) == town.legs(
        advice, advice.routes[0]
    )


def test_no_route_enters_a_circle_and_a_cab_deep_inside_is_told_that_it_is_cut_off(town, places):
    centre = town.points(TIME)[0]
    circle = shapely.Point(PLANE.project(centre.lat, centre.lon)[0]).buffer(395)
    for advice in town.recommend_many(places, TIME, headings=90, avoid=(centre.lat, centre.lon, 400)):
        if advice.routes and not circle.contains(shapely.Point((line := line_of(town, advice))[0])):
            assert not circle.intersects(shapely.LineString(line))
        assert advice.routes or "cut off" in " ".join(advice.warnings)
    inside = town.recommend((centre.lat, centre.lon), TIME, avoid=f"{centre.lat},{centre.lon},0.7km")
    assert (inside.routes, "cut off" in inside.warnings[0]) == ((), True)


def test_a_destination_that_is_cut_off_gets_no_route(town):
    point = town.points(TIME)[0]
    advice = town.recommend(START, TIME, to=0, avoid=[(point.lat, point.lon, 100)])
    assert (advice.routes, "cuts the cab off" in advice.warnings[0]) == ((), True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_geojson_closes_its_polygons_and_the_streets_along_its_lines(town, tmp_path, encoding):
    plain = town.recommend(START, TIME)
    parade = shapely.LineString([bend[::-1] for bend in town.legs(plain, plain.routes[0])[1].line])
    for shape in (parade, parade.buffer(1e-4)):
        features = [{"type": "Feature", "geometry": each} for each in (shape.__geo_interface__, None)]
        (tmp_path / "parade.geojson").write_text(json.dumps({"features": features}), encoding)
        advice = town.recommend(START, TIME, avoid=str(tmp_path / "parade.geojson"))
        assert not shapely.LineString(np.column_stack(PLANE.locate(line_of(town, advice))[::-1])).intersects(
            parade
        )
        assert town.recommend(START, TIME, avoid=shape).routes == advice.routes


@pytest.mark.parametrize(
    ("avoid", "said"),
    [
        ("Markt Raod", "Market Road"),
        ("53.21,-7.75", "no radius"),
        ("53.21,-7.75,0", "above 0"),
        ("153.21,-7.75,50", "not a latitude"),
        ("absent.geojson", "Cannot read"),
        ({"type": "Polygon"}, "not usable GeoJSON"),
        ({"type": "Point", "coordinates": [5e5, 6e6]}, "degrees"),
        (3, "not int"),
    ],
)
def test_a_bad_area_names_its_cause(town, avoid, said):
    with pytest.raises(msr_app.MsrError, match=said):
        town.recommend(START, TIME, avoid=avoid)


def test_an_area_that_touches_no_road_is_pointed_out(town):
    advice = town.recommend(START, TIME, avoid=(*START[::-1], 300))
    assert advice.routes == town.recommend(START, TIME).routes
    assert "touches no road" in advice.warnings[0]


def test_the_command_line_and_a_batch_take_headings_and_areas(msr, town, town_file, tmp_path):
    (tmp_path / "cabs.csv").write_text(
        f"lat,lon,heading\n{START[0]},{START[1]},270\n{START[0]},{START[1]},\n"
    )
    flags = (
        "--time",
        TIME,
        "--heading",
        90,
        "--avoid",
        STREET,
        "--avoid",
        "53.21,-7.76,100m",
        "--format",
        "json",
    )
    answers = json.loads(msr("recommend", town_file, "--batch", tmp_path / "cabs.csv", *flags).out)
    expected = town.recommend_many([START] * 2, TIME, headings=[270, 90], avoid=[STREET, "53.21,-7.76,100m"])
    assert answers == [each.to_dict() for each in expected]
    assert (
        "--heading north is not"
        in msr("recommend", town_file, "--at", "53.2,-7.75", "--heading", "north").err
    )


@pytest.fixture(scope="module")
def closed_town(town_data, tmp_path_factory):
    """The town, with its main street closed on weekday evenings."""
    folder, osm = tmp_path_factory.mktemp("closed"), ET.parse(TOWN)
    for way in osm.iter("way"):
        if way.find(f"tag[@v='{STREET}']") is not None:
            ET.SubElement(way, "tag", k="motor_vehicle:conditional", v="no @ (Mo-Fr 18:00-19:00)")
    osm.write(folder / "town.osm")
    return msr_app.build(town_data, folder / "town.msr", roads=folder / "town.osm"), folder / "town.msr"


def test_a_street_is_closed_in_its_hours_alone_and_stored_answers_are_still_the_best(closed_town, places):
    model, _ = closed_town
    for time, closed in ((TIME, True), ("2025-06-18T19:30", False), ("2025-06-21T18:30", False)):
        driven = set()
        for place, advice in zip(places, model.recommend_many(places, time), strict=True):
            driven |= set() if advice.warnings else streets_of(model, advice)
            problem, route = model.problem(place, time), advice.routes[0]
            assert route.cost == pytest.approx(msr_app.solve(problem, method="search").cost)
            assert route.cost == pytest.approx(route_cost(problem, [stop.id for stop in route.stops]))
        assert (STREET in driven) != closed


def test_going_round_a_closure_needs_no_compiler(closed_town):
    program = f"import sys, msr_app; msr_app.load_model(sys.argv[1]).recommend({START}, '{TIME}').routes[0]"
    check = "; assert not {'numba', 'scipy'} & set(sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", program + check, closed_town[1]], check=False).returncode == 0
    )


def test_a_cruise_s_first_step_names_the_way_that_its_line_sets_off(town, places):
    compass = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
    for advice in town.cruise_many(places, TIME):
        line = line_of(town, advice)
        east, north = next(bend for bend in line - line[0] if np.hypot(*bend) >= 5)
        said = advice.routes[0].steps[0].instruction.replace(",", "").split()[1]
        assert said == compass[round(np.degrees(np.arctan2(east, north)) / 45) % 8]
