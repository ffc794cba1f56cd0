from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msr_app
from msr_app.fleet.claims import ClaimTable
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


BOTH = pytest.mark.parametrize("kind", ["recommend", "cruise"])
EVENING = datetime.fromisoformat(TIME)


def way(route):
    return ids(route) if hasattr(route, "stops") else tuple(route.walk.path.edges)


@BOTH
def test_times_that_fall_coordinate_as_well_as_times_that_rise(town, kind):
    def ways(step):
        fleet, times = msr_app.Fleet(), (EVENING + timedelta(seconds=step * cab) for cab in range(20))
        return [way(getattr(town, kind)(START, time, fleet=fleet).routes[0]) for time in times]

    assert len(set(ways(-1))) >= len(set(ways(1))) - 1 > 5


@BOTH
def test_a_cab_that_polls_counts_once_and_keeps_its_route(town, kind):
    fleet, ask = msr_app.Fleet(), getattr(town, kind)
    polls = [
        ask(START, EVENING + timedelta(seconds=10 * n), cab_id=7, fleet=fleet).routes[0] for n in range(18)
    ]
    assert set(map(way, polls)) == {way(ask(START, TIME).routes[0])}
    (claim,) = fleet.claims()
    assert (claim.cab_id, claim.fares) == ("7", pytest.approx(polls[0].pickup_probability, abs=0.01))
    assert (fleet.release(7), fleet.release(7), fleet.claims()) == (True, False, [])
    assert ask(START, TIME, fleet=fleet).routes[0].cost == pytest.approx(polls[0].cost)


@BOTH
@pytest.mark.parametrize(("switch_gain", "kept"), [(0.9, True), (1e-9, False)])
def test_a_cab_leaves_its_route_only_for_a_clearly_better_one(town, kind, switch_gain, kept):
    fleet, ask = msr_app.Fleet(msr_app.FleetSettings(switch_gain=switch_gain)), getattr(town, kind)
    ask(START, TIME, cab_id="crowd", cabs=3, fleet=fleet)
    first = ask(START, TIME, cab_id="a", fleet=fleet).routes[0]
    fleet.release("crowd")
    again = ask(START, TIME, cab_id="a", fleet=fleet)
    assert (way(again.routes[0]) == way(first), again.routes[0].kept) == (kept, kept)
    assert "ran out" not in " ".join(again.warnings)


@BOTH
def test_a_cab_that_drives_its_route_is_given_the_rest_of_it(town, kind):
    fleet, ask = msr_app.Fleet(msr_app.FleetSettings(switch_gain=0.9)), getattr(town, kind)
    advice = ask(START, TIME, cab_id="a", fleet=fleet)
    first, (here, ahead) = advice.routes[0], np.array(town.legs(advice, advice.routes[0])[1].line[:2])
    heading = np.degrees(np.arctan2((ahead - here)[1] * np.cos(np.radians(here[0])), (ahead - here)[0]))
    later = ask((here + ahead) / 2, EVENING + timedelta(minutes=2), heading=heading, cab_id="a", fleet=fleet)
    passed = 1 if kind == "recommend" else first.walk.step_starts[1]
    assert way(later.routes[0])[: len(way(first)) - passed] == way(first)[passed:]


@given(
    st.lists(st.tuples(st.integers(0, 60), st.integers(0, 4), st.booleans()), max_size=40),
    st.sampled_from([0, 1]),
)
def test_the_totals_of_claims_are_those_of_the_live_ones(steps, step_s):
    table, live = ClaimTable(20_000, step_s), {}
    for time_s, place, removing in steps:
        if removing and live:
            table.remove(min(live))
            del live[min(live)]
        else:
            live[table.add(time_s, np.full(300, time_s + 20), place, np.full(300, 0.01))] = time_s, place
        for asked in (10, 30, time_s):
            expected = np.bincount(
                [at for since, at in live.values() if since <= asked < since + 20], minlength=5
            )
            assert table.totals(asked, 5) == pytest.approx(3 * expected)


def test_a_fleet_s_memory_is_bounded(town):
    fleet = msr_app.Fleet(msr_app.FleetSettings(max_cabs=3))
    town.cruise_many([START] * 5, TIME, cab_ids=list("abcde"), fleet=fleet)
    assert [claim.cab_id for claim in fleet.claims()] == list("cde")
    table = ClaimTable(100)
    for _ in range(1000):
        table.add(0, np.ones(10), 0, np.ones(10))
    assert 100 <= table.totals(0, 1)[0] <= 1200


def test_a_crowds_cruises_find_more_once_the_guide_knows_of_its_claims(town):
    def fares(guide_cruises):
        fleet = msr_app.Fleet({"guide_cruises": guide_cruises})
        return [route.pickup_probability for route in town.cruise(START, TIME, cabs=30, fleet=fleet).routes]

    renewed, stale = fares(5), fares(1000)
    assert renewed[:5] == stale[:5]
    assert sum(renewed) > sum(stale)
