"""How much of the vacant driving was matched to the roads, and why the rest was not."""

from dataclasses import asdict, astuple, dataclass
from operator import add

import numpy as np
import pandas as pd

from routing.roads.matching.matcher import MatchedPath, Step

# A sound map loses a few steps in a hundred, to car parks and to trips out of town.
_NOTABLE_SHARE = 0.1


@dataclass(frozen=True)
class MatchReport:
    """Counts of the selected vacant driving. Reports add up.

    Attributes:
        steps: The steps from one fix to the next, standing included.
        off_map: Those with a fix that is out of reach of every road.
        too_long: Those in which the cab moved, but which took too long to tell its path.
        no_path: Those for which the map has no plausible path.
        pickups: The pick-ups that ended vacant driving.
        pickups_off_map: Those out of reach of every road.
    """

    steps: int = 0
    off_map: int = 0
    too_long: int = 0
    no_path: int = 0
    pickups: int = 0
    pickups_off_map: int = 0

    @classmethod
    def of(cls, fixes: pd.DataFrame, path: MatchedPath) -> "MatchReport":
        """Count what became of the fixes of `WholeTraces`."""
        counted = (fixes["selected"] & ~fixes["occupied"]).to_numpy()
        steps = np.bincount(path.step[counted & ~fixes["opens"].to_numpy()], minlength=len(Step)).tolist()
        rows = path.row[counted & fixes["pickup"].to_numpy()]
        return cls(
            steps=sum(steps) - steps[Step.NONE],
            off_map=steps[Step.OFF_MAP],
            too_long=steps[Step.TOO_LONG],
            no_path=steps[Step.NO_PATH],
            pickups=len(rows),
            pickups_off_map=int(np.count_nonzero(rows < 0)),
        )

    def __add__(self, other: "MatchReport") -> "MatchReport":
        return MatchReport(*map(add, astuple(self), astuple(other)))

    @property
    def matched(self) -> int:
        """The steps that have a path."""
        return self.steps - self.off_map - self.too_long - self.no_path

    def to_dict(self) -> dict[str, int]:
        """The counts by name, `matched` among them."""
        return asdict(self) | {"matched": self.matched}

    def warnings(self) -> list[str]:
        """A sentence for each cause that lost much of the driving."""
        causes = [
            (self.off_map, "lies off the map", "If it matters, give a map that covers more."),
            (self.too_long, "has fixes too far apart to follow", "Denser traces give better street rates."),
            (self.no_path, "fits no path on the map", "Check the map's age and the coordinate system."),
        ]
        return [
            f"{count / self.steps:.0%} of the vacant driving {cause}, and counts for no street. {remedy}"
            for count, cause, remedy in causes
            if count > _NOTABLE_SHARE * self.steps
        ]
