"""Pick-up points with their chances: what this stage hands on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clustering.discs import Discs
from clustering.rates.shrinkage import Basis
from clustering.rates.wait_hazard import WaitHazard
from msr_core.arrays import Bools, Floats
from msr_core.slots import HOURS, SLOTS, slot_name

_TABLES = ("fed_by_queue", "probability", "passes", "hails", "basis", "arrivals_per_s")


@dataclass(frozen=True, eq=False)
class PointSet:
    """A point's id is its place in these arrays. Counts are by slot and point, rates by hour of the week and point."""

    discs: Discs
    fed_by_queue: Bools
    probability: Floats
    """The paper's P: the chance of a fare at one vacant pass."""
    passes: Floats
    hails: Floats
    basis: NDArray[np.uint8]
    """The `Basis` of each probability."""
    arrivals_per_s: Floats
    """How fast passengers turn up."""
    waiting: WaitHazard

    def __len__(self) -> int:
        return len(self.discs)

    def fallback(self, slot: int, point: int) -> str | None:
        """What a chance rests on, in words, where its own slot has no passes."""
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
            **{name: getattr(self, name) for name in _TABLES},
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "PointSet":
        """The inverse of `to_arrays`."""
        return cls(
            discs=Discs(arrays["lat"], arrays["lon"], float(arrays["radius_m"])),
            waiting=WaitHazard(arrays["wait_rate_per_s"], arrays["wait_factor"]),
            **{name: arrays[name] for name in _TABLES},
        )
