"""Passes, fares and waits at each point, by period."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd

from clustering.discs import Discs
from clustering.passes.passes import find_passes
from clustering.rates.wait_hazard import PIECE_STARTS_S, seconds_in_pieces
from clustering.settings import PassSettings
from msr_core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Totals:
    """A dataclass whose fields are added one by one, so that partitions can be counted apart."""

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))

    def at(self, points: Ints) -> Self:
        """The counts of some points, in the fields that are [period, point, ...]."""
        arrays = (getattr(self, each.name) for each in fields(self))
        return type(self)(*(array[:, points] if array.ndim > 1 else array for array in arrays))


@dataclass(frozen=True, eq=False)
class Counts(Totals):
    """Arrays of [period, point], and of [period, point, piece of a wait]."""

    passes: Floats
    hails: Floats
    """The passes that found a fare at once."""
    waited_s: Floats
    """Time spent waiting. A cab that gave up adds its time and no fare, which allows for the censoring."""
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
    on_motorway: Bools | None = None,
) -> Counts:
    """Count some vacant driving. `period` numbers each row's period, and is negative for rows left out.

    Without `waits` there are no pieces, which keeps the arrays small where the periods are many.
    """
    shape = (periods, len(points))
    by_piece = (*shape, len(PIECE_STARTS_S) * waits)
    counts = Counts(np.zeros(shape), np.zeros(shape), np.zeros(by_piece), np.zeros(by_piece))
    for passes in find_passes(vacant, period, points, fed_by_queue, settings, on_motorway):
        stay_s = passes.waited_s(fed_by_queue)
        waited = stay_s > settings.pass_s
        np.add.at(counts.passes, (passes.period, passes.disc), 1.0)
        np.add.at(counts.hails, (passes.period, passes.disc), 1.0 * (passes.fare & ~waited))
        if waits:
            where, stay_s = (passes.period[waited], passes.disc[waited]), stay_s[waited]
            # Whole seconds add up exactly, so the sums do not depend on how the input was partitioned.
            np.add.at(counts.waited_s, where, np.ceil(seconds_in_pieces(settings.pass_s, stay_s)))
            last_piece = np.searchsorted(PIECE_STARTS_S, stay_s) - 1
            np.add.at(counts.waited_fares, (*where, last_piece), passes.fare[waited])
    return counts
