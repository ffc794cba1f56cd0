"""The probability of a fare for a cab that stops and waits: the paper's P_W.

The hazard, in fares per second waited, is constant in each piece of a wait. A queue shows as a low hazard in the
early pieces and a high one later.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Floats

PIECE_STARTS_S = 60.0 * np.array([0, 2, 5, 10, 15, 20, 30, 45, 60, 90, 120])
"""Part of the model format: stored hazards are by piece."""
_PIECE_ENDS_S = np.append(PIECE_STARTS_S[1:], np.inf)
NO_CEILING_PER_S = 1e9


def seconds_in_pieces(from_s: float, until_s: ArrayLike) -> Floats:
    """How much of a span since arriving falls in each piece, along a new last axis."""
    until_s = np.minimum(np.asarray(until_s)[..., None], _PIECE_ENDS_S)
    return np.asarray(np.maximum(until_s - np.maximum(from_s, PIECE_STARTS_S), 0))


@dataclass(frozen=True, eq=False)
class WaitHazard:
    """A point's rate in each piece, times its factor for the hour, up to what its passengers allow."""

    rate_per_s: Floats
    """[point, piece]"""
    factor: Floats
    """[hour of the week, point]"""
    ceiling_per_s: Floats
    """[hour of the week, point]: the most that the hazard may average over a whole stay."""
    pass_s: float
    """The start of a stay, whose fares the probability of the pass already holds."""

    def chances(self, week_hour: int, wait_s: float) -> Floats:
        """P_W at each point: a fare within `wait_s` of arriving, given that the pass found none."""
        fares = self.factor[week_hour] * (self.rate_per_s @ seconds_in_pieces(self.pass_s, wait_s))
        return np.asarray(-np.expm1(-np.minimum(fares, self.ceiling_per_s[week_hour] * wait_s)))
