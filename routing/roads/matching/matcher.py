"""Match whole traces to the roads with a hidden Markov model."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from msr_core.arrays import Arrays, Bools, Floats, Ints, runs
from msr_core.compiling import kernel
from routing.roads.locate.grid import Grid
from routing.roads.matching.candidates import piece_index
from routing.roads.matching.settings import MatchSettings
from routing.roads.matching.transitions import priced_graph
from routing.roads.matching.viterbi import decode
from routing.roads.network import ROAD_CLASSES, RoadNetwork
from routing.roads.turns import turn_graph


class Step(IntEnum):
    """What became of the step from one fix to the next."""

    MATCHED = 0
    NONE = 1
    """The trace starts here."""
    OFF_MAP = 2
    """One of the two fixes is out of reach of every road."""
    TOO_LONG = 3
    """The cab moved, and the fixes are too far apart in time."""
    NO_PATH = 4
    """The map has no plausible path between them."""


@dataclass(frozen=True, eq=False, repr=False)
class MatchedPath:
    """The edges that were driven, and where each fix lies on them. A chain is a run of matched steps."""

    edge: Ints
    """In driving order, one chain after another."""
    row: Ints
    """By fix: a position in `edge`, or -1 off the map."""
    share: Floats
    """By fix: how far along that edge, from 0 to 1. Within a chain, a cab never goes backward."""
    step: Ints
    """By fix: the `Step` that led to it."""

    def between(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints, Floats]:
        """For each edge between some pairs of fixes of one chain: the pair, the edge, and the share driven."""
        first, last = self.row[starts], self.row[ends]
        pair, row = runs(first, last - first + 1)
        share = np.where(row == last[pair], self.share[ends][pair], 1.0)
        return pair, self.edge[row], share - np.where(row == first[pair], self.share[starts][pair], 0.0)


class Matcher:
    """Matches traces to one network. Threads may share it, and it pickles as no more than that network."""

    def __init__(self, network: RoadNetwork, settings: MatchSettings | None = None) -> None:
        self.network = network
        self.settings = settings or MatchSettings()
        self.grid = Grid.of(network)
        self._index = piece_index(self.grid, self.settings)
        self.turns = turn_graph(network)
        factor = np.ones(len(ROAD_CLASSES))
        factor[ROAD_CLASSES.index("tertiary") :] = self.settings.tertiary_factor
        factor[ROAD_CLASSES.index("unclassified") :] = self.settings.residential_factor
        factor[ROAD_CLASSES.index("service")] = self.settings.service_factor
        cost_m = network.length_m * factor[network.road_class]
        self._graph = priced_graph(self.grid.flat, self.turns, cost_m, self.settings)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.network.to_arrays(), self.settings)

    def match(self, lat: Floats, lon: Floats, seconds: Floats, joined: Bools) -> MatchedPath:
        """The likeliest path through fixes in driving order. No trace's result depends on another trace.

        Args:
            lat: Degrees, by fix.
            lon: Degrees, by fix.
            seconds: The time of each fix, from any origin.
            joined: False at the first fix of each trace.

        Raises:
            ValueError: If the arrays differ in length, or hold a number that is not finite.
        """
        if (
            not len(lat) == len(lon) == len(seconds) == len(joined)
            or not np.isfinite(lat + lon + seconds).all()
        ):
            raise ValueError("every fix needs a finite latitude, longitude and time")
        settings = self.settings
        x, y = self.grid.flat.plane.offsets(np.asarray(lat, np.float64), np.asarray(lon, np.float64))
        joined, moved = np.array(joined, np.bool_), np.empty(len(x), np.bool_)
        joined[:1] = False
        count = _merge_standing(x, y, joined, float(settings.standing_m), moved)
        x, y, first = x[:count], y[:count], np.flatnonzero(moved)
        step_s = seconds[first] - seconds[first - 1]
        tried = joined[first] & (step_s <= settings.longest_step_s)
        straight_m = np.hypot(np.diff(x, prepend=0), np.diff(y, prepend=0))
        limit = settings.most_stretch * straight_m + settings.spare_m + settings.spare_m_per_s * step_s
        edge, places = decode(self._graph, self._index, x, y, limit * tried, float(settings.beam_m))

        off_map, position = places["row"] < 0, np.cumsum(moved) - 1
        step = np.where(off_map, Step.OFF_MAP, Step.MATCHED).astype(np.int8)[position]
        step[first] = np.select(
            [~joined[first], off_map | np.roll(off_map, 1), ~tried, ~places["joined"]],
            [Step.NONE, Step.OFF_MAP, Step.TOO_LONG, Step.NO_PATH],
            Step.MATCHED,
        )
        return MatchedPath(edge, places["row"][position], places["share"].astype(np.float64)[position], step)


def _unpickled(network: Arrays, settings: MatchSettings) -> Matcher:
    return Matcher(RoadNetwork.from_arrays(network), settings)


@kernel
def _merge_standing(x: Floats, y: Floats, joined: Bools, standing_m: float, moved: Bools) -> int:
    """Overwrite the first of `x` and `y` with the mean of each run of near fixes, and count the runs."""
    last, size = -1, 0
    for fix in range(len(x)):
        moved[fix] = not joined[fix] or (x[fix] - x[last]) ** 2 + (y[fix] - y[last]) ** 2 > standing_m**2
        if moved[fix]:
            last, size = last + 1, 1
            x[last], y[last] = x[fix], y[fix]
        else:
            size += 1
            x[last] += (x[fix] - x[last]) / size
            y[last] += (y[fix] - y[last]) / size
    return last + 1
