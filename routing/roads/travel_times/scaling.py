"""Fit travel times as a product of factors, each shrunk toward 1 where few cabs drove."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats, Ints
from routing.roads.travel_times.drives import Drives
from routing.roads.travel_times.speeds import Speeds


class Level(NamedTuple):
    """One set of factors. Edges, or groups of edges, that have the same number share a factor."""

    numbers: Ints
    """By edge; or by group, if there are `hours`."""
    prior_s: float
    """A factor moves halfway to what was observed after this much driving."""
    hours: Floats | None = None
    """For factors that follow the week: the weight that each hour (row) gives to the driving in each hour."""


def predicted_s(speeds: Speeds, drives: Drives) -> Floats:
    """The time of each drive."""
    return np.asarray(np.bincount(drives.drive, _parts_s(speeds, drives)), np.float64)


def _parts_s(speeds: Speeds, drives: Drives) -> Floats:
    """The time of every part of an edge that was driven."""
    factor = speeds.factor[drives.week_hour.repeat(drives.edges), speeds.group[drives.edge]]
    return np.asarray(drives.share * speeds.usual_s[drives.edge] * factor)


def fixed_part_s(speeds: Speeds, drives: Drives) -> float:
    """The time that does not grow with the path: where a line through short and long drives starts."""
    driving_s = predicted_s(speeds, drives)
    short, _, long = np.array_split(np.argsort(driving_s, kind="stable"), 3)
    (x1, y1), (x2, y2) = (
        (np.median(driving_s[rows]), np.median(drives.seconds[rows])) for rows in (short, long)
    )
    # Paths of much the same length cannot tell it from the pace.
    return float(y1 - x1 * (y2 - y1) / (x2 - x1)) if x2 > 1.5 * x1 else 0.0


def scaled(
    speeds: Speeds, drives: Drives, levels: Sequence[Level], *, most_ratio: float, sweeps: int
) -> Speeds:
    """Adjust each level in turn, by sharing every drive's time among its edges as the fit predicts.

    A drive counts as at most `most_ratio` times slower or faster than predicted, which tames errands and wrong
    matches.
    """
    drive, part_s = drives.drive, _parts_s(speeds, drives)
    usual_s, factor = speeds.usual_s.astype(np.float64), speeds.factor.astype(np.float64)
    fitted = [
        np.ones((1 if level.hours is None else len(factor), level.numbers.max() + 1)) for level in levels
    ]
    keys = [_factor_of_each_part(level, speeds.group, drives) for level in levels]

    def ratios() -> Floats:
        return drives.seconds / np.maximum(np.bincount(drive, part_s), 1e-9)

    # Clipped ratios move a factor only so far in a sweep, so the city's pace is found first.
    pace = float(np.median(ratios()))
    part_s *= pace
    for _ in range(sweeps):
        for level, key, factors in zip(levels, keys, fitted, strict=True):
            ratio = np.clip(ratios(), 1 / most_ratio, most_ratio)
            observed_s: Floats = (
                np.bincount(key, part_s * ratio[drive], factors.size).reshape(factors.shape).astype(float)
            )
            expected_s = np.bincount(key, part_s, factors.size).reshape(factors.shape) / factors
            if level.hours is not None:
                observed_s, expected_s = level.hours @ observed_s, level.hours @ expected_s
            better = (observed_s + level.prior_s) / (expected_s + level.prior_s)
            part_s *= (better / factors).ravel()[key]
            factors[:] = better
    for level, factors in zip(levels, fitted, strict=True):
        if level.hours is None:
            usual_s *= factors[0, level.numbers]
        else:
            factor *= factors[:, level.numbers]
    return replace(
        speeds, usual_s=(pace * usual_s).astype(np.float32), factor=factor.astype(np.float32), observed=True
    )


def _factor_of_each_part(level: Level, group: Ints, drives: Drives) -> Ints:
    """Positions in a level's flattened factors. They are most of a fit's memory, hence 32 bits."""
    numbers = level.numbers.astype(np.int32)
    if level.hours is None:
        return numbers[drives.edge]
    row_start: Ints = drives.week_hour.astype(np.int32) * (numbers.max() + 1)
    return numbers[group][drives.edge] + row_start.repeat(drives.edges)
