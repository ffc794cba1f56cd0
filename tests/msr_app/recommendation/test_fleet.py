from dataclasses import replace

import pytest

import msr_app
from sample_data.paths import START, TIME


def ids(route):
    return tuple(stop.id for stop in route.stops)


def test_round_robin_goes_through_the_best_route_of_each_source_best_first(town):
    points = len(town.names)
    routes = town.recommend(START, TIME, cabs=points + 2, strategy="round-robin").routes
    assert sorted(route.stops[0].id for route in routes[:points]) == list(range(points))
    assert [route.cost for route in routes[:points]] == sorted(route.cost for route in routes[:points])
    assert list(map(ids, routes[points:])) == list(map(ids, routes[:2]))
    assert ids(routes[0]) == ids(town.recommend(START, TIME).routes[0])


def test_coordination_is_the_default_and_lowers_the_chances_that_earlier_cabs_claim(town):
    advice, alone = town.recommend(START, TIME, cabs=4), town.recommend(START, TIME).routes[0]
    chances = [point.probability for point in town.points(TIME)]
    assert (advice.strategy, [route.cab for route in advice.routes]) == ("coordinated", [1, 2, 3, 4])
    assert advice.routes[0].stops == alone.stops
    assert len(set(map(ids, advice.routes))) > 1
    for stop in advice.routes[1].stops:
        assert (stop.probability < chances[stop.id]) == (stop.id in ids(alone))


def test_a_point_where_passengers_pour_in_bears_many_cabs(town):
    points = replace(town.point_set, arrivals_per_s=1e6 * town.point_set.arrivals_per_s)
    assert len(set(map(ids, replace(town, point_set=points).recommend(START, TIME, cabs=4).routes))) == 1


@pytest.mark.parametrize("strategy", ["coordinated", "round-robin"])
def test_a_fleet_remembers_recent_cabs_and_forgets_old_ones(town, strategy):
    fleet = msr_app.Fleet()
    first, second, later = (
        town.recommend(START, time, fleet=fleet, strategy=strategy).routes[0]
        for time in ("2025-06-18T18:00", "2025-06-18T18:01", "2025-06-25T18:00")
    )
    assert second.cost > first.cost
    assert later == first


def test_a_coordinated_batch_takes_its_cabs_in_the_order_of_their_times(town):
    late, early = town.recommend_many(
        [START] * 2, ["2025-06-18T18:01", "2025-06-18T18:00"], strategy="coordinated"
    )
    assert early.routes[0].cost == pytest.approx(town.recommend(START, TIME).routes[0].cost)
    assert late.routes[0].cost > early.routes[0].cost


@pytest.mark.parametrize("strategy", ["coordinated", "round-robin", "independent"])
def test_cabs_combine_with_every_other_option(town, strategy):
    options = {"cost": "wait", "to": 3, "stops": "2-3", "each_length": True, "ties": True, "limit": "2h"}
    routes = town.recommend(START, TIME, cabs=2, strategy=strategy, **options).routes
    assert [(route.cab, len(route.stops), route.stops[-1].id) for route in routes] == [
        (cab, stops, 3) for cab in (1, 2) for stops in (2, 3)
    ]
