"""How much of the vacant driving was matched to the roads, and why the rest was not."""

from dataclasses import asdict, astuple, dataclass
from operator import add

import numpy as np
import pandas as pd

from msr_core.projection import distance_m
from routing.roads.matching.matcher import MatchedPath, Step

# A sound map loses a few kilometres in a hundred, to car parks and to trips out of town.
_NOTABLE_SHARE = 0.1


@dataclass(frozen=True)
class MatchReport:
    """The selected vacant driving, in metres of straight line from fix to fix. Reports add up.

    Attributes:
        matched_m: The steps that have a path.
        off_map_m: Those with a fix that is out of reach of every road.
        too_long_m: Those that took too long to tell their path.
        no_path_m: Those for which the map has no plausible path.
        pickups: The pick-ups that ended vacant driving.
        pickups_off_map: Those out of reach of every road.
    """

    matched_m: int = 0
    off_map_m: int = 0
    too_long_m: int = 0
    no_path_m: int = 0
    pickups: int = 0
    pickups_off_map: int = 0

    @classmethod
    def of(cls, fixes: pd.DataFrame, path: MatchedPath) -> "MatchReport":
        """Add up what became of the fixes of `WholeTraces`."""
        counted = (fixes["selected"] & ~fixes["occupied"]).to_numpy()
        lat, lon, ends = fixes["lat"].to_numpy(), fixes["lon"].to_numpy(), np.flatnonzero(counted)
        # Whole metres add up exactly, however the cabs are partitioned.
        step_m = np.rint(distance_m(lat[ends - 1], lon[ends - 1], lat[ends], lon[ends]))
        metres = np.bincount(path.step[ends], step_m, len(Step)).astype(np.int64).tolist()
        rows = path.row[counted & fixes["pickup"].to_numpy()]
        return cls(
            matched_m=metres[Step.MATCHED],
            off_map_m=metres[Step.OFF_MAP],
            too_long_m=metres[Step.TOO_LONG],
            no_path_m=metres[Step.NO_PATH],
            pickups=len(rows),
            pickups_off_map=int(np.count_nonzero(rows < 0)),
        )

    def __add__(self, other: "MatchReport") -> "MatchReport":
        return MatchReport(*map(add, astuple(self), astuple(other)))

    @property
    def driven_m(self) -> int:
        """All steps, matched or not."""
        return self.matched_m + self.off_map_m + self.too_long_m + self.no_path_m

    def to_dict(self) -> dict[str, int]:
        """The figures by name, `driven_m` among them."""
        return {"driven_m": self.driven_m} | asdict(self)

    def warnings(self) -> list[str]:
        """A sentence for each cause that lost much of the driving."""
        causes = [
            (self.off_map_m, "lies off the map", "If it matters, give a map that covers more."),
            (self.too_long_m, "has fixes too far apart to follow", "Denser traces give better street rates."),
            (self.no_path_m, "fits no path on the map", "Check the map's age and the coordinate system."),
        ]
        return [
            f"{metres / self.driven_m:.0%} of the vacant driving {cause}, and counts for no street. {remedy}"
            for metres, cause, remedy in causes
            if metres > _NOTABLE_SHARE * self.driven_m
        ]
