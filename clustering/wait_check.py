"""The probabilities quoted for a wait, against the waits that real cabs made."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np
import pandas as pd

from clustering.passes.counts import Totals
from clustering.passes.passes import find_passes
from clustering.points import PointSet
from clustering.rates.wait_hazard import NO_CEILING_PER_S
from clustering.settings import PassSettings
from msr_core.arrays import Bools, Floats, Ints
from msr_core.slots import WEEK_HOURS

_FIFTHS = 5
# A quote that the arrivals lower by less than this is not set apart.
_HELD_DOWN_BY = 0.01


@dataclass(frozen=True)
class WaitBin:
    """The real waits whose quoted probability lies in one fifth of the range.

    Attributes:
        low, high: That fifth.
        waits: The stays that outlasted a pass.
        fares: Those that found a fare in the time quoted.
        gave_up: Those that left empty before it was over.
        predicted: The mean quote.
        observed: The Kaplan-Meier estimate, in which a cab that gave up counts for as long as it stayed.
    """

    low: float
    high: float
    waits: int
    fares: int
    gave_up: int
    predicted: float
    observed: float


@dataclass(frozen=True, eq=False)
class WaitTally(Totals):
    """By whether the arrivals held the quote down, by its fifth, and by the second in which the wait ended.

    The last second stands for all waits that ran their full time.
    """

    waits: Floats
    fares: Floats
    quoted: Floats

    def bins(self, *, held_down: bool | None = None) -> tuple[WaitBin, ...]:
        """Each fifth that has a wait: of all waits, or of those whose quote was or was not `held_down`.

        Quotes are held down where cabs that stand find more fares than passengers arrive. Those cabs were
        probably called, so there `observed` overstates what waiting would bring.
        """
        kinds = [0, 1] if held_down is None else [int(held_down)]
        waits, fares, quoted = (each[kinds].sum(axis=0) for each in (self.waits, self.fares, self.quoted))
        at_risk = waits[:, ::-1].cumsum(axis=1)[:, ::-1]
        observed = 1 - (1 - fares / np.maximum(at_risk, 1)).prod(axis=1)
        return tuple(
            WaitBin(
                low=fifth / _FIFTHS,
                high=(fifth + 1) / _FIFTHS,
                waits=int(count),
                fares=int(fares[fifth].sum()),
                gave_up=int((waits - fares)[fifth, :-1].sum()),
                predicted=float(quoted[fifth].sum() / count),
                observed=float(observed[fifth]),
            )
            for fifth, count in enumerate(at_risk[:, 0])
            if count
        )


def tally_waits(
    vacant: pd.DataFrame,
    week_hour: Ints,
    points: PointSet,
    settings: PassSettings,
    wait_s: float,
    on_motorway: Bools | None = None,
) -> WaitTally:
    """Tally the waits in some vacant driving, for a wait of `wait_s`. `week_hour` is negative for rows left out."""
    unbounded = replace(points.waiting, ceiling_per_s=np.full_like(points.waiting.factor, NO_CEILING_PER_S))
    quotes, free = (
        np.array([hazard.chances(hour, wait_s) for hour in range(WEEK_HOURS)])
        for hazard in (points.waiting, unbounded)
    )
    held_down = (free - quotes > _HELD_DOWN_BY).astype(np.int64)
    fifth = np.minimum(quotes * _FIFTHS, _FIFTHS - 1).astype(np.int64)
    tally = WaitTally(*np.zeros((3, 2, _FIFTHS, ceil(wait_s) + 2)))
    for passes in find_passes(vacant, week_hour, points.discs, points.fed_by_queue, settings, on_motorway):
        stay_s = passes.waited_s(points.fed_by_queue)
        waited = stay_s > settings.pass_s
        stay_s, cell = stay_s[waited], (passes.period[waited], passes.disc[waited])
        where = held_down[cell], fifth[cell], np.where(stay_s > wait_s, -1, np.ceil(stay_s)).astype(np.int64)
        np.add.at(tally.waits, where, 1.0)
        np.add.at(tally.fares, where, passes.fare[waited] & (stay_s <= wait_s))
        np.add.at(tally.quoted, where, quotes[cell])
    return tally
