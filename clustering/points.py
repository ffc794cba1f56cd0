"""Pick-up points with their probabilities: what this stage hands on."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clustering.discs import Discs
from clustering.rates.wait_hazard import WaitHazard
from msr_core.arrays import Arrays, Bools, Floats
from msr_core.slots import HOURS, SLOTS, slot_name

_TABLES = ("fed_by_queue", "probability", "effective_passes", "arrivals_per_s", "basis")
_COUNTS = ("passes", "hails", "hour_passes", "hour_hails")
# Nine tenths of a normal distribution lie within this many deviations.
_Z_90 = 1.645


class Basis(IntEnum):
    """The nearest data that a probability rests on. The numbers are part of the model format."""

    OWN_SLOT = 0
    OTHER_DAYS = 1
    OTHER_HOURS = 2
    CITY = 3


def basis_of(passes: Floats) -> NDArray[np.uint8]:
    """The `Basis` of each probability, from the passes by slot and point."""
    seen = passes > 0
    sources = [seen, np.roll(seen, HOURS, axis=0), np.broadcast_to(seen.any(axis=0), seen.shape)]
    nearest_first = [Basis.OWN_SLOT, Basis.OTHER_DAYS, Basis.OTHER_HOURS]
    return np.select(sources, nearest_first, Basis.CITY).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class PointSet:
    """A point's id is its place in these arrays. Tables are by hour of the week and point, unless they say."""

    discs: Discs
    fed_by_queue: Bools
    probability: Floats
    """The paper's P: the probability of a fare at one vacant pass."""
    effective_passes: Floats
    """The passes of a plain count that would be as precise."""
    hour_passes: Floats
    hour_hails: Floats
    """A model of format 1 has no rows in these two."""
    passes: Floats
    hails: Floats
    basis: NDArray[np.uint8]
    """These three are by slot and point."""
    arrivals_per_s: Floats
    """How fast passengers turn up."""
    waiting: WaitHazard

    def __len__(self) -> int:
        return len(self.discs)

    def interval(self, week_hour: int) -> tuple[Floats, Floats]:
        """The ends of a 90% interval for each probability: Wilson's, at the effective passes."""
        probability, passes = self.probability[week_hour], self.effective_passes[week_hour]
        centre = passes * probability + _Z_90**2 / 2
        half = _Z_90 * np.sqrt(passes * probability * (1 - probability) + _Z_90**2 / 4)
        low, high = ((centre + side * half) / (passes + _Z_90**2) for side in (-1, 1))
        return low.clip(0, probability), high.clip(probability, 1)

    def fallback(self, slot: int, point: int) -> str | None:
        """What a probability rests on, in words, where its own slot has no passes."""
        if self.basis.item(slot, point) == Basis.OWN_SLOT:
            return None
        return {
            Basis.OTHER_DAYS: f"{slot_name((slot + HOURS) % SLOTS)} and nearby hours",
            Basis.OTHER_HOURS: "other hours at the same place",
            Basis.CITY: "the city's rate",
        }[Basis(self.basis[slot, point])]

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays, for storing."""
        return {
            "lat": self.discs.lat,
            "lon": self.discs.lon,
            "radius_m": np.array(self.discs.radius_m, dtype=np.float64),
            "wait_rate_per_s": self.waiting.rate_per_s,
            "wait_factor": self.waiting.factor,
            "wait_ceiling_per_s": self.waiting.ceiling_per_s,
            "wait_pass_s": np.array(self.waiting.pass_s, dtype=np.float64),
            **{name: getattr(self, name) for name in _TABLES + _COUNTS},
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "PointSet":
        """The inverse of `to_arrays`."""
        return cls(
            discs=Discs(arrays["lat"], arrays["lon"], float(arrays["radius_m"])),
            waiting=WaitHazard(
                arrays["wait_rate_per_s"],
                arrays["wait_factor"],
                arrays["wait_ceiling_per_s"],
                float(arrays["wait_pass_s"]),
            ),
            **{name: arrays[name] for name in _TABLES + _COUNTS},
        )
