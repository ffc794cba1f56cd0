import numpy as np
import pandas as pd
import pytest

from clustering.fitting import fit_observed
from clustering.passes.counts import count_passes
from clustering.settings import PassSettings
from clustering.wait_check import tally_waits
from msr_core.slots import WEEK_HOURS

SETTINGS = PassSettings()


@pytest.fixture(scope="module")
def stays(drive):
    """Cabs that stand at the origin until a fare comes, after 3 minutes and then at a steady rate, or give up."""

    def table(mean_s, seed, count=4200):
        random = np.random.default_rng(seed)
        fare_s, patience_s = 180 + random.exponential(mean_s, count), random.uniform(180, 1200, count)
        vacant = drive((0, 0, 0), (1, 0, 0)).iloc[[0, 1] * count]
        seconds = np.column_stack([np.zeros(count), np.minimum(fare_s, patience_s)]).ravel()
        pickup = np.column_stack([np.zeros(count, bool), fare_s < patience_s]).ravel()
        vacant = vacant.assign(time=pd.to_datetime(seconds, unit="s", utc=True), pickup=pickup)
        return vacant, np.zeros(2 * count, np.int64)

    return table


@pytest.fixture(scope="module")
def fit(stays, discs, calendar):
    def fitted(weeks):
        point, no_queue = discs((0, 0)), np.zeros(1, bool)
        counts = count_passes(*stays(600, 0), WEEK_HOURS, point, no_queue, SETTINGS)
        return fit_observed(
            point, no_queue, counts, calendar(weeks * (np.arange(WEEK_HOURS) == 0)), SETTINGS.pass_s
        )

    return fitted


@pytest.mark.parametrize("mean_s", [600, 200])
def test_the_check_finds_the_true_probability_though_cabs_give_up(stays, fit, mean_s):
    tally = tally_waits(*stays(mean_s, 1), fit(100), SETTINGS, 600)
    (found,) = (tally + tally).bins()
    assert (found.low, found.waits) == (0.4, 8400)
    assert found.gave_up > 1000
    assert found.predicted == pytest.approx(1 - np.exp(-420 / 600), abs=0.02)
    assert found.observed == pytest.approx(1 - np.exp(-420 / mean_s), abs=0.02)
    assert not tally.bins(held_down=True)


def test_quotes_that_the_arrivals_held_down_can_be_set_apart(stays, fit):
    tally = tally_waits(*stays(600, 1), fit(100_000), SETTINGS, 600)
    assert tally.bins(held_down=True) == tally.bins()
    assert tally.bins()[0].predicted < 0.05
    assert not tally.bins(held_down=False)
