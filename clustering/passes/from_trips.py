"""Estimate vacant passes where the records show only the two ends of each fare.

Empty cabs start at drop-offs and head for pick-ups, so the fruitless passes at a point are taken to be a
weighted sum of both nearby. The sum is linear, so a sample of the records gives the same chances as all.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from clustering.discs import Discs
from clustering.passes.counts import Totals
from clustering.settings import SupplySettings
from msr_core.arrays import Floats
from msr_core.slots import SLOTS


@dataclass(frozen=True, eq=False)
class Ends(Totals):
    """The ends of fares around some points."""

    hails: Floats
    """[slot, point]: street fares that began in the disc."""
    stand_fares: Floats
    """[slot, point]: fares that began at a stand in the disc, so after a wait."""
    pickups: Floats
    """[slot, point, reach]"""
    dropoffs: Floats
    """[slot, point, reach]"""
    city_pickups: Floats
    """[slot]"""
    city_dropoffs: Floats
    """[slot]"""


def count_ends(
    pickups: pd.DataFrame, dropoffs: pd.DataFrame, points: Discs, settings: SupplySettings
) -> Ends:
    """Count tables of lat, lon and slot. `pickups` also says which were `at_stand`."""
    at_stand = pickups["at_stand"].to_numpy()
    return Ends(
        hails=_within(pickups[~at_stand], points, (points.radius_m,))[..., 0],
        stand_fares=_within(pickups[at_stand], points, (points.radius_m,))[..., 0],
        pickups=_within(pickups, points, settings.reach_m),
        dropoffs=_within(dropoffs, points, settings.reach_m),
        city_pickups=np.bincount(pickups["slot"], minlength=SLOTS).astype(np.float64),
        city_dropoffs=np.bincount(dropoffs["slot"], minlength=SLOTS).astype(np.float64),
    )


def _within(ends: pd.DataFrame, points: Discs, reach_m: tuple[float, ...]) -> Floats:
    counts = np.zeros((SLOTS, len(points), len(reach_m)))
    xy, slots, centres = points.plane.project(ends["lat"], ends["lon"]), ends["slot"].to_numpy(), points.xy
    for slot in np.unique(slots):
        tree = KDTree(xy[slots == slot])
        for ring, metres in enumerate(reach_m):
            counts[slot, :, ring] = tree.query_ball_point(centres, metres, return_length=True)
    return counts


def estimate_passes(ends: Ends, hours_seen: Floats, radius_m: float, settings: SupplySettings) -> Floats:
    """The vacant passes, [slot, point]."""
    per_hour = ends.city_pickups / np.maximum(hours_seen, 1)
    busy = np.maximum(per_hour / per_hour.max(), settings.least_busy)
    # Some records lack their drop-off, or all do. Pick-ups stand in for the missing share.
    known = min(ends.city_dropoffs.sum() / ends.city_pickups.sum(), 1.0)
    dropoffs = ends.dropoffs + (1 - known) * ends.pickups
    misses = dropoffs @ settings.per_dropoff + ends.pickups @ settings.per_pickup
    # The weights are for a disc as wide as the first reach; a disc catches cabs in proportion to its width.
    misses *= busy[:, None] ** -settings.quiet_power * radius_m / settings.reach_m[0]
    return np.asarray(ends.hails + ends.stand_fares + misses)
