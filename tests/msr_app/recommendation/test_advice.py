from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import permutations

import numpy as np
import pytest

import msr_app
from routing.engine.problem import route_cost
from sample_data.paths import START, TIME


def ids(route):
    return tuple(stop.id for stop in route.stops)


@pytest.fixture(scope="module")
def places(town):
    west, south, east, north = town.network.bounds
    drawn = np.random.default_rng(0).uniform([south, west], [north, east], (60, 2))
    return drawn[town.snapper.snap(*drawn.T).edge >= 0]


@pytest.mark.parametrize("cost", ["distance", "time", "wait"])
@pytest.mark.parametrize("to", [None, 9])
def test_the_route_is_the_best_of_all(town, cost, to):
    options = {"cost": cost, "to": to, "stops": "2-3"}
    problem, route = town.problem(START, TIME, **options), town.recommend(START, TIME, **options).routes[0]
    every = (stops for length in (2, 3) for stops in permutations(range(len(town.names)), length))
    assert route.cost == pytest.approx(
        min(route_cost(problem, stops) for stops in every if to in (None, stops[-1]))
    )
    assert route.cost == pytest.approx(route_cost(problem, ids(route)))
    assert route.optimal


@pytest.mark.parametrize("cost", ["distance", "time", "wait"])
def test_the_figures_of_a_route_follow_from_its_stops(town, cost):
    advice = town.recommend(START, TIME, cost=cost)
    route, spent, vacant, total = advice.routes[0], 0, 1, 0
    for stop in route.stops:
        spent += stop.leg_m if cost == "distance" else stop.leg_s
        total, vacant = total + vacant * stop.probability * spent, vacant * (1 - stop.probability)
    total += vacant * route.wait_probability * (spent + route.wait_s)
    vacant *= 1 - route.wait_probability
    assert route.cost == pytest.approx(total + vacant * advice.limit, rel=1e-5)
    assert route.pickup_probability == pytest.approx(1 - vacant)
    driven = [sum(metres for _, metres in leg.streets) for leg in town.legs(advice, route)]
    assert driven == pytest.approx([stop.leg_m for stop in route.stops], abs=0.1)


@pytest.mark.parametrize("limit", ["10km", "2km"])
def test_stored_candidates_answer_as_the_search_does(town, places, limit):
    times = [f"2025-06-{20 + row % 2}T{row % 24:02}:30" for row in range(len(places))]
    for place, time, advice in zip(
        places, times, town.recommend_many(places, times, limit=limit), strict=True
    ):
        searched = msr_app.solve(town.problem(place, time, limit=limit), method="search")
        assert (
            advice.routes[0].cost == pytest.approx(searched.cost)
            if advice.routes
            else searched.cost >= advice.limit
        )


@pytest.mark.parametrize("options", [{}, {"cost": "time", "stops": 3}])
def test_a_batch_gives_each_row_its_single_answer_in_order(town, places, options):
    times = [f"2025-06-18T{(7 * row) % 4 + 16}:00" for row in range(len(places))]
    singles = [town.recommend(place, time, **options) for place, time in zip(places, times, strict=True)]
    assert town.recommend_many(places, times, **options) == singles


def test_a_far_row_of_a_batch_gets_a_warning_and_costs_the_others_nothing(town):
    near, far = town.recommend_many([START, START[::-1]], TIME)
    assert (len(near.routes), far.routes) == (1, ())
    assert "swapped" in far.warnings[0]


def test_a_time_with_an_offset_is_put_on_the_citys_clock(town):
    for time in ("2025-06-20T23:30Z", datetime(2025, 6, 20, 23, 30, tzinfo=UTC), "2025-06-21T00:30"):
        assert town.recommend(START, time).slot == "weekend 00:00-01:00"


def test_nothing_within_the_limit_is_said_plainly(town):
    advice = town.recommend(START, TIME, limit="100m")
    assert advice.routes == ()
    assert "No pick-up point is within the limit" in advice.warnings[0]


