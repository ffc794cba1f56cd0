"""Intervals by the jackknife: a figure is worked out again without each group of days, or of cabs.

The passes of one day share its weather and events, so they are no independent draws. Where there are too few
days, the cabs are dealt into groups instead.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from msr_app.evaluation.scores import Interval
from msr_core.arrays import Floats, Ints
from msr_core.slots import HOURS

# Each group costs one more scoring of every route.
MOST_GROUPS = 10


@dataclass(frozen=True, eq=False)
class Groups:
    """Deals rows into at most `MOST_GROUPS` groups. Days that share a group are consecutive."""

    day_numbers: Ints
    by_cab: bool = False

    def __len__(self) -> int:
        return MOST_GROUPS if self.by_cab else min(len(self.day_numbers), MOST_GROUPS)

    def of(self, clock_hour: Ints, cab_key: Ints | int = 0) -> Ints:
        """The group of each row."""
        if self.by_cab:
            return np.asarray(cab_key % MOST_GROUPS)
        day = np.searchsorted(self.day_numbers, clock_hour // HOURS).clip(max=len(self.day_numbers) - 1)
        return np.asarray(day * len(self) // len(self.day_numbers))


def leaving_out(by_group: Floats) -> Floats:
    """From [group, ...]: the total, and then the total without each group."""
    total = by_group.sum(axis=0, keepdims=True)
    return np.concatenate([total, total - by_group])


def row_weights(group: Ints, groups: int) -> Floats:
    """[1 + group left out, row]: weights that sum to 1, or NaN where that group is none or all of the rows."""
    kept = leaving_out(1.0 * (group == np.arange(groups)[:, None]))
    rows = kept.sum(axis=1, keepdims=True)
    telling = (rows > 0) & (rows < len(group))
    telling[0] = len(group) > 0
    return np.asarray(kept / np.where(telling, rows, np.nan))


def interval(values: Floats) -> Interval:
    """The 95% interval of `values[0]`. The others are that figure without each group, or NaN."""
    others = values[1:][np.isfinite(values[1:])]
    if len(others) < 2 or not np.isfinite(values[0]):
        return None
    margin = stdtrit(len(others) - 1, 0.975) * np.sqrt((len(others) - 1) * others.var())
    return float(values[0] - margin), float(values[0] + margin)


def saving(amount: Floats, usual: Floats) -> Floats:
    """The share of the usual amount that is saved; 0 where that is 0."""
    return np.asarray(1 - np.divide(amount, usual, out=np.ones(np.shape(amount)), where=usual != 0))
