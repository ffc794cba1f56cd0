"""Passes of vacant cabs through discs."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from clustering.discs import Discs
from clustering.passes import pass_kernel as kernel
from clustering.settings import PassSettings
from msr_core.arrays import Bools, Floats, Ints
from msr_core.slots import epoch_seconds

VACANT_COLUMNS = ["time", "lat", "lon", "joined", "pickup"]
"""What this stage needs of vacant driving: fixes in each cab's order. `joined` says that the cab drove or
stood between the row before and this one, and `pickup` that a fare began here."""

# Overlapping discs see dozens of passes a fix, so a partition's passes are handed on in pieces.
_FIXES_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Passes:
    """One entry for each time that a vacant cab came into a disc."""

    disc: Ints
    period: Ints
    """The period of the fix nearest to the arrival."""
    stay_s: Floats
    """From arriving until the fare began or the cab left."""
    queued_s: Floats
    """How long it had stood still nearby before it arrived. Known for fares, and at discs fed by a queue."""
    fare: Bools

    def waited_s(self, fed_by_queue: Bools) -> Floats:
        """The whole stay, with the time in the holding area where a queue feeds the disc."""
        return np.asarray(self.stay_s + self.queued_s * fed_by_queue[self.disc])


def find_passes(
    vacant: pd.DataFrame,
    period: Ints,
    discs: Discs,
    fed_by_queue: Bools,
    settings: PassSettings,
    on_motorway: Bools | None = None,
) -> Iterator[Passes]:
    """The passes in some vacant driving, leaving out those that begin where `period` is negative.

    `on_motorway` says of each row whether the step to it was on one. By default none was.
    """
    centres = discs.xy
    origin = centres.min(axis=0)
    centres -= origin
    band_m = 2 * discs.radius_m
    bands = (centres[:, 1] // band_m).astype(np.int64)
    order = np.lexsort((centres[:, 0], bands))
    band_starts = np.searchsorted(bands[order], np.arange(bands.max() + 2))

    xy = discs.plane.project(vacant["lat"], vacant["lon"]) - origin
    time_s = epoch_seconds(vacant["time"])
    joined, pickup = (vacant[name].to_numpy(dtype=bool, copy=True) for name in ("joined", "pickup"))
    joined[:1] = False
    on_motorway = np.zeros_like(joined) if on_motorway is None else on_motorway
    breaks = np.flatnonzero(~joined)
    cuts = breaks[np.unique(breaks // _FIXES_AT_ONCE, return_index=True)[1]]
    layout = (centres[order], fed_by_queue[order], band_starts, float(band_m), float(discs.radius_m))
    rules = (float(settings.pass_s), float(settings.queue_reach_m), float(settings.standing_mps))
    room = np.empty((2 * _FIXES_AT_ONCE, 5))
    for start, end in pairwise([*cuts, len(vacant)]):
        if period[start:end].max() < 0:
            continue
        part = slice(start, end)
        fixes = (xy[part], time_s[part], joined[part], pickup[part], on_motorway[part], period[part])
        while (count := kernel.find_passes(*fixes, *layout, *rules, room)) < 0:
            room = np.empty((4 * len(room), 5))
        found = room[:count][room[:count, kernel.PERIOD] >= 0]
        yield Passes(
            disc=order[found[:, kernel.DISC].astype(np.int64)],
            period=found[:, kernel.PERIOD].astype(np.int64),
            stay_s=found[:, kernel.STAY_S],
            queued_s=found[:, kernel.QUEUED_S],
            fare=found[:, kernel.FARE] > 0,
        )
