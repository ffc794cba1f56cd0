"""Fit travel times as a product of factors, each shrunk toward 1 where few cabs drove."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats, Ints
from routing.roads.matching.pairs import Matches
from routing.roads.travel_times.speeds import Speeds


class Level(NamedTuple):
    """One set of factors. Edges, or slots and groups, that have the same number share a factor."""

    numbers: Ints
    """By edge, or by slot and group."""
    prior_s: float
    """A factor moves halfway to what was observed after this much driving."""


def predicted_s(speeds: Speeds, matches: Matches, slot: Ints) -> Floats:
    """The time of every matched part of an edge."""
    factor = speeds.factor[slot[matches.observation], speeds.group[matches.edge]]
    return np.asarray(matches.share * speeds.usual_s[matches.edge] * factor)


def fixed_part_s(speeds: Speeds, matches: Matches, seconds: Floats, slot: Ints) -> float:
    """The time that does not grow with the way: where a line through short and long ways starts."""
    driving_s = np.bincount(matches.observation, predicted_s(speeds, matches, slot), len(seconds))
    matched = np.unique(matches.observation)
    short, _, long = np.array_split(matched[np.argsort(driving_s[matched], kind="stable")], 3)
    (x1, y1), (x2, y2) = ((np.median(driving_s[rows]), np.median(seconds[rows])) for rows in (short, long))
    # Ways of much the same length cannot tell it from the pace.
    return float(y1 - x1 * (y2 - y1) / (x2 - x1)) if x2 > 1.5 * x1 else 0.0


def scaled(
    speeds: Speeds,
    matches: Matches,
    seconds: Floats,
    slot: Ints,
    levels: Sequence[Level],
    *,
    most_ratio: float,
    sweeps: int,
) -> Speeds:
    """Adjust each level in turn, by sharing every observation's time among its edges as the fit predicts.

    An observation counts as at most `most_ratio` times slower or faster than predicted, which tames errands
    and wrong matches.
    """
    trip, edge = matches.observation, matches.edge
    cell = slot[trip] * speeds.factor.shape[1] + speeds.group[edge]
    usual_s, factor = speeds.usual_s.astype(np.float64), speeds.factor.astype(np.float64)
    part_s = predicted_s(speeds, matches, slot)
    keys = [
        level.numbers[edge] if level.numbers.ndim == 1 else level.numbers.ravel()[cell] for level in levels
    ]
    fitted = [np.ones(level.numbers.max() + 1) for level in levels]

    def ratios() -> Floats:
        return seconds / np.maximum(np.bincount(trip, part_s, len(seconds)), 1e-9)

    # Clipped ratios move a factor only so far in a sweep, so the city's pace is found first.
    pace = float(np.median(ratios()[np.unique(trip)]))
    part_s *= pace
    for _ in range(sweeps):
        for level, key, factors in zip(levels, keys, fitted, strict=True):
            ratio = np.clip(ratios(), 1 / most_ratio, most_ratio)
            observed_s = np.bincount(key, part_s * ratio[trip], len(factors))
            expected_s = np.bincount(key, part_s, len(factors)) / factors
            better = (observed_s + level.prior_s) / (expected_s + level.prior_s)
            part_s *= (better / factors)[key]
            factors[:] = better
    for level, factors in zip(levels, fitted, strict=True):
        table = usual_s if level.numbers.ndim == 1 else factor
        table *= factors[level.numbers]
    return replace(
        speeds, usual_s=(pace * usual_s).astype(np.float32), factor=factor.astype(np.float32), observed=True
    )
