"""The town in which people hail along the streets, from its traces to the verdict."""

from dataclasses import replace

import numpy as np
import pytest

import msr_app
from msr_core.projection import distance_m
from msr_core.slots import SLOT_OF_WEEK_HOUR, SLOTS
from sample_data.paths import TOWN
from sample_data.simulation import write_fleet
from sample_data.street_hails import simulate_street_hails


@pytest.fixture(scope="module")
def run():
    return simulate_street_hails()


@pytest.fixture(scope="module")
def data(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("streets")
    write_fleet(folder / "fleet.csv.gz", run.fixes)
    return msr_app.ingest(folder / "fleet.csv.gz", folder / "ingested")


@pytest.fixture(scope="module")
def model(data):
    return msr_app.build(data, roads=TOWN, holdout=0.2)


def test_the_rates_of_the_blocks_are_recovered(run, model):
    network, blocks, truth = model.network, model.blocks, list(run.blocks.values())
    ends = np.array([[each.start.lat, each.start.lon, each.end.lat, each.end.lon] for each in truth])[
        :, :, None
    ]
    source, target = network.source[blocks.first_edge], network.target[blocks.last_edge]
    off_m = sum(
        distance_m(ends[:, at], ends[:, at + 1], network.lat[node], network.lon[node])
        for at, node in ((0, source), (2, target))
    )
    known = off_m.min(axis=1) < 1
    passed = np.array([each.passed for each in truth])[known].T
    by_hour = np.array([model.block_rates.measured(hour)[off_m.argmin(axis=1)[known]] for hour in range(168)])
    by_slot = np.array([by_hour[slot == SLOT_OF_WEEK_HOUR].mean(axis=0) for slot in range(SLOTS)])
    true, fitted = (
        (each * passed).sum(axis=0) / np.maximum(passed.sum(axis=0), 1)
        for each in (np.array([each.chance for each in truth])[known].T, by_slot)
    )
    driven = passed.sum(axis=0) > 100
    busy, quiet = driven & (true > 0.05), driven & (true < 0.05)
    assert (known.mean() > 0.9, busy.sum() > 10, quiet.sum() > 100) == (True, True, True)
    assert np.corrcoef(true[driven], fitted[driven])[0, 1] > 0.9
    assert fitted[busy].mean() == pytest.approx(true[busy].mean(), rel=0.15)
    assert fitted[quiet].mean() == pytest.approx(true[quiet].mean(), rel=0.15)
    assert not model.block_rates.hazard[network.motorway[blocks.first_edge]].any()


def test_the_cruise_beats_the_drivers_and_keeps_its_promise_before_judges_that_err_little(model, data):
    found = msr_app.evaluate(model, data, starts=1500)
    cruise, *others = (each.metres for each in found.streets.routes)
    assert cruise.saving_interval[0] > 0.2
    assert all(cruise.expected < each.expected for each in others)
    assert cruise.promised == pytest.approx(cruise.expected, rel=0.1)
    assert abs(found.streets.judge_error_m) < 0.15
    assert found.verdict.startswith("The advice beats the real drivers.")


def test_a_cruise_that_is_planned_on_wrong_rates_is_caught(model, data):
    rates = model.block_rates
    wrong = replace(rates, hazard=rates.hazard[::-1], cautious_hazard=rates.cautious_hazard[::-1])
    found = msr_app.evaluate(replace(model, block_rates=wrong), data, starts=300)
    assert found.streets.routes[0].metres.expected > 1.15 * found.streets.routes[0].metres.promised
    assert not found.verdict.startswith("The advice beats")
