"""Fit the blocks' rates to their counts. docs/methods/street-rates.md explains the method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from clustering.blocks.caution import choose_caution, hedged
from clustering.blocks.counts import BlockCounts
from clustering.blocks.rates import BlockRates
from clustering.blocks.settings import BlockSettings
from clustering.blocks.shrinkage import FITS, FOLDS, Shrinkage, Table
from msr_core.arrays import Bools, Floats, Ints
from msr_core.slots import WEEK_HOURS

# Keeps a ratio defined where there is no data at all.
_TINY = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockMap:
    """What is known of each block before any cab drives it."""

    length_m: Floats
    xy: Floats
    """Its middle, in metres east and north."""
    road_class: Ints
    street: Ints
    """The same for blocks of one name."""
    road: Ints
    """The same for the two directions of a block."""
    may_stop: Bools
    """Whether a passing cab can be hailed there."""


def fit_rates(
    counts: BlockCounts, blocks: BlockMap, hours_seen: Floats, likeness: Floats, settings: BlockSettings
) -> BlockRates:
    """Fit counts whose period is the fold times `WEEK_HOURS`, plus the hour of the week.

    `hours_seen` is how often the data holds each hour, and `likeness` [hour, hour] how much one says of another.
    """
    square = np.floor(blocks.xy / settings.district_m * settings.cells_per_side).astype(np.int64)
    cell, district = _numbered(*square.T), _numbered(*(square // settings.cells_per_side).T)
    open_m, in_fold = blocks.length_m * blocks.may_stop, np.repeat(np.eye(FOLDS), WEEK_HOURS, axis=1)
    passes, hails = in_fold @ counts.exposure, in_fold @ counts.hails * blocks.may_stop

    city = _city_rates(counts.hails @ blocks.may_stop, counts.exposure @ open_m, likeness)
    expected = np.stack([in_fold * np.tile(rate, FOLDS) @ counts.exposure * open_m for rate in city])
    places = Shrinkage(hails[:, None], expected[:, :, None])
    half_octave = np.floor(2 * np.log2(blocks.length_m + 1)).astype(np.int64)
    street = _numbered(district, blocks.street)
    for group in (half_octave, blocks.road_class, district, cell, street, blocks.road, None):
        places.refine(group)
    level = open_m * places.ratio[:, 0]
    own_hazard = places.expected[[0, 1], [0, 1], 0] / np.maximum(passes, _TINY)
    cautions = choose_caution(own_hazard, passes, hails, blocks.length_m, district, settings.picked_m)

    passes, hails = passes.sum(axis=0), hails.sum(axis=0)
    profile = _profiles(hails, cell, settings)
    first = np.unique(profile, return_index=True)[1]
    overall = max(hails.sum() / max(passes @ open_m, _TINY), _TINY)
    hazard, ratios = (
        overall * level[-1],
        _hourly_ratios(counts, blocks, profile, level, city, (district[first], cell[first]), likeness),
    )
    driven = _by_profile(counts.exposure, profile, np.ones(len(cell)))
    return BlockRates(
        passes=passes.astype(np.float32),
        hails=hails.astype(np.float32),
        hazard=hazard.astype(np.float32),
        cautious_hazard=hedged(hazard, passes, blocks.length_m, blocks.xy, settings).astype(np.float32),
        # Calls come at so many an hour however long the data runs, and each fold holds its share of the hours.
        caution_per_hour=(FOLDS * np.array(cautions) / max(hours_seen.sum(), 1)).astype(np.float32),
        profile=profile.astype(np.int32),
        hazard_profiles=(city[-1, :, None] / overall * ratios).astype(np.float32),
        pass_profiles=_pass_profiles(driven, hours_seen, district[first], likeness).astype(np.float32),
    )


def _hourly_ratios(
    counts: BlockCounts,
    blocks: BlockMap,
    profile: Ints,
    level: Floats,
    city: Floats,
    areas: Sequence[Ints],
    likeness: Floats,
) -> Table:
    """[hour, profile]: hails over those expected from each fit's `level` of a block and `city` rate of an hour."""
    expected = np.stack([_by_profile(counts.exposure, profile, each) for each in level])
    expected *= city[:, None, :, None]
    hours = Shrinkage(_by_profile(counts.hails, profile, blocks.may_stop), expected)
    for group in (*areas, None):
        hours.refine(group, likeness)
    return np.array(hours.ratio[-1])


def _numbered(first: Ints, second: Ints) -> Ints:
    """A number from 0 for each distinct pair."""
    return np.unique(first.astype(np.int64) * (int(np.ptp(second)) + 1) + second, return_inverse=True)[1]


def _city_rates(hails: Floats, metres: Floats, likeness: Floats) -> Floats:
    """[fit, hour]: hails a vacant metre. The city has the data to tell even like hours apart."""
    overall, shape = hails.sum() / max(metres.sum(), _TINY), (FOLDS, WEEK_HOURS, 1)
    city = Shrinkage(hails.reshape(shape), np.stack([overall * metres.reshape(shape)] * FITS))
    for weights in (likeness, likeness**4, np.eye(WEEK_HOURS)):
        city.refine(likeness=weights)
    return np.asarray(overall * city.ratio[..., 0])


def _profiles(hails: Floats, cell: Ints, settings: BlockSettings) -> Ints:
    """By block: a profile of its own if it is busy, and else that of its cell."""
    busiest = np.argsort(-hails, kind="stable")[: int(settings.own_profiles)]
    own = np.full(len(cell), -1)
    own[busiest] = np.where(hails[busiest] >= settings.own_profile_hails, busiest, -1)
    return _numbered(cell, own)


def _by_profile(table: csr_array, profile: Ints, weight: Floats | Bools) -> Table:
    """[fold, hour, profile]: the weighted sum over each profile's blocks."""
    members = csr_array((weight, (np.arange(len(profile)), profile)))
    return np.asarray((table @ members).astype(np.float32).toarray().reshape(FOLDS, WEEK_HOURS, -1))


def _pass_profiles(driven: Table, hours_seen: Floats, district: Ints, likeness: Floats) -> Floats:
    """[hour, profile]: the share of all its passes that fall in one such hour."""
    city, share = driven.sum(axis=2, keepdims=True), driven.sum(axis=(0, 1)) / max(driven.sum(), _TINY)
    traffic = Shrinkage(driven, np.stack([city * share] * FITS))
    for group in (district, None):
        traffic.refine(group, likeness)
    by_hour, weights = city.sum(axis=(0, 2)) / max(driven.sum(), _TINY), likeness + _TINY
    like_hours = weights @ by_hour / (weights @ hours_seen)
    return np.asarray(((by_hour + like_hours) / (hours_seen + 1))[:, None] * traffic.ratio[-1])
