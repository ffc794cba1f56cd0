"""How long each edge takes in each hour of the week."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import POSITIVE, Arrays, Floats, Ints, stored
from msr_core.slots import WEEK_HOURS
from routing.roads.network import RoadNetwork


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Speeds:
    """An edge's usual time, times a factor for the hour that the like roads of its district share."""

    usual_s: NDArray[np.float32]
    group: Ints
    """Each edge's column of `factor`."""
    factor: NDArray[np.float32]
    """By hour of the week and group."""
    observed: bool
    """False if the times come from the map alone."""

    @classmethod
    def from_map(cls, network: RoadNetwork) -> "Speeds":
        """Driving at the speed limit, at every hour."""
        return cls(
            usual_s=network.free_flow_s.astype(np.float32),
            group=np.zeros(network.edge_count, np.int32),
            factor=np.ones((WEEK_HOURS, 1), np.float32),
            observed=False,
        )

    def seconds_at(self, week_hour: int) -> Floats:
        """The time to drive each edge, waits at its junctions included."""
        return np.asarray(self.usual_s * self.factor[week_hour].astype(np.float64)[self.group])

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        observed = np.array([self.observed])
        return {"usual_s": self.usual_s, "group": self.group, "factor": self.factor, "observed": observed}

    @classmethod
    def from_arrays(cls, network: RoadNetwork, arrays: Arrays) -> "Speeds":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit the network."""
        factor = stored(arrays, "factor", "f", WEEK_HOURS, None, span=POSITIVE)
        return cls(
            usual_s=stored(arrays, "usual_s", "f", network.edge_count, span=POSITIVE),
            group=stored(arrays, "group", "i", network.edge_count, span=(0, factor.shape[1] - 1)),
            factor=factor,
            observed=bool(stored(arrays, "observed", "b", 1)[0]),
        )
