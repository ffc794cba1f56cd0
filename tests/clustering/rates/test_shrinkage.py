from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from clustering.rates.likeness import WeeklyDemand, likeness_of
from clustering.rates.shrinkage import Shrinkage
from clustering.settings import PoolingSettings
from msr_core.errors import MsrError
from msr_core.slots import HOURS, WEEK_HOURS, clock_hours, slot_name, slot_of, slots_of

POOLING = PoolingSettings()
DAY, HOUR = np.divmod(np.arange(WEEK_HOURS), HOURS)


def test_slots_follow_the_citys_clock_through_daylight_saving():
    times = pd.Series(pd.to_datetime(["2008-11-01T06:30Z", "2008-11-02T08:30Z", "2008-11-02T09:30Z"]))
    slots = slots_of(clock_hours(times, "America/Los_Angeles"))
    assert [slot_name(slot) for slot in slots] == ["weekday 23:00-24:00", *["weekend 01:00-02:00"] * 2]
    assert slot_of(datetime(2008, 10, 31, 23, 30)) == slots[0]


def test_thick_counts_stand_and_thin_ones_are_shrunk(apart, calendar):
    passes, hails = np.full((WEEK_HOURS, 8), 100.0), np.full((WEEK_HOURS, 8), 10.0)
    passes[18, :2], hails[18, :2] = [10_000, 2], [4000, 2]
    rate, evidence = calendar(500).probabilities(apart(8), hails, passes)
    assert rate[18, 0] == pytest.approx(0.4, abs=0.04)
    assert 0.09 < rate[18, 1] < 0.4
    assert evidence[18, 0] > 10 * evidence[18, 1]


def test_shrinkage_beats_raw_rates_on_thin_counts(apart, calendar):
    random = np.random.default_rng(0)
    truth = random.uniform(0.05, 0.3, 40) * (1 + 0.5 * np.sin(HOUR * np.pi / 12))[:, None]
    passes = np.full(truth.shape, 12)
    hails = random.binomial(passes, truth)
    shrunk = calendar(1).probabilities(apart(40), hails, passes).rate
    assert np.abs(shrunk - truth).mean() < 0.4 * np.abs(hails / 12 - truth).mean()


def test_arrival_rates_are_per_hour_of_data(apart, calendar):
    hours_seen = np.where(DAY < 5, 10.0, 2.0)
    arrivals = calendar(hours_seen).arrivals_per_s(apart(1), 6 * hours_seen[:, None])
    assert 3600 * arrivals == pytest.approx(6)


def test_a_point_borrows_its_busy_hours_from_the_points_around_it(discs, calendar):
    points = discs((0, 0), (300, 0), (9000, 0), (20_000, 0))
    fares = np.tile([20.0, 0.02, 0.02, 200.0], (WEEK_HOURS, 1))
    fares[HOUR == 22, 0] = 200
    _, beside, far, _ = calendar(1).arrivals_per_s(points, fares)[22]
    assert beside > 1.5 * far


@pytest.mark.parametrize("weekend", [(5, 6), (4, 5), (3, 4)])
def test_the_weekend_and_its_nights_are_learnt_on_whichever_days_they_fall(apart, weekend):
    first, last = weekend
    working = ~np.isin(DAY, weekend)
    per_hour = np.full((WEEK_HOURS, 12), 6.0)
    per_hour[working & (HOUR >= 6) & (HOUR < 11), :6] = 24
    per_hour[np.isin(DAY, (first - 1, first)) & (HOUR >= 20), 6:] = 24
    points, fares = apart(12), np.random.default_rng(0).poisson(2 * per_hour)
    hour, point = (each.repeat(fares.ravel()) for each in np.indices(fares.shape).reshape(2, -1))
    seen = np.full(WEEK_HOURS, 2.0)
    likeness = likeness_of(WeeklyDemand.of(points.lat[point], points.lon[point], hour), seen, POOLING)
    assert (np.diag(likeness) == 1).all()
    assert 0 <= likeness.min() < likeness.max() == 1
    mornings = likeness[first * HOURS + 8, 8::HOURS]
    assert mornings[last] > 3 * mornings[working[::HOURS]].max()
    found = 3600 * Shrinkage(likeness, seen, POOLING).arrivals_per_s(points, fares)
    for hour, some in ((8, slice(6)), (22, slice(6, 12))):
        assert found[hour::HOURS, some].mean(axis=1) == pytest.approx(
            per_hour[hour::HOURS, some.stop - 1], rel=0.25
        )


def test_a_strength_of_nothing_is_refused():
    with pytest.raises(MsrError, match="district_m"):
        PoolingSettings(district_m=0)
