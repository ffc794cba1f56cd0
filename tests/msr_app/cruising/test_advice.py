import json
import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import msr_app
from msr_core.projection import great_circle_m
from msr_core.slots import week_hour_of
from sample_data.paths import START, TIME

AT = "{},{}".format(*START)


def line_m(line):
    return great_circle_m(*np.array(line)[:-1].T, *np.array(line)[1:].T).sum()


@pytest.fixture(scope="module")
def places(town):
    random, box = np.random.default_rng(0), town.network.bounds
    places = np.column_stack(
        [random.uniform(box.south, box.north, 40), random.uniform(box.west, box.east, 40)]
    )
    return places[town.snapper.snap(*places.T).edge >= 0]


@pytest.mark.parametrize(
    ("cost", "measure", "limit"), [("distance", "length_m", 10_000), ("time", "duration_s", 1800)]
)
def test_steps_add_up_to_the_route_and_bracket_its_cost(town, places, cost, measure, limit):
    for advice in town.cruise_many(places, TIME, cost=cost):
        (route,) = advice.routes
        spent = np.array([getattr(step, measure) for step in route.steps])
        empty = 1 - np.array([0, *(step.probability for step in route.steps)])
        assert spent.sum() == pytest.approx(getattr(route, measure))
        assert spent.sum() == pytest.approx(limit) or (spent.sum() < limit and empty[-1] < 0.01)
        assert (np.diff(empty) <= 1e-12).all()
        assert empty[-2] >= 0.01
        assert route.pickup_probability == route.steps[-1].probability
        unfound = empty[-1] * (limit - spent.sum())
        assert empty[1:] @ spent < route.cost - unfound < empty[:-1] @ spent


def test_the_legs_are_one_line_through_the_steps(town, places):
    for advice in town.cruise_many(places[:8], TIME) + town.cruise_many(places[:8], TIME, limit="15m"):
        (route,) = advice.routes
        legs = town.legs(advice, route)
        assert all(before.line[-1] == pytest.approx(after.line[0]) for before, after in pairwise(legs))
        assert legs[-1].line[-1] == pytest.approx(route.walk.end, abs=1e-7)
        for step, leg in zip(route.steps, legs, strict=True):
            assert leg.line[0] == pytest.approx((step.lat, step.lon), abs=1e-7)
            assert line_m(leg.line) == pytest.approx(step.length_m, abs=0.5)


def test_a_cruise_costs_less_than_the_route_through_points_with_the_streets_counted(town, places):
    cruises = [each.routes[0].cost for each in town.cruise_many(places, TIME)]
    routes = [each.routes[0].street_cost for each in town.recommend_many(places, TIME)]
    assert np.mean(cruises) < 0.9 * np.mean(routes)


def test_it_takes_few_turns_and_only_legal_ones(town, places):
    routes, turns = [each.routes[0] for each in town.cruise_many(places, TIME)], town.turns
    closed = turns.closed_at(week_hour_of(town.local_time(TIME)))
    for route in routes:
        state, *onward = route.walk.path.edges
        for edge in onward:
            (turn,) = [
                at for at in range(*turns.first[state : state + 2]) if turns.edge[turns.onward[at]] == edge
            ]
            assert turn not in closed
            state = turns.onward[turn]
    assert sum(len(route.steps) - 1 for route in routes) <= 3.3e-3 * sum(route.length_m for route in routes)


def test_it_starts_the_way_the_cab_faces(town):
    network = town.network
    line = network.line(np.argmax((network.twin >= 0) * network.length_m))
    north, east = (line[1] - line[0]) * (1, np.cos(np.radians(line[0, 0])))
    heading = np.degrees(np.arctan2(east, north)) % 360
    one, other = (
        town.cruise(line[:2].mean(axis=0), TIME, heading=each) for each in (heading, (heading + 180) % 360)
    )
    assert town.legs(one, one.routes[0])[0].line[1] == pytest.approx(line[1])
    assert town.legs(other, other.routes[0])[0].line[1] == pytest.approx(line[0])


