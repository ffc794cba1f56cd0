from itertools import pairwise

import numpy as np
import pytest

from sample_data.street_hails import simulate_street_hails


@pytest.fixture(scope="module")
def run():
    return simulate_street_hails(cabs=6, days=7)


def test_pickups_follow_the_chances_of_quiet_and_of_busy_blocks(run):
    chance, passed, pickups = (
        np.array([getattr(block, field) for block in run.blocks.values()])
        for field in ("chance", "passed", "pickups")
    )
    expected = -np.log1p(-chance) * passed
    for cells in (chance == 0.01, chance == 0.03, chance > 0.03):
        assert abs(pickups[cells].sum() - expected[cells].sum()) < 3 * np.sqrt(expected[cells].sum())
    boarded = sum(
        now.occupied > before.occupied for fixes in run.fixes.values() for before, now in pairwise(fixes)
    )
    # The rest are meters that ran in the depot.
    assert 1000 < pickups.sum() <= boarded < pickups.sum() + 20


def test_true_paths_are_unbroken_and_never_turn_round(run):
    for legs in run.paths.values():
        for before, leg in pairwise(legs):
            if leg.link == before.link:
                assert leg.from_share == before.to_share
            else:
                assert (before.link.end, before.to_share, leg.from_share) == (leg.link.start, 1, 0)
                assert leg.link.end != before.link.start
