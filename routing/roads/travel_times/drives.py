"""Drives of known path and duration, which travel times are fitted to."""

from typing import NamedTuple

import numpy as np

from msr_core.arrays import Bools, Floats, Ints, runs, starts_of
from routing.roads.matching.matcher import MatchedPath, Step
from routing.roads.travel_times.settings import SpeedSettings


class Drives(NamedTuple):
    """By drive, its time and its number of edges. Then those edges, one drive after another."""

    seconds: Floats
    week_hour: Ints
    edges: Ints
    edge: Ints
    share: Floats
    """How much of the edge was driven."""

    @property
    def drive(self) -> Ints:
        """The drive of each `edge`."""
        return np.repeat(np.arange(len(self.edges)), self.edges)

    def take(self, drives: Ints) -> "Drives":
        """Some of them, in this order."""
        parts = runs(starts_of(self.edges)[drives], self.edges[drives])[1]
        return Drives(
            self.seconds[drives],
            self.week_hour[drives],
            self.edges[drives],
            self.edge[parts],
            self.share[parts],
        )


def segments(
    path: MatchedPath, seconds: Floats, week_hour: Ints, counted: Bools, settings: SpeedSettings
) -> Drives:
    """Cut matched fixes into drives. `counted` says by fix whether the step to it may be used.

    A drive ends at a fix to which the cab has moved, so the time that it stood goes to the drive that follows.
    """
    usable = counted & (path.step == Step.MATCHED)
    moved = (np.diff(path.row, prepend=-1) != 0) | (np.diff(path.share, prepend=0) != 0)
    cuts = np.flatnonzero(~usable | moved)
    cuts = cuts[~usable[cuts] | (np.diff(seconds[cuts] // settings.segment_s, prepend=0) != 0)]
    starts, ends = cuts[:-1], cuts[1:]
    kept = usable[ends] & (seconds[ends] - seconds[starts] <= settings.longest_segment_s)
    starts, ends = starts[kept], ends[kept]
    _, edge, share = path.between(starts, ends)
    return Drives(
        seconds[ends] - seconds[starts], week_hour[starts], path.row[ends] - path.row[starts] + 1, edge, share
    )
