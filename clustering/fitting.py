"""From counts by hour of the week to points with probabilities."""

import numpy as np

from clustering.discs import Discs
from clustering.passes.counts import Counts
from clustering.passes.from_trips import Ends, estimate_passes
from clustering.points import PointSet, basis_of
from clustering.rates.shrinkage import Shrinkage
from clustering.rates.wait_hazard import PIECE_STARTS_S, WaitHazard
from clustering.settings import SupplySettings
from msr_core.arrays import Bools, Floats
from msr_core.slots import SLOT_OF_WEEK_HOUR, SLOTS


def fit_observed(
    discs: Discs, fed_by_queue: Bools, counts: Counts, shrinkage: Shrinkage, pass_s: float
) -> PointSet:
    """Probabilities from the passes and waits that traces show."""
    seconds, found = counts.waited_s.sum(axis=0), counts.waited_fares.sum(axis=0)
    prior_s, waited_fares = shrinkage.settings.wait_prior_s, counts.waited_fares.sum(axis=2)
    # Where few cabs wait, waiting is presumably poor, so thin counts shrink toward no fares at all.
    point_rate = found.sum(axis=1) / (seconds.sum(axis=1) + prior_s)
    rate = (found + point_rate[:, None] * prior_s) / (seconds + prior_s)
    factor = shrinkage.rates(discs, waited_fares, (counts.waited_s * rate).sum(axis=2)).rate
    return _point_set(
        discs, fed_by_queue, counts.passes, counts.hails, waited_fares, (rate, factor, pass_s), shrinkage
    )


def fit_estimated(
    discs: Discs, ends: Ends, shrinkage: Shrinkage, pass_s: float, supply: SupplySettings
) -> PointSet:
    """Probabilities from trip records. A stand's fares go to waiting cabs, so they raise P_W but not P."""
    demand = shrinkage.city_rates(ends.city_pickups[:, None], shrinkage.hours_seen[:, None])[:, 0]
    peak = (by_slot(demand) / np.bincount(SLOT_OF_WEEK_HOUR)).max()
    passes = estimate_passes(ends, demand / peak, discs.radius_m, supply)
    rate = np.full((len(discs), len(PIECE_STARTS_S)), supply.wait_rate_per_s)
    factor = shrinkage.probabilities(discs, ends.hails + ends.stand_fares, passes).rate
    no_queue = np.zeros(len(discs), dtype=bool)
    return _point_set(
        discs, no_queue, passes, ends.hails, ends.stand_fares, (rate, factor, pass_s), shrinkage
    )


def by_slot(hourly: Floats) -> Floats:
    """Counts by hour of the week, added up by slot."""
    sums = np.zeros((SLOTS, *hourly.shape[1:]))
    np.add.at(sums, SLOT_OF_WEEK_HOUR, hourly)
    return sums


def _point_set(
    discs: Discs,
    fed_by_queue: Bools,
    passes: Floats,
    hails: Floats,
    waited_fares: Floats,
    hazard: tuple[Floats, Floats, float],
    shrinkage: Shrinkage,
) -> PointSet:
    settings, fares, (rate_per_s, factor, pass_s) = shrinkage.settings, hails + waited_fares, hazard
    probability, evidence = shrinkage.probabilities(discs, hails, passes)
    arrivals_per_s = shrinkage.arrivals_per_s(discs, fares)
    # A cab that was called stands at a door and soon has a fare, which no other cab could have had. So a wait is
    # held to the passengers who arrive. At a stand, only those who find a cab waiting are seen.
    stand = waited_fares.sum(axis=0) > settings.stand_share * (fares.sum(axis=0) + settings.city_fares)
    ceiling_per_s = arrivals_per_s * np.where(stand, settings.stand_arrivals, 1.0)
    return PointSet(
        discs=discs,
        fed_by_queue=fed_by_queue,
        probability=probability,
        effective_passes=evidence / np.maximum(probability, 1 / (passes.sum() + 1)),
        hour_passes=passes,
        hour_hails=hails,
        passes=by_slot(passes),
        hails=by_slot(hails),
        basis=basis_of(by_slot(passes)),
        arrivals_per_s=arrivals_per_s,
        waiting=WaitHazard(rate_per_s, factor, ceiling_per_s, pass_s),
    )
