"""The chance of a fare for a cab that stops and waits: the paper's P_W.

A wait is cut into stages, each with its own rate of fares per second waited. A cab that gives up adds its
time but no fare, which is the usual way to allow for censoring. A queue shows as low rates in the early
stages and high ones later.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from clustering.rates.shrinkage import shrunk_ratio
from clustering.settings import PoolingSettings
from msr_core.arrays import Floats
from msr_core.slots import SLOT_OF_WEEK_HOUR

PIECE_STARTS_S = 60.0 * np.array([0, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120])
"""Part of the model format: stored rates are per stage."""
_PIECE_LENGTHS_S = np.diff(PIECE_STARTS_S, append=np.inf)


def seconds_in_pieces(wait_s: ArrayLike) -> Floats:
    """How much of a wait falls in each stage, along a new last axis."""
    return np.asarray(np.clip(np.asarray(wait_s)[..., None] - PIECE_STARTS_S, 0, _PIECE_LENGTHS_S))


@dataclass(frozen=True, eq=False)
class WaitHazard:
    """Fares per second of waiting: a point's rate in each stage, times its factor for the slot."""

    rate_per_s: Floats
    """[point, stage]"""
    factor: Floats
    """[hour of the week, point]"""

    def chances(self, week_hour: int, wait_s: float) -> Floats:
        """P_W at each point, for a wait of at most `wait_s`."""
        return np.asarray(-np.expm1(-self.factor[week_hour] * (self.rate_per_s @ seconds_in_pieces(wait_s))))


def fit_hazard(waited_s: Floats, fares: Floats, settings: PoolingSettings) -> WaitHazard:
    """Fit to the time waited and the fares found, both [slot, point, stage]."""
    seconds, found = waited_s.sum(axis=0), fares.sum(axis=0)
    # Where few cabs wait, waiting is presumably poor, so thin counts shrink toward no fares at all.
    point_rate = found.sum(axis=1) / (seconds.sum(axis=1) + settings.wait_prior_s)
    rate = (found + point_rate[:, None] * settings.wait_prior_s) / (seconds + settings.wait_prior_s)
    return WaitHazard(
        rate, shrunk_ratio(fares.sum(axis=2), (waited_s * rate).sum(axis=2), settings)[SLOT_OF_WEEK_HOUR]
    )
