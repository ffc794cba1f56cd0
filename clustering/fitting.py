"""From counts to points with chances."""

import numpy as np

from clustering.discs import Discs
from clustering.passes.counts import Counts
from clustering.passes.from_trips import Ends, estimate_passes
from clustering.points import PointSet
from clustering.rates.shrinkage import basis_of, shrunk_arrivals, shrunk_probabilities
from clustering.rates.wait_hazard import PIECE_STARTS_S, WaitHazard, fit_hazard
from clustering.settings import PoolingSettings, SupplySettings
from msr_core.arrays import Bools, Floats
from msr_core.slots import SLOT_OF_WEEK_HOUR


def fit_observed(
    discs: Discs,
    fed_by_queue: Bools,
    counts: Counts,
    hours_seen: Floats,
    pooling: PoolingSettings,
) -> PointSet:
    """Chances from the passes that traces show. `hours_seen` is the hours of data in each slot."""
    return PointSet(
        discs=discs,
        fed_by_queue=fed_by_queue,
        probability=shrunk_probabilities(counts.hails, counts.passes, pooling)[SLOT_OF_WEEK_HOUR],
        passes=counts.passes,
        hails=counts.hails,
        basis=basis_of(counts.passes),
        arrivals_per_s=shrunk_arrivals(counts.hails + counts.waited_fares.sum(axis=2), hours_seen, pooling)[
            SLOT_OF_WEEK_HOUR
        ],
        waiting=fit_hazard(counts.waited_s, counts.waited_fares, pooling),
    )


def fit_estimated(
    discs: Discs,
    ends: Ends,
    hours_seen: Floats,
    pooling: PoolingSettings,
    supply: SupplySettings,
) -> PointSet:
    """Chances from trip records. A stand's fares go to waiting cabs, so they raise P_W but not P."""
    passes, fares = estimate_passes(ends, hours_seen, discs.radius_m, supply), ends.hails + ends.stand_fares
    rate_per_s = np.full((len(discs), len(PIECE_STARTS_S)), supply.wait_rate_per_s)
    return PointSet(
        discs=discs,
        fed_by_queue=np.zeros(len(discs), dtype=bool),
        probability=shrunk_probabilities(ends.hails, passes, pooling)[SLOT_OF_WEEK_HOUR],
        passes=passes,
        hails=ends.hails,
        basis=basis_of(passes),
        arrivals_per_s=shrunk_arrivals(fares, hours_seen, pooling)[SLOT_OF_WEEK_HOUR],
        waiting=WaitHazard(rate_per_s, shrunk_probabilities(fares, passes, pooling)[SLOT_OF_WEEK_HOUR]),
    )
