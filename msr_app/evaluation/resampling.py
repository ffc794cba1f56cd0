"""Intervals from resampling whole days, since the passes of one day share its weather and events."""

import numpy as np

from msr_app.evaluation.scores import Interval
from msr_core.arrays import Bools, Floats

_RESAMPLES = 200


def resampled_days(weekend: Bools) -> Floats:
    """How often each day is drawn, [resample, day]. Weekdays and weekends keep their numbers.

    There are no resamples where each kind of day occurs once, as all would be the same.
    """
    kinds = [days for days in (np.flatnonzero(weekend), np.flatnonzero(~weekend)) if len(days)]
    weights = np.zeros((_RESAMPLES if len(weekend) > len(kinds) else 0, len(weekend)))
    random = np.random.default_rng(0)
    for days in kinds:
        weights[:, days] = random.multinomial(len(days), np.full(len(days), 1 / len(days)), len(weights))
    return weights


def interval(values: Floats) -> Interval:
    """The middle 95% of the resampled values that exist."""
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    low, high = np.quantile(values, [0.025, 0.975])
    return float(low), float(high)
