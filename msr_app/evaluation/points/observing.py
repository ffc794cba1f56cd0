"""What happened on the days of an evaluation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from clustering.discs import Discs
from clustering.passes.counts import Counts, count_passes
from clustering.settings import PassSettings
from msr_app.api import Model
from msr_app.training.selection import PartitionRunner, Selection, content_key
from msr_app.training.sweeps import with_slot
from msr_core.arrays import Bools, Floats, Ints
from msr_core.slots import HOURS, SLOTS, epoch_seconds, slots_of


@dataclass(frozen=True, eq=False)
class Observed:
    """Passes and hails, [day, hour, point], at a model's points and then at its k-means centres."""

    day_numbers: Ints
    passes: Floats
    hails: Floats

    @property
    def weekend(self) -> Bools:
        """By day."""
        return slots_of(self.day_numbers * HOURS) >= HOURS

    def by_slot(self, day_weights: Floats) -> tuple[Floats, Floats]:
        """Passes and hails, [slot, point], with each day counted so many times."""
        weights = np.stack([day_weights * ~self.weekend, day_weights * self.weekend])
        passes, hails = (
            np.tensordot(weights, each, 1).reshape(SLOTS, -1) for each in (self.passes, self.hails)
        )
        return passes, hails

    def probabilities(self, day_weights: Floats) -> Floats:
        """Hails per pass, unsmoothed. Where a slot saw no pass, the point's rate over the other slots."""
        passes, hails = self.by_slot(day_weights)
        overall = hails.sum(axis=0) / np.maximum(passes.sum(axis=0), 1)
        return np.where(passes > 0, hails / np.maximum(passes, 1), overall)


def observe(runner: PartitionRunner, selection: Selection, model: Model, day_numbers: Ints) -> Observed:
    """Count passes by the rules that the model was built with."""
    sets = [model.point_set, *([model.baseline] if model.baseline else [])]
    counts = runner.total(
        "Counting passes",
        _counts_of,
        selection,
        day_numbers=day_numbers,
        discs=sum((each.discs for each in sets[1:]), sets[0].discs),
        fed_by_queue=np.concatenate([each.fed_by_queue for each in sets]),
        settings=PassSettings(**model.info.settings["passing"]),
    )
    shape = (len(day_numbers), HOURS, -1)
    return Observed(day_numbers, counts.passes.reshape(shape), counts.hails.reshape(shape))


def _counts_of(
    selection: Selection,
    partition: int,
    day_numbers: Ints,
    discs: Discs,
    fed_by_queue: Bools,
    settings: PassSettings,
) -> Counts:
    vacant, hours, selected = selection.vacant(partition)
    day = _place_of(hours // HOURS, day_numbers)
    period = np.where(selected & (day >= 0), day * HOURS + hours % HOURS, -1)
    return count_passes(vacant, period, len(day_numbers) * HOURS, discs, fed_by_queue, settings, waits=False)


def _place_of(days: Ints, day_numbers: Ints) -> Ints:
    place = np.searchsorted(day_numbers, days).clip(max=len(day_numbers) - 1)
    return np.where(day_numbers[place] == days, place, -1)


def sample_dropoffs(
    runner: PartitionRunner, selection: Selection, day_numbers: Ints, count: int
) -> pd.DataFrame:
    """Up to `count` drop-offs, drawn evenly, each with its `slot` and the place of its `day`."""
    parts = runner.each("Drawing starts", _dropoffs_of, selection, day_numbers=day_numbers, count=count)
    return pd.concat(parts).sort_index().head(count).reset_index(drop=True)


def _dropoffs_of(selection: Selection, partition: int, day_numbers: Ints, count: int) -> pd.DataFrame:
    rows = with_slot(selection.rows("dropoffs", partition).drop(columns="cab"))
    rows["day"] = _place_of(rows["clock_hour"].to_numpy() // HOURS, day_numbers)
    keyed = rows.set_axis(content_key(epoch_seconds(rows["time"]), rows["lat"].to_numpy()))
    return keyed[keyed["day"] >= 0].sort_index().head(count)


def passengers_of(selection: Selection, partition: int, discs: Discs) -> pd.DataFrame:
    """The pick-ups in the discs, with their `point`, `time_s` and `fare_s`."""
    rows = selection.pickups(partition).drop(columns=["cab", "hail"])
    time_s = epoch_seconds(rows["time"])
    point = discs.containing(rows["lat"], rows["lon"])
    return rows.assign(point=point, time_s=time_s, fare_s=epoch_seconds(rows["dropoff_time"]) - time_s)[
        point >= 0
    ]
