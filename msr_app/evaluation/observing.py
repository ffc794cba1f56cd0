"""One sweep over the unseen data, which keeps what the judges and the real drivers' figures need."""

from dataclasses import dataclass

import numpy as np

from clustering.points import PointSet
from clustering.wait_check import WaitTally, tally_waits
from msr_app.evaluation.groups import Groups
from msr_app.evaluation.points.observing import PointCounts, count_points
from msr_app.evaluation.streets.unseen import UnseenDriving, gather
from msr_app.model.city import City
from msr_app.training.selection import Selection
from msr_app.training.streets.block_rates import BlockCounter
from msr_app.training.streets.matching import match_partition
from msr_core.slots import week_hours_of
from routing.roads.matching.matcher import Matcher


@dataclass(frozen=True, eq=False)
class Observed:
    """What happened at the points and on the streets. These add up."""

    points: PointCounts
    streets: UnseenDriving
    waits: WaitTally | None

    def __add__(self, other: "Observed") -> "Observed":
        waits = self.waits + other.waits if self.waits and other.waits else None
        return Observed(self.points + other.points, self.streets + other.streets, waits)


class Observer:
    """Counts by the rules that a model was built with. It holds only what a cluster's workers need of the model."""

    def __init__(self, city: City, groups: Groups, starts: int, wait_s: float | None) -> None:
        """Draw so many `starts`, and tally real cabs' stays against the quotes for `wait_s` if it is given."""
        settings = city.info.build_settings()
        self.counter = BlockCounter(city.network, city.blocks, settings.passing, settings.blocks)
        self.matcher, self._groups, self._starts, self._wait_s = (
            Matcher(city.network),
            groups,
            starts,
            wait_s,
        )
        self._sets: list[PointSet] = [city.point_set, *([city.baseline] if city.baseline else [])]
        # Models of format 1 took a cab on a motorway over a point for a pass.
        self._knows_motorways = city.info.turns

    def observe(self, selection: Selection, partition: int) -> Observed:
        """One partition's part."""
        driving = match_partition(selection, partition, self.matcher)
        on_motorway = driving.on_motorway if self._knows_motorways else None
        waits = None
        if self._wait_s:
            vacant, hours, selected = selection.vacant(partition)
            week_hour = np.where(selected, week_hours_of(hours), -1)
            waits = tally_waits(
                vacant, week_hour, self._sets[0], self.counter.passing, self._wait_s, on_motorway
            )
        return Observed(
            count_points(selection, partition, self._sets, self._groups, self.counter.passing, on_motorway),
            gather(driving, selection.rows("dropoffs", partition), self.counter, self._groups, self._starts),
            waits,
        )
