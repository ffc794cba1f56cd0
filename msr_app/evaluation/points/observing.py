"""What happened at the points in the unseen data."""

from dataclasses import dataclass

import numpy as np

from clustering.passes.counts import count_passes
from clustering.points import PointSet
from clustering.settings import PassSettings
from msr_app.evaluation.groups import Groups, leaving_out
from msr_app.training.selection import Selection, keys_of_rows
from msr_core.arrays import Bools, Floats
from msr_core.slots import SLOT_OF_WEEK_HOUR, SLOTS, WEEK_HOURS, week_hours_of


@dataclass(frozen=True, eq=False)
class PointCounts:
    """Passes and hails, [group, week hour, point], at a model's points and then at its k-means centres."""

    passes: Floats
    hails: Floats

    def __add__(self, other: "PointCounts") -> "PointCounts":
        return PointCounts(self.passes + other.passes, self.hails + other.hails)

    def probabilities(self) -> Floats:
        """[1 + group left out, slot, point]: hails per pass. Where a slot saw none, the point's rate over all."""
        passes, hails = (leaving_out(by_slot(each)) for each in (self.passes, self.hails))
        overall = hails.sum(axis=1, keepdims=True) / np.maximum(passes.sum(axis=1, keepdims=True), 1)
        return np.where(passes > 0, hails / np.maximum(passes, 1), overall)


def by_slot(by_hour: Floats) -> Floats:
    """Sum [..., week hour, point] over the hours of each slot."""
    return np.asarray((np.arange(SLOTS)[:, None] == SLOT_OF_WEEK_HOUR) @ by_hour)


def count_points(
    selection: Selection,
    partition: int,
    sets: list[PointSet],
    groups: Groups,
    settings: PassSettings,
    on_motorway: Bools | None,
) -> PointCounts:
    """Count one partition's passes by the rules that the model was built with."""
    vacant, hours, selected = selection.vacant(partition)
    group = groups.of(hours, keys_of_rows(selection.dataset.read("vacant", partition, ["cab"])["cab"]))
    counts = count_passes(
        vacant,
        np.where(selected, group * WEEK_HOURS + week_hours_of(hours), -1),
        len(groups) * WEEK_HOURS,
        sum((each.discs for each in sets[1:]), sets[0].discs),
        np.concatenate([each.fed_by_queue for each in sets]),
        settings,
        waits=False,
        on_motorway=on_motorway,
    )
    return PointCounts(*(each.reshape(len(groups), WEEK_HOURS, -1) for each in (counts.passes, counts.hails)))
