"""A first look at possible sites: how good each is, and whether it is a queue or a place to park."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from clustering.discs import Discs
from clustering.passes.counts import Totals
from clustering.passes.passes import find_passes
from clustering.settings import PassSettings
from msr_core.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Survey(Totals):
    """Counts for each site, over all hours together."""

    passes: Floats
    hails: Floats
    """Fares found by passing."""
    fares: Floats
    queued_fares: Floats
    """Fares that went to a cab that had stood long nearby."""
    parkings: Floats
    """Long stays that ended with no fare."""

    def fed_by_queue(self, settings: PassSettings) -> Bools:
        """The sites, such as an airport's kerb, whose cabs do their waiting outside the disc."""
        return self.queued_fares > settings.queue_share * self.fares

    def is_parking(self, sites: Discs, settings: PassSettings) -> Bools:
        """The sites, such as a depot, where more cabs park than find a fare, and those at their gates."""
        xy = sites.xy
        overlapping = KDTree(xy).query_ball_point(xy, 2 * sites.radius_m)
        most_nearby = np.array([self.parkings[others].max() for others in overlapping])
        return np.asarray(
            (self.parkings > self.fares) | (most_nearby > settings.parkings_per_fare * self.fares)
        )


def survey(
    vacant: pd.DataFrame,
    counted: Bools,
    sites: Discs,
    settings: PassSettings,
    on_motorway: Bools | None = None,
) -> Survey:
    """Survey the passes that begin at the `counted` rows of some vacant driving."""
    sums, unknown = np.zeros((5, len(sites))), np.zeros(len(sites), dtype=bool)
    for passes in find_passes(vacant, counted.astype(np.int64) - 1, sites, unknown, settings, on_motorway):
        kinds = (
            slice(None),
            passes.fare & (passes.stay_s <= settings.pass_s),
            passes.fare,
            passes.fare & (passes.queued_s >= settings.queue_s),
            ~passes.fare & (passes.stay_s >= settings.parked_s),
        )
        sums += [np.bincount(passes.disc[kind], minlength=len(sites)) for kind in kinds]
    return Survey(*sums)
