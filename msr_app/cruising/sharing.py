"""Share the streets' passengers among the cabs of one request."""

import math

import numpy as np

from msr_app.cruising.routes import Plan
from msr_app.recommendation.fleet import FleetSettings
from msr_core.arrays import POSITIVE, Floats
from routing.roads.blocks import Blocks


class BlockClaims:
    """The fares that the cabs sent so far are expected to take on each block. Cabs come in order of time."""

    def __init__(self, blocks: Blocks, settings: FleetSettings | None = None) -> None:
        self._blocks, self._settings = blocks, settings or FleetSettings()
        self._fares, self._time_s = np.zeros(len(blocks)), -math.inf

    def left(self, time_s: float, arrivals_per_s: Floats) -> Floats:
        """By block: the part of its hazard that is left to the next cab. Claims fade as new passengers turn up."""
        pool_s = self._settings.pool_s
        self._fares *= math.exp((self._time_s - time_s) / pool_s)
        self._time_s = time_s
        left, claimed = np.ones(len(self._fares)), np.flatnonzero(self._fares)
        left[claimed] = np.exp(
            -self._fares[claimed] / np.maximum(arrivals_per_s[claimed] * pool_s, POSITIVE[0])
        )
        return left

    def add(self, plan: Plan) -> None:
        """Count a cab that was sent."""
        np.add.at(self._fares, self._blocks.of_edge[plan.edges], np.diff(plan.scores.so_far, prepend=0))
