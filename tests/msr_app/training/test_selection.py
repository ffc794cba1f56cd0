import pytest

from msr_app.training.selection import Selection, cab_keys
from msr_core.errors import MsrError


def cabs_in(selection):
    parts = range(selection.dataset.partitions)
    return {cab for part in parts for cab in selection.rows("vacant", part, ["time"])["cab"]}


def test_held_out_cabs_are_the_rest_of_the_fleet_and_a_smaller_share_is_part_of_a_larger(town_data):
    everyone = Selection(town_data, town_data.tz)
    kept, held, fewer = (
        cabs_in(everyone.holding_out(share, held_out=side))
        for share, side in ((0.6, False), (0.6, True), (0.3, True))
    )
    assert (len(kept | held), kept & held) == (14, set())
    assert set() < fewer < held


def test_a_cabs_key_never_changes_and_numbered_cabs_spread_evenly():
    assert cab_keys(["sim01"]).tolist() == [1963691353]
    assert (cab_keys(map(str, range(5000))) < 0.3 * 2**32).mean() == pytest.approx(0.3, abs=0.02)


@pytest.mark.parametrize("share", [0, 1, 30, float("nan"), "half"])
def test_a_holdout_that_is_no_share_is_refused(town_data, share):
    with pytest.raises(MsrError, match="not a share of the cabs"):
        Selection(town_data, town_data.tz).holding_out(share)
