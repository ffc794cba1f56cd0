"""Counts by period and block. They are sparse and add up, so memory follows the map and not the fleet."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from clustering.blocks.passes import BlockPasses
from clustering.settings import PassSettings
from msr_core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class BlockCounts:
    """Tables of [period, block]. Hails over exposure is a block's hazard."""

    exposure: csr_array
    hails: csr_array
    queued: Floats
    """By block: the hails that came after a long wait nearby."""

    @classmethod
    def of(cls, passes: BlockPasses, period: Ints, periods: int, blocks: int) -> "BlockCounts":
        """Count the passes whose `period` is not negative."""
        counted = period >= 0

        def table(values: Floats, chosen: Bools) -> csr_array:
            return csr_array((values[chosen], (period[chosen], passes.block[chosen])), (periods, blocks))

        return cls(
            table(passes.exposure, counted),
            table(np.ones(len(period)), counted & passes.hail),
            np.bincount(passes.block, counted & passes.queued, blocks).astype(np.float64),
        )

    def __add__(self, other: "BlockCounts") -> "BlockCounts":
        return BlockCounts(
            self.exposure + other.exposure, self.hails + other.hails, self.queued + other.queued
        )

    def fed_by_queue(self, settings: PassSettings) -> Bools:
        """By block: whether its fares go to cabs that have queued, so that a passing cab gets none."""
        return np.asarray((self.queued > 0) & (self.queued >= settings.queue_share * self.hails.sum(axis=0)))
