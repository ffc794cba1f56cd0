"""Replays of the simulated town in which people hail along the streets."""

from dataclasses import replace

import pytest

import msr_app
from msr_app.evaluation.fleet.passengers import Passengers
from msr_app.evaluation.fleet.replay import Replay, Setup
from msr_app.evaluation.fleet.shifts import shifts_of, vacant_driving
from msr_app.evaluation.groups import Groups
from msr_app.evaluation.observing import Observer
from msr_app.evaluation.report import text
from msr_app.evaluation.scores import LEAST_FARES
from msr_app.recommendation.query import make_query
from msr_app.training.selection import Selection
from sample_data.paths import TOWN
from sample_data.simulation import write_fleet
from sample_data.street_hails import simulate_street_hails

UNSEEN = {"since": "2025-06-11", "hours": "16-20", "starts": 20}


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("streets")
    write_fleet(folder / "fleet.csv.gz", simulate_street_hails(days=5).fixes)
    return msr_app.ingest(folder / "fleet.csv.gz", folder / "ingested")


@pytest.fixture(scope="module")
def model(data):
    return msr_app.build(data, roads=TOWN, until="2025-06-10")


@pytest.fixture(scope="module")
def found(model, data):
    return msr_app.evaluate(model, data, cabs=1, advised="all", patience="20min", **UNSEEN)


def whole_fleet(found):
    return {each.strategy: each for each in found.fleet if each.share == 1}


def test_with_no_cab_replaced_the_real_cabs_take_their_real_fares(model, data):
    observer = Observer(model, Groups([0]), 1, None)
    selection = Selection(data, data.tz, hours=(23, 0, 1))
    shifts = shifts_of([vacant_driving(selection, 0, observer.matcher, observer.counter)])
    assert {tuple(shift.clock_hours % 24) for shift in shifts} >= {(23,), (0, 1)}
    setup = Setup(model, make_query(model, {}), None, msr_app.FleetSettings())
    fares = [Replay(setup, shift, Passengers(shift, 1800), "habits").run([])[1] for shift in shifts]
    assert fares == [shift.real[:, 1].sum() for shift in shifts]
    assert sum(fares) == pytest.approx(len(selection.pickups(0)), rel=0.03)


def test_no_strategy_serves_more_passengers_than_there_were(found):
    scores = whole_fleet(found)
    real = scores.pop("real")
    assert len(scores) == 6
    assert all(0 < each.fares <= real.fares and each.others_fares == 0 for each in scores.values())


def test_a_whole_fleet_does_better_coordinated_than_independent_or_by_habit(found):
    scores = whole_fleet(found)
    coordinated, habits = scores["coordinated-cruise"], scores["habits"]
    assert coordinated.empty_m_per_fare < scores["independent-cruise"].empty_m_per_fare
    assert coordinated.saving_over_habits == pytest.approx(
        1 - coordinated.empty_m_per_fare / habits.empty_m_per_fare
    )
    low, high = coordinated.saving_over_habits_interval
    assert max(low, 0) < coordinated.saving_over_habits < high
    assert coordinated.fares_interval[0] < coordinated.fares < coordinated.fares_interval[1]


def test_more_patient_passengers_are_found_more_often(found):
    fares = [each.fares for each in found.fleet_by_patience if each.strategy == "habits"]
    assert fares[0] < fares[-1]


def test_a_handful_of_fares_gives_no_comparison_in_json_text_or_page(found, tmp_path):
    few = replace(found, fleet=tuple(each for each in found.fleet if each.share is None))
    for row in few.to_dict()["fleet"]:
        assert row["fares"] < LEAST_FARES
        assert [name for name in row if ("saving" in name or "more" in name) and row[name] is not None] == []
    for section in text.sections(few)[-2:]:
        assert "%" not in str([section.rows, section.after])
    pages = []
    for each in (found, few):
        each.write_html(tmp_path / "r.html")
        pages.append("Empty distance per fare by strategy" in (tmp_path / "r.html").read_text())
    assert pages == [True, False]


def test_a_model_without_street_rates_replays_its_points_alone(model, data):
    old = replace(model, block_rates=None)
    found = msr_app.evaluate(old, data, advised=0.5, **UNSEEN | {"hours": "18-19"})
    assert [each.strategy for each in found.fleet] == [
        "coordinated",
        "round-robin",
        "independent",
        "habits",
        "real",
    ]
