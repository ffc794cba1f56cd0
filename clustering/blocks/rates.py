"""The fitted rates, as a model stores them. This needs numpy alone."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import POSITIVE, Arrays, Floats, Ints, stored
from msr_core.slots import WEEK_HOURS

_FINITE = (0.0, POSITIVE[1])


def trust(passes: Floats, caution: float) -> Floats:
    """The factor on the hazard of blocks with so many passes. `caution` is above 0."""
    return passes / (passes + caution)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockRates:
    """Each block's level, times a profile over the week. Quiet blocks share the profile of their surroundings."""

    passes: NDArray[np.float32]
    """By block: the vacant passes in all the data."""
    hails: NDArray[np.float32]
    """By block: the hails among them."""
    hazard: NDArray[np.float32]
    """By block: its level of -log(1 - probability of a hail in one pass)."""
    cautious_hazard: NDArray[np.float32]
    """The same, mixed with the level of the streets around it."""
    caution_per_hour: NDArray[np.float32]
    """For the promise and for planning: the passes an hour at which half of a block's hazard is trusted."""
    profile: Ints
    """By block: its column of the profiles."""
    hazard_profiles: NDArray[np.float32]
    """[week hour, profile]: what the level is multiplied by."""
    pass_profiles: NDArray[np.float32]
    """[week hour, profile]: the passes in one such hour, as a share of the block's `passes`."""

    def __len__(self) -> int:
        return len(self.hazard)

    def measured(self, week_hour: int) -> Floats:
        """By block: the probability of a hail in one pass, by its own level alone. Exports give this one."""
        return -np.expm1(-self._trusted(week_hour, self.hazard, self.caution_per_hour[0]))

    def probability(self, week_hour: int) -> Floats:
        """What a route promises. It seeks out the blocks that stand out from their surroundings, so those count too."""
        return -np.expm1(-self._trusted(week_hour, self.cautious_hazard, self.caution_per_hour[0]))

    def cautious(self, week_hour: int) -> Floats:
        """The probability to plan with."""
        return -np.expm1(-self._trusted(week_hour, self.cautious_hazard, self.caution_per_hour[1]))

    def passes_per_hour(self, week_hour: int) -> Floats:
        """By block: the vacant cabs of the traced fleet that pass."""
        return np.asarray(self.passes * self.pass_profiles[week_hour].astype(np.float64)[self.profile])

    def arrivals_per_s(self, week_hour: int) -> Floats:
        """By block: the passengers who hail one of those cabs."""
        return (
            self._trusted(week_hour, self.hazard, self.caution_per_hour[0])
            * self.passes_per_hour(week_hour)
            / 3600
        )

    def _trusted(self, week_hour: int, level: NDArray[np.float32], caution: float) -> Floats:
        hazard = level * self.hazard_profiles[week_hour].astype(np.float64)[self.profile]
        return np.asarray(hazard * trust(self.passes_per_hour(week_hour), caution))

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Arrays, blocks: int) -> "BlockRates":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit so many blocks."""
        profiles = stored(arrays, "hazard_profiles", "f", WEEK_HOURS, None, span=_FINITE)
        return cls(
            passes=stored(arrays, "passes", "f", blocks, span=_FINITE),
            hails=stored(arrays, "hails", "f", blocks, span=_FINITE),
            hazard=stored(arrays, "hazard", "f", blocks, span=_FINITE),
            cautious_hazard=stored(arrays, "cautious_hazard", "f", blocks, span=_FINITE),
            caution_per_hour=stored(arrays, "caution_per_hour", "f", 2, span=POSITIVE),
            profile=stored(arrays, "profile", "i", blocks, span=(0, profiles.shape[1] - 1)),
            hazard_profiles=profiles,
            pass_profiles=stored(arrays, "pass_profiles", "f", *profiles.shape, span=_FINITE),
        )
