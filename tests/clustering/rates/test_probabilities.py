from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from clustering.fitting import fit_estimated
from clustering.passes.from_trips import count_ends
from clustering.rates.shrinkage import Basis, basis_of, shrunk_arrivals, shrunk_probabilities
from clustering.rates.wait_hazard import PIECE_STARTS_S, fit_hazard, seconds_in_pieces
from clustering.settings import PoolingSettings, SupplySettings
from msr_core.slots import SLOTS, clock_hours, slot_name, slot_of, slots_of

POOLING = PoolingSettings()


def test_slots_follow_the_citys_clock_through_daylight_saving():
    times = pd.Series(pd.to_datetime(["2008-11-01T06:30Z", "2008-11-02T08:30Z", "2008-11-02T09:30Z"]))
    slots = slots_of(clock_hours(times, "America/Los_Angeles"))
    assert [slot_name(slot) for slot in slots] == ["weekday 23:00-24:00", *["weekend 01:00-02:00"] * 2]
    assert slot_of(datetime(2008, 10, 31, 23, 30)) == slots[0]


def test_thick_counts_stand_and_thin_ones_are_shrunk():
    passes, hails = np.full((SLOTS, 2), 100.0), np.full((SLOTS, 2), 10.0)
    passes[18], hails[18] = [10_000, 2], [4000, 2]
    thick, thin = shrunk_probabilities(hails, passes, POOLING)[18]
    assert thick == pytest.approx(0.4, abs=0.01)
    assert 0.1 < thin < 0.5


def test_pooling_beats_raw_rates_on_thin_counts():
    random = np.random.default_rng(0)
    truth = random.uniform(0.05, 0.3, 40) * (1 + 0.5 * np.sin(np.arange(SLOTS) * np.pi / 12))[:, None]
    passes = np.full(truth.shape, 12)
    hails = random.binomial(passes, truth)
    assert (
        np.abs(shrunk_probabilities(hails, passes, POOLING) - truth).mean()
        < 0.4 * np.abs(hails / 12 - truth).mean()
    )


def test_a_slot_with_no_data_says_what_it_fell_back_on():
    passes = np.zeros((SLOTS, 2))
    passes[18, 0] = 100
    basis = basis_of(passes)
    assert [basis[18, 0], basis[42, 0], basis[3, 0], basis[18, 1]] == list(Basis)
    assert shrunk_probabilities(passes / 5, passes, POOLING) == pytest.approx(0.2)


def test_arrival_rates_are_per_hour_of_data():
    fares, hours_seen = np.full((SLOTS, 1), 60.0), np.repeat([10.0, 2.0], 24)
    assert 3600 * shrunk_arrivals(fares, hours_seen, POOLING)[[0, 24], 0] == pytest.approx([6, 30])


def test_the_chance_in_a_wait_allows_for_cabs_that_gave_up():
    random = np.random.default_rng(0)
    fare_s, patience_s = random.exponential(1200, 20_000), random.uniform(0, 900, 20_000)
    waited_s, fares = np.zeros((2, SLOTS, 1, len(PIECE_STARTS_S)))
    waited_s[0, 0] = seconds_in_pieces(np.minimum(fare_s, patience_s)).sum(axis=0)
    np.add.at(fares[0, 0], np.searchsorted(PIECE_STARTS_S, fare_s[fare_s < patience_s]) - 1, 1)
    waiting = fit_hazard(waited_s, fares, POOLING)
    assert waiting.chances(0, 600)[0] == pytest.approx(1 - np.exp(-0.5), abs=0.015)
    assert waiting.chances(0, 0)[0] == 0


@pytest.fixture
def estimate(at, discs):
    """Chances at two far points with 200 pick-ups each, given the drop-offs at each."""

    def ends(counts):
        lat, lon = at((0, 0), (9000, 0))
        return pd.DataFrame({"lat": lat.repeat(counts), "lon": lon.repeat(counts), "slot": 8})

    def fit(dropoffs, *, stand=False):
        points, pickups = discs((0, 0), (9000, 0)), ends([200, 200])
        pickups["at_stand"] = stand & (pickups.index >= 200)
        counted = count_ends(pickups, ends(dropoffs), points, SupplySettings())
        return fit_estimated(points, counted, np.ones(SLOTS), POOLING, SupplySettings())

    return fit


def test_more_dropoffs_nearby_mean_more_rivals_and_a_lower_estimate(estimate):
    few, many = estimate([20, 380]).probability[8]
    assert 0 < many < 0.8 * few < 1


def test_records_without_dropoffs_do_not_inflate_the_estimate(estimate):
    assert estimate([0, 0]).probability[8] == pytest.approx(estimate([200, 200]).probability[8])


def test_fares_at_a_stand_are_had_by_waiting_and_not_by_passing(estimate):
    points = estimate([200, 200], stand=True)
    assert points.probability[8, 1] < 0.1 * points.probability[8, 0]
    assert np.ptp(points.waiting.chances(8, 600)) < 1e-9
