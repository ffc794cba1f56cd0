import numpy as np
import pandas as pd
import pytest

from clustering.fitting import fit_estimated, fit_observed
from clustering.passes.counts import Counts
from clustering.passes.from_trips import count_ends
from clustering.points import Basis
from clustering.rates.wait_hazard import PIECE_STARTS_S, seconds_in_pieces
from clustering.settings import SupplySettings
from msr_core.slots import WEEK_HOURS

PASS_S = 180.0


@pytest.fixture
def observe(apart, calendar):
    """Fit to passes and hails, and to the same waits in every hour: (seconds of the stay, whether it found a fare)."""

    def fit(passes, hails, waits=(), weeks=1):
        passes, hails = (
            np.broadcast_to(each, (WEEK_HOURS, np.shape(passes)[-1])) for each in (passes, hails)
        )
        waited_s, fares = np.zeros((2, *passes.shape, len(PIECE_STARTS_S)))
        for stay_s, fare in waits:
            waited_s += seconds_in_pieces(PASS_S, stay_s)
            fares[..., np.searchsorted(PIECE_STARTS_S, stay_s) - 1] += fare
        counts, points = Counts(passes, hails, waited_s, fares), passes.shape[1]
        return fit_observed(apart(points), np.zeros(points, bool), counts, calendar(weeks), PASS_S)

    return fit


def test_a_slot_with_no_data_says_what_it_fell_back_on(observe):
    passes = np.zeros((WEEK_HOURS, 2))
    passes[18, 0] = 100
    points = observe(passes, passes / 5)
    assert [points.basis[18, 0], points.basis[42, 0], points.basis[3, 0], points.basis[18, 1]] == list(Basis)
    assert ((points.probability > 0.17) & (points.probability < 0.2)).all()


def test_data_with_no_hail_and_no_wait_promises_nothing(observe):
    points = observe([5.0], [0.0])
    assert not points.probability.any()
    assert not points.waiting.chances(0, 600).any()
    assert 0 < points.interval(0)[1][0] < 0.05


def test_intervals_hold_the_truth_and_are_wider_at_thin_points(observe):
    random = np.random.default_rng(0)
    truth, passes = (
        random.uniform(0.05, 0.3, 100) * random.gamma(40, 1 / 40, (WEEK_HOURS, 100)),
        np.tile([1, 50], 50),
    )
    low, high = observe(passes, random.binomial(passes, truth)).interval(100)
    assert ((low < truth[100]) & (truth[100] < high)).mean() > 0.85
    assert (high - low)[::2].mean() > 2 * (high - low)[1::2].mean()


def test_a_wait_is_quoted_for_its_own_length_and_allows_for_cabs_that_gave_up(observe):
    random = np.random.default_rng(0)
    fare_s, patience_s = PASS_S + random.exponential(1200, 8000), random.uniform(PASS_S, 1100, 8000)
    waiting = observe(
        [9000.0], [0.0], zip(np.minimum(fare_s, patience_s), fare_s < patience_s, strict=True)
    ).waiting
    assert waiting.chances(0, 600)[0] == pytest.approx(1 - np.exp(-420 / 1200), abs=0.015)
    assert waiting.chances(0, PASS_S)[0] == 0


def test_cabs_that_were_called_do_not_promise_more_passengers_than_arrive(observe):
    corner, stand = observe([50.0, 50.0], [3.0, 0.0], [(240, True)], weeks=20).waiting.chances(3, 600)
    assert corner == pytest.approx(1 - np.exp(-4 / 20 * 10 / 60), rel=0.1)
    assert stand == pytest.approx(1 - np.exp(-10 / 20 * 10 / 60), rel=0.1)


@pytest.fixture
def estimate(at, discs, calendar):
    """Probabilities at two far points with 200 pick-ups each, given the drop-offs at each."""

    def ends(counts):
        lat, lon = at((0, 0), (9000, 0))
        return pd.DataFrame({"lat": lat.repeat(counts), "lon": lon.repeat(counts), "period": 8})

    def fit(dropoffs, *, stand=False):
        points, pickups = discs((0, 0), (9000, 0)), ends([200, 200])
        pickups["at_stand"] = stand & (pickups.index >= 200)
        counted = count_ends(pickups, ends(dropoffs), WEEK_HOURS, points, SupplySettings())
        return fit_estimated(
            points, counted, calendar(10 * (np.arange(WEEK_HOURS) == 8)), PASS_S, SupplySettings()
        )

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