def test_a_route_past_the_limit_is_not_passed_off_as_good(town):
    advice = town.recommend(START, TIME, limit="1km", stops=5)
    assert not advice.routes[0].within_limit
    assert "not good advice" in advice.warnings[0]


@pytest.mark.parametrize("options", [{"limit": "4km"}, {"cost": "wait", "wait": "5min", "limit": "18min"}])
def test_where_a_route_to_the_destination_fits_the_limit_the_best_such_is_the_answer(town, options):
    constrained = 0
    for to in range(len(town.names)):
        problem = town.problem(START, TIME, to=to, stops="1-3", **options)
        others = set(range(len(town.names))) - {to}
        every = [(*before, to) for length in range(3) for before in permutations(others, length)]
        room = problem.limit - (problem.wait.time if problem.wait else 0)
        fitting = [s for s in every if problem.start[s[0]] + problem.matrix[s[:-1], s[1:]].sum() <= room]
        route = town.recommend(START, TIME, to=to, stops="1-3", **options).routes[0]
        assert route.within_limit == bool(fitting)
        assert route.cost == pytest.approx(min(route_cost(problem, stops) for stops in fitting or every))
        constrained += route.cost > msr_app.solve(problem).cost * (1 + 1e-9)
    assert constrained


def test_a_poor_route_is_called_so_and_comes_with_a_better_place(town):
    assert town.recommend(START, TIME).choices == ()
    advice = town.recommend(START, TIME, limit="1.3km", stops=1)
    assert "best route is poor" in advice.warnings[0]
    assert advice.choices[0].name in advice.warnings[0]
    assert 0 < advice.choices[0].drive_s < advice.choices[0].expected_s < 3600


def test_a_budget_holds_for_the_whole_request(town):
    routes = town.recommend(START, TIME, stops="1-17", each_length=True, cabs=2, budget=1e-6).routes
    assert [len(route.stops) for route in routes] == [*range(1, 18)] * 2
    assert not all(route.optimal for route in routes)


def test_each_length_lets_the_driver_choose(town):
    routes = town.recommend(START, TIME, stops="2-4", each_length=True).routes
    assert routes == tuple(town.recommend(START, TIME, stops=stops).routes[0] for stops in (2, 3, 4))


def test_ties_are_listed(town):
    # With no chance anywhere, every route costs the limit.
    empty = replace(town, point_set=replace(town.point_set, probability=0 * town.point_set.probability))
    routes = empty.recommend(START, TIME, stops=1, ties=True).routes
    assert sorted(map(ids, routes)) == [(point,) for point in range(len(town.names))]


def test_a_destination_may_be_a_location(town):
    point = town.points(TIME)[9]
    assert town.recommend(START, TIME, to=(point.lat + 2e-4, point.lon)) == town.recommend(
        START, TIME, to="9"
    )
    assert "nearest to the destination" in town.recommend(START, TIME, to=START).warnings[0]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"stops": "5-3"}, "least first"),
        ({"stops": 500}, "Lower `stops`"),
        ({"cost": "fuel"}, "distance, time, wait"),
        ({"limit": "10min"}, "not a distance"),
        ({"limit": -1}, "above 0"),
        ({"cost": "time", "limit": "10km"}, "not a time"),
        ({"wait": "5min"}, "Add cost='wait'"),
        ({"cost": "wait", "wait": "1h", "limit": "30min"}, "does not fit"),
        ({"to": 999}, "no point of this model"),
        ({"to": "0,0"}, "far from the map"),
        ({"cabs": 0}, "cabs=0"),
    ],
)
def test_a_bad_option_names_its_cause(town, options, said):
    with pytest.raises(msr_app.MsrError, match=said):
        town.recommend(START, TIME, **options)


def test_times_and_durations_may_be_the_usual_python_objects(town):
    expected = town.recommend(START, "2025-06-18T18:30+01:00", cost="time", limit="20min")
    for time in (np.datetime64("2025-06-18T18:30:00.000000000"), "2025-06-18T19:30 02:00"):
        assert town.recommend_many([START], time, cost="time", limit=timedelta(minutes=20)) == [expected]
