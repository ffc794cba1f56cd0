import numpy as np
import pytest
from scipy.sparse import csr_array

from clustering.blocks.counts import BlockCounts
from clustering.blocks.fitting import BlockMap, fit_rates
from clustering.blocks.rates import BlockRates
from clustering.blocks.settings import BlockSettings

SIDE = 24
BLOCKS = SIDE**2
HOUR = np.arange(168)
LIKENESS = 0.5 ** np.abs((HOUR[:, None] - HOUR + 12) % 24 - 12) * np.where(
    HOUR[:, None] // 24 == HOUR // 24, 1, 0.3
)
XY = 125.0 * np.column_stack(np.divmod(np.arange(BLOCKS), SIDE))
UNEVEN = 0.04 * np.random.default_rng(1).gamma(1.5, 1 / 1.5, BLOCKS)


def fitted(hazard, traffic, calls=0.0, may_stop=True):
    """Draw two weeks from a `hazard` and `traffic` of [hour, block]. A call brings a cab and a fare together."""
    random, shape = np.random.default_rng(0), (2, 168, BLOCKS)
    passes, called = random.poisson(traffic, shape), random.poisson(calls, shape)
    hails = random.binomial(passes, -np.expm1(-hazard)) + called
    tables = (csr_array(each.reshape(-1, BLOCKS)) for each in (passes + called - hails / 2, 1.0 * hails))
    same = np.zeros(BLOCKS, int)
    blocks = BlockMap(
        length_m=same + 100.0,
        xy=XY,
        road_class=same,
        street=same,
        road=np.arange(BLOCKS),
        may_stop=np.broadcast_to(may_stop, BLOCKS),
    )
    return fit_rates(
        BlockCounts(*tables, np.zeros(BLOCKS)), blocks, np.full(168, 2.0), LIKENESS, BlockSettings()
    )


def test_luck_is_shrunk_away_where_blocks_are_alike_and_differences_are_kept_where_they_are_not():
    alike, uneven = (fitted(hazard, 1.0).measured(40) for hazard in (0.04, UNEVEN))
    assert alike.std() < 0.1 * alike.mean()
    assert np.corrcoef(uneven, UNEVEN)[0, 1] > 0.9
    assert uneven.std() > 0.75 * UNEVEN.std()


@pytest.mark.parametrize("traffic", [0.1, 10.0])
def test_the_best_looking_blocks_give_what_they_promise_with_little_data_or_much(traffic):
    rates = fitted(UNEVEN, traffic)
    picked = np.argsort(-rates.cautious(40))[:50]
    promised = np.mean([rates.probability(hour)[picked] for hour in HOUR])
    assert promised == pytest.approx(-np.expm1(-UNEVEN[picked]).mean(), rel=0.15)
    assert UNEVEN[picked].mean() > 1.7 * UNEVEN.mean()


def test_a_planner_is_not_drawn_to_streets_that_cabs_enter_only_when_called():
    quiet = np.arange(BLOCKS) % 2 == 0
    rates = fitted(UNEVEN, np.where(quiet, 0.004, 1.0), calls=0.001)
    raw = rates.hails / np.maximum(rates.passes, 0.5)
    assert quiet[np.argsort(-raw)[:50]].mean() > 0.9
    assert quiet[np.argsort(-rates.cautious(40))[:50]].mean() < 0.5


def test_a_district_that_is_busy_on_friday_nights_is_so_on_no_other_night():
    bars, friday, monday = (XY < 1000).all(axis=1), 4 * 24 + 22, 22
    rates = fitted(np.where((np.abs(HOUR - friday) <= 2)[:, None] & bars, 0.2, 0.04), 3.0)
    assert rates.probability(friday)[bars].mean() > 1.5 * rates.probability(monday)[bars].mean()
    assert rates.probability(friday)[~bars].mean() < 0.06


def test_volumes_and_arrivals_follow_the_hour():
    rates = fitted(0.05, np.where(HOUR % 24 < 12, 1.0, 4.0)[:, None])
    assert [rates.passes_per_hour(hour).mean() for hour in (6, 18)] == pytest.approx([1, 4], rel=0.1)
    assert 3600 * rates.arrivals_per_s(18).mean() == pytest.approx(4 * 0.05, rel=0.1)


def test_nothing_is_promised_where_no_cab_may_stop_or_without_data():
    may_stop = np.arange(BLOCKS) > 100
    assert ((fitted(0.05, 1.0, may_stop=may_stop).probability(0) > 0) == may_stop).all()
    for rates in (fitted(0.05, 0.0), fitted(0.0, 1.0)):
        assert not BlockRates.from_arrays(rates.to_arrays(), BLOCKS).cautious(0).any()


def test_stored_rates_answer_the_same_and_are_checked():
    rates = fitted(UNEVEN, 0.5)
    arrays = rates.to_arrays()
    assert (BlockRates.from_arrays(arrays, BLOCKS).probability(7) == rates.probability(7)).all()
    for damaged in ({"hazard": arrays["hazard"][1:]}, {"profile": arrays["profile"] + 1}):
        with pytest.raises(ValueError, match="array"):
            BlockRates.from_arrays(arrays | damaged, BLOCKS)
