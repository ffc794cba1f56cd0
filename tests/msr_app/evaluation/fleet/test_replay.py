"""Hand-made shifts on the town's map."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import msr_app
from msr_app.cruising.routes import cruising_hour
from msr_app.evaluation.fleet.passengers import Passengers
from msr_app.evaluation.fleet.replay import Replay, Setup
from msr_app.evaluation.fleet.shifts import Stretches, shifts_of
from msr_app.evaluation.fleet.sizes import FleetSize, fleet_sizes
from msr_app.evaluation.streets.habits import PART_HOURS, Habits
from msr_app.recommendation.query import make_query

STRATEGIES = [
    "coordinated-cruise",
    "independent-cruise",
    "coordinated",
    "round-robin",
    "independent",
    "habits",
]
HOUR = 18
USUAL = {"start": 0.0, "end": 1.0, "metres": 100.0} | dict.fromkeys(
    ("hailed", "dispatched", "waited", "round_corner"), False
)


@pytest.fixture(scope="module")
def setup(town):
    edges = town.network.edge_count
    habits = Habits.of(csr_array((24 // PART_HOURS * edges, edges)), town.network)
    return Setup(town, make_query(town, {}), habits, msr_app.FleetSettings())


@pytest.fixture(scope="module")
def street(town):
    return int(town.shortest.goals.edge[0])


def drive(cab, edge, enter_s, seconds=10, **fields):
    return USUAL | {"cab_key": cab, "edge": edge, "enter_s": enter_s, "leave_s": enter_s + seconds} | fields


def hail(cab, edge, time_s, **fields):
    return drive(cab, edge, time_s - 5, 5, end=0.5, hailed=True) | fields


def shift_of(*rows):
    (shift,) = shifts_of([(pd.DataFrame(rows), pd.DataFrame({"clock_hour": [HOUR], "begin_s": [0.0]}))])
    return shift


def taken_at(shift, edge, times_s, patience_s=300):
    """The times at which a cab that passes the middle of an edge would find somebody."""
    times_s, ones = np.array(times_s, float), np.ones(len(times_s))
    driven = Stretches(np.full(len(times_s), edge), 0 * ones, ones, times_s - 1, times_s + 1)
    return [time_s for time_s, _ in Passengers(shift, patience_s).met(driven)]


def run(setup, shift, replaced, strategy="habits"):
    advised, others = Replay(setup, shift, Passengers(shift, 300), strategy).run(replaced)
    return advised[:, 1].tolist(), others


def test_a_passenger_can_be_taken_on_their_own_street_and_within_their_patience():
    shift = shift_of(hail(0, 7, 1000))
    assert taken_at(shift, 7, [690, 710, 1290, 1310]) == [710, 1290]
    assert taken_at(shift, 8, [1000]) == []


def test_nobody_stood_there_when_a_real_empty_cab_drove_past():
    assert taken_at(shift_of(hail(0, 7, 1000), drive(1, 7, 895)), 7, [890, 910]) == [910]


def test_nobody_stood_there_while_a_real_cab_waited():
    assert taken_at(shift_of(hail(0, 7, 1000, enter_s=700, waited=True)), 7, [990, 1010]) == [1010]


def test_a_fare_just_round_a_corner_was_hailed_before_the_turn():
    shift = shift_of(drive(0, 6, 985), hail(0, 7, 1000, round_corner=True))
    assert shift.fares[["edge", "fraction", "time_s"]].to_numpy().tolist() == [[6, 1, 995]]


def test_a_duty_holds_the_hailed_fares_but_no_break_and_no_dispatched_fare():
    shift = shift_of(
        hail(0, 7, 105),
        drive(0, 8, 1000),
        drive(0, 9, 1010, 990),
        drive(0, 10, 2000, dispatched=True),
        drive(0, 11, 2100),
    )
    assert shift.duties[["from_s", "until_s"]].to_numpy().tolist() == [
        [100, 1010],
        [2000, 2010],
        [2100, 2110],
    ]
    assert shift.fares[["fare_s", "free_edge"]].to_numpy().tolist() == [[895, 8]]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_under_every_strategy_the_first_cab_takes_the_passenger_and_the_robbed_one_has_no_fare(
    setup, town, strategy
):
    street = int(np.setdiff1d(np.arange(20), town.shortest.goals.edge)[0])
    shift = shift_of(hail(0, street, 1000), drive(1, street, 800, 100, start=0.49, end=0.495))
    assert run(setup, shift, [1, 1], strategy) == ([1, 0], 0)


def test_a_replaced_cabs_passenger_goes_to_the_next_real_cab_which_then_misses_its_own(setup):
    rows = hail(0, 7, 1000), drive(1, 7, 1100), hail(1, 8, 1200), drive(2, 8, 1300)
    shift = shift_of(*rows)
    shift = replace(shift, duties=shift.duties[shift.duties["cab"] != 0])
    assert run(setup, shift, [0]) == ([0], 2)
    assert run(setup, replace(shift, duties=shift.duties[:0]), [0, 2]) == ([0, 0], 1)


def test_a_robbed_cab_searches_on_and_competes(setup, street):
    rows = hail(0, street, 1000), drive(0, 3, 2000), drive(1, street, 800, 100, start=0.49, end=0.495)
    shift = shift_of(*rows, hail(2, street, 1200, end=0.6))
    # The advised cab takes the first passenger, and the cab that it robbed finds the second just ahead.
    shift = replace(shift, duties=shift.duties[shift.duties["cab"] == 1])
    assert run(setup, shift, [1, 2]) == ([1, 0], 1)


def test_an_advised_cab_drives_the_products_cruise_for_as_long_as_it_is_on_duty(setup, town, street):
    shift = shift_of(hail(0, 0, 3000), drive(1, street, 0, 200))
    hour = cruising_hour(town, shift.week_hour(0), "distance", setup.query.limit)
    plan = hour.plan([street], [0.0])
    along_s, along_m = (np.cumsum(each[plan.edges] * plan.shares) for each in (hour.seconds, hour.guide.cost))
    advised, _ = Replay(setup, shift, Passengers(shift, 300), "coordinated-cruise").run([1])
    assert advised[0].tolist() == [pytest.approx(np.interp(200, along_s, along_m)), 0]


def test_a_smaller_fleet_is_part_of_a_larger_one_which_may_outnumber_the_real_cabs():
    shift = shift_of(*(hail(cab, 7, 1000) for cab in range(20)))
    tiny, half, double = (
        size.replaced(shift) for size in (FleetSize(share=0.01), FleetSize(share=0.5), FleetSize(40))
    )
    assert (len(tiny), len(half), np.bincount(double).tolist()) == (1, 10, [2] * 20)
    assert tiny[0] in half


def test_shares_are_read_in_every_usual_form():
    assert [size.share for size in fleet_sizes((), "All, 10%,0.1,2.5%")] == [0.025, 0.1, 1]
    assert fleet_sizes(3, 0.5) == [FleetSize(3), FleetSize(share=0.5)]


@pytest.mark.parametrize("advised", ["", "10", "0%", "120%", "nan", "most", 10, [0.1, None]])
def test_what_is_no_share_is_refused(advised):
    with pytest.raises(msr_app.MsrError, match="not a share of the real fleet"):
        fleet_sizes((), advised)


def test_an_hour_whose_hails_all_lay_off_the_map_is_no_shift():
    hours = pd.DataFrame({"clock_hour": [HOUR, HOUR + 5], "begin_s": [0.0, 5 * 3600.0]})
    assert shifts_of([(pd.DataFrame([drive(0, 7, 100)]), hours)]) == []