def test_it_keeps_off_a_street_to_avoid(town):
    street = max(
        town.cruise(START, TIME).routes[0].steps[2:], key=lambda step: step.length_m * bool(step.street)
    ).street
    advice = town.cruise(START, TIME, avoid=street)
    assert advice.avoid == (street,)
    assert street not in {name for leg in town.legs(advice, advice.routes[0])[1:] for name, _ in leg.streets}


def test_a_cab_that_is_cut_off_is_told_so(town):
    advice = town.cruise(START, TIME, avoid=(*START, "900m"))
    assert not advice.routes
    assert "cut off" in advice.warnings[-1]


def test_a_poor_cruise_comes_with_choices(town):
    advice = town.cruise(START, TIME, limit="100m")
    assert "is poor" in advice.warnings[-1]
    assert advice.choices
    assert not town.cruise(START, TIME).choices


def test_coordinated_cabs_spread_out_and_independent_ones_do_not(town):
    alone, together, apart = (
        town.cruise(START, TIME, **options).routes
        for options in ({}, {"cabs": 8, "strategy": "independent"}, {"cabs": 8})
    )
    assert [route.cab for route in together] == [route.cab for route in apart] == list(range(1, 9))
    assert {route.steps for route in together} == {alone[0].steps}
    assert apart[0].cost == pytest.approx(alone[0].cost)
    assert apart[-1].cost > apart[0].cost
    assert len({tuple(route.walk.path.edges) for route in apart}) > 3


def test_a_batch_answers_each_row_as_if_asked_alone(town):
    times = [TIME, "2025-06-21T03:00", TIME]
    far, night, evening = town.cruise_many([(10, 10), START, START], times, cab_ids=["a", "b", None])
    assert (far.routes, far.cab_id) == ((), "a")
    assert "far from the map" in far.warnings[0]
    assert evening == town.cruise(START, TIME) == pickle.loads(pickle.dumps(evening))
    assert night.routes == town.cruise(START, times[1]).routes != evening.routes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": "wait"}, "Choose from distance, time"),
        ({"strategy": "round-robin"}, "Choose from coordinated, independent"),
        ({"limit": "5000km"}, "too long for a cruise"),
        ({"cost": "time", "limit": "3km"}, "not a time"),
        ({"stops": 3}, "Unknown option 'stops'"),
    ],
)
def test_an_option_that_does_not_fit_a_cruise_is_refused(town, options, message):
    with pytest.raises(msr_app.MsrError, match=message):
        town.cruise(START, TIME, **options)


def test_a_model_without_street_rates_says_why_and_what_to_do(town, estimated_town):
    for model, why in ((town, "Rebuild it"), (estimated_town, "trip records")):
        for ask in (lambda model: model.cruise(START, TIME), msr_app.export_streets):
            with pytest.raises(msr_app.MsrError, match=f"{why}.*msr recommend"):
                ask(replace(model, block_rates=None))


def test_the_text_shows_the_main_steps_and_the_json_all(msr, town, town_file):
    advice, ask = town.cruise(START, TIME), ("cruise", town_file, "--at", AT, "--time", TIME)
    (route,), text = advice.routes, msr(*ask).out
    main = route.main_steps
    assert main[-2].probability < 0.8 * route.pickup_probability <= main[-1].probability
    assert all(f"{step.instruction}, " in text for step in main)
    assert f"{len(main)}.  " in text
    assert f"{len(main) + 1}.  " not in text
    assert msr_app.navigation_links(advice, route)[0] in text
    printed = json.loads(msr(*ask, "--format", "json").out)
    assert printed == advice.to_dict()
    assert list(printed) == list(town.recommend(START, TIME).to_dict())
    assert set(printed["routes"][0]) == {
        *("kept", "navigation", "line"),
        "cost",
        "unit",
        "pickup_probability",
        "length_m",
        "duration_s",
        "cab",
        "steps",
    }


def test_the_command_takes_a_batch(msr, town, town_file, tmp_path):
    (tmp_path / "cabs.csv").write_text(f"cab,lat,lon\nnear,{AT}\nfar,10,10\n")
    _, near, far = msr("cruise", town_file, "--batch", tmp_path / "cabs.csv", "--time", TIME).out.splitlines()
    assert town.cruise(START, TIME).routes[0].steps[1].street in near
    assert "no route" in far
