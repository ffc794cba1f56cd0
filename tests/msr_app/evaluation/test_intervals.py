import numpy as np
import pytest

from msr_app.evaluation.groups import Groups, interval, row_weights
from msr_app.evaluation.real_driving import mean_up_to, share_within


def test_searches_that_broke_off_do_not_shorten_the_drivers_mean():
    fare_m, broke_m = np.random.default_rng(0).exponential(3000, (2, 50_000))
    seen = np.minimum(fare_m, broke_m), fare_m < broke_m
    assert mean_up_to(5000, *seen) == pytest.approx(np.minimum(fare_m, 5000).mean(), rel=0.02)
    assert share_within(5000, *seen) == pytest.approx((fare_m < 5000).mean(), abs=0.01)


def test_an_interval_covers_the_truth_19_times_in_20_though_each_day_has_its_own_level():
    random, day = np.random.default_rng(0), np.repeat(np.arange(6), 20)
    weights = row_weights(day, 6)
    bounds = [interval(weights @ (random.normal(size=6)[day] + random.normal(size=120))) for _ in range(1000)]
    assert np.mean([low < 0 < high for low, high in bounds]) == pytest.approx(0.95, abs=0.02)


def test_a_group_without_rows_does_not_narrow_an_interval():
    values, group = np.array([1.0, 2, 6]), np.arange(3)
    assert interval(row_weights(group, 10) @ values) == pytest.approx(
        interval(row_weights(group, 3) @ values)
    )
    assert interval(row_weights(0 * group, 10) @ values) is None


def test_many_days_are_dealt_into_runs_of_neighbours():
    days = np.arange(100, 130)
    assert Groups(days).of(days * 24 + 5).tolist() == np.repeat(np.arange(10), 3).tolist()
