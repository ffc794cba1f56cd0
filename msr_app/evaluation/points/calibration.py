"""Predicted against observed probabilities."""

from typing import NamedTuple

import numpy as np
from scipy.stats import binom

from msr_app.evaluation.points.observing import PointCounts, by_slot
from msr_app.evaluation.scores import Calibration, CalibrationBin
from msr_core.arrays import Floats

_BIN_EDGES = (0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)


class SlotTables(NamedTuple):
    """[slot, point]."""

    predicted: Floats
    passes: Floats
    hails: Floats


def slot_tables(counts: PointCounts, probability: Floats) -> SlotTables:
    """The counts at the model's own points, beside its `probability` averaged over the passes of each slot."""
    passes, hails = (each.sum(axis=0)[:, : probability.shape[1]] for each in (counts.passes, counts.hails))
    return SlotTables(
        by_slot(passes * probability) / np.maximum(by_slot(passes), 1), by_slot(passes), by_slot(hails)
    )


def weighted_error(predicted: Floats, passes: Floats, hails: Floats) -> float:
    """The mean absolute error of the probabilities, weighted by passes."""
    return float(np.abs(predicted * passes - hails).sum() / max(passes.sum(), 1))


def calibrate(predicted: Floats, passes: Floats, hails: Floats, coverage: float) -> Calibration:
    """Compare arrays of [slot, point]. There is at least one pass."""
    seen = passes > 0
    predicted, passes, hails = predicted[seen], passes[seen], hails[seen]
    total, rate = passes.sum(), hails.sum() / passes.sum()
    brier = (hails * (1 - predicted) ** 2 + (passes - hails) * predicted**2).sum() / total
    # De Moivre's formula for the mean absolute deviation of a binomial count.
    above = np.floor(passes * predicted) + 1
    deviation = 2 * above * (1 - predicted) * binom.pmf(above, passes, predicted)
    place = np.digitize(predicted, _BIN_EDGES)
    sums = zip(
        *(np.bincount(place, each).tolist() for each in (predicted * passes, hails, passes)), strict=True
    )
    return Calibration(
        passes=int(total),
        predicted=float(predicted @ passes / total),
        observed=float(rate),
        error=weighted_error(predicted, passes, hails),
        sampling_error=float(deviation.sum() / total),
        brier_skill=float(1 - brier / (rate * (1 - rate))) if 0 < rate < 1 else 0.0,
        coverage=coverage,
        bins=tuple(
            CalibrationBin(said / count, got / count, int(count)) for said, got, count in sums if count
        ),
    )
