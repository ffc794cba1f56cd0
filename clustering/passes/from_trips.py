"""Estimate vacant passes where the records show only the two ends of each fare.

Empty cabs start at drop-offs and head for pick-ups, so the fruitless passes at a point are taken to be a
weighted sum of both nearby. The sum is linear, so a sample of the records gives the same probabilities as all.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from clustering.discs import Discs
from clustering.passes.counts import Totals
from clustering.settings import SupplySettings
from msr_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Ends(Totals):
    """The ends of fares around some points."""

    hails: Floats
    """[period, point]: street fares that began in the disc."""
    stand_fares: Floats
    """[period, point]: fares that began at a stand in the disc, so after a wait."""
    pickups: Floats
    """[period, point, reach]"""
    dropoffs: Floats
    """[period, point, reach]"""
    city_pickups: Floats
    """[period]"""
    city_dropoffs: Floats
    """[period]"""


def count_ends(
    pickups: pd.DataFrame, dropoffs: pd.DataFrame, periods: int, points: Discs, settings: SupplySettings
) -> Ends:
    """Count tables of lat, lon and period. `pickups` also says which were `at_stand`."""

    def within(ends: pd.DataFrame, *reach_m: float) -> Floats:
        counts, centres = np.zeros((periods, len(points), len(reach_m))), points.xy
        xy, period = points.plane.project(ends["lat"], ends["lon"]), ends["period"].to_numpy()
        for each in np.unique(period):
            tree = KDTree(xy[period == each])
            for ring, metres in enumerate(reach_m):
                counts[each, :, ring] = tree.query_ball_point(centres, metres, return_length=True)
        return counts

    at_stand = pickups["at_stand"].to_numpy()
    return Ends(
        hails=within(pickups[~at_stand], points.radius_m)[..., 0],
        stand_fares=within(pickups[at_stand], points.radius_m)[..., 0],
        pickups=within(pickups, *settings.reach_m),
        dropoffs=within(dropoffs, *settings.reach_m),
        city_pickups=np.bincount(pickups["period"], minlength=periods).astype(np.float64),
        city_dropoffs=np.bincount(dropoffs["period"], minlength=periods).astype(np.float64),
    )


def estimate_passes(ends: Ends, busy: Floats, radius_m: float, settings: SupplySettings) -> Floats:
    """The vacant passes, [period, point]. `busy` is each period's demand, as a share of the busiest slot's."""
    busy = np.maximum(busy, settings.least_busy)
    # Some records lack their drop-off, or all do. Pick-ups stand in for the missing share.
    known = min(ends.city_dropoffs.sum() / ends.city_pickups.sum(), 1.0)
    dropoffs = ends.dropoffs + (1 - known) * ends.pickups
    misses = dropoffs @ settings.per_dropoff + ends.pickups @ settings.per_pickup
    # The weights are for a disc as wide as the first reach; a disc catches cabs in proportion to its width.
    misses *= busy[:, None] ** -settings.quiet_power * radius_m / settings.reach_m[0]
    return np.asarray(ends.hails + ends.stand_fares + misses)
