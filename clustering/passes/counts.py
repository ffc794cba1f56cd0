"""Passes, fares and waits at each point, by period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clustering.discs import Discs
from clustering.passes.passes import find_visits
from clustering.passes.totals import Totals
from clustering.rates.wait_hazard import STAGE_STARTS_S, seconds_in_stages
from clustering.settings import PassSettings
from msr_core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Counts(Totals):
    """Arrays of [period, point], and of [period, point, stage of a wait]."""

    passes: Floats
    """Visits of vacant cabs."""
    hails: Floats
    """The visits that found a fare at once."""
    waited_s: Floats
    """Time spent waiting, by cabs that got a fare and by those that gave up."""
    waited_fares: Floats


def count_passes(
    vacant: pd.DataFrame,
    period: Ints,
    periods: int,
    points: Discs,
    fed_by_queue: Bools,
    settings: PassSettings,
    *,
    waits: bool = True,
) -> Counts:
    """Count some vacant driving. `period` numbers each row's period, and is negative for rows left out.

    Without `waits` there are no stages, which keeps the arrays small where the periods are many.
    """
    shape = (periods, len(points))
    staged = (*shape, len(STAGE_STARTS_S) * waits)
    counts = Counts(np.zeros(shape), np.zeros(shape), np.zeros(staged), np.zeros(staged))
    for visits in find_visits(vacant, period, points, fed_by_queue, settings):
        wait_s = visits.stay_s + visits.queued_s * fed_by_queue[visits.disc] - settings.pass_s
        hailed, waited = visits.fare & (wait_s <= 0), wait_s > 0
        np.add.at(counts.passes, (visits.period, visits.disc), 1.0)
        np.add.at(counts.hails, (visits.period[hailed], visits.disc[hailed]), 1.0)
        if waits:
            where = (visits.period[waited], visits.disc[waited])
            # Whole seconds add up exactly, so the sums do not depend on how the input was partitioned.
            np.add.at(counts.waited_s, where, seconds_in_stages(np.ceil(wait_s[waited])))
            last_stage = np.searchsorted(STAGE_STARTS_S, wait_s[waited]) - 1
            np.add.at(counts.waited_fares, (*where, last_stage), visits.fare[waited])
    return counts
