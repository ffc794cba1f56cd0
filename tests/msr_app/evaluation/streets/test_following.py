import numpy as np
import pandas as pd
import pytest

from msr_app.evaluation.streets.following import check_following, shared_share
from routing.cruising.scoring import Walks


def checked(gain, count=20_000):
    """Cabs at good starts follow more often, and one that finds a fare at once cannot but follow."""
    random = np.random.default_rng(0)
    good, early = random.random((2, count)) < [[0.5], [0.3]]
    follows = early | (random.random(count) < np.where(good, 0.7, 0.2))
    road_m = np.where(early, 200, 500 + random.exponential(np.where(good, 500, 1500) * (1 - gain * follows)))
    starts = pd.DataFrame({"road_m": road_m, "found_fare": True, "group": np.arange(count) % 10})
    return check_following(starts, 1.0 * follows, 1 * good, 20_000, 10)


def test_neither_good_starts_nor_short_searches_pass_for_the_effect_of_following():
    low, high = checked(0).saving_interval
    assert -0.1 < low < 0 < high < 0.1


def test_a_real_effect_is_found_unless_the_cabs_are_too_few():
    assert checked(0.2).saving == pytest.approx(0.2, abs=0.04)
    assert checked(0.2, count=50) is None


def test_the_block_that_a_cab_must_finish_and_the_late_part_of_a_cruise_are_not_shared():
    starts = pd.DataFrame({"edge": [0, 0, 0]}, [7, 8, 9])
    driven = {7: [0, 1, 2, 8, 9], 8: [0, 5, 6, 8, 9], 9: [0, 1]}
    openings = pd.concat(
        pd.DataFrame({"edge": edges, "metres": 100.0}, [key] * len(edges)) for key, edges in driven.items()
    )
    advised = Walks.of([(np.arange(8), np.ones(8))] * 3)
    shared = shared_share(starts, openings, advised, np.full(10, 100.0), np.arange(10))
    assert shared == pytest.approx([0.5, 0, np.nan], nan_ok=True)
