"""Score every rule's walks by both judges, and set them beside what the real cabs drove."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from msr_app.evaluation.groups import interval, row_weights, saving
from msr_app.evaluation.real_driving import mean_up_to, share_within
from msr_app.evaluation.scores import RealDriving, Scored, StreetScore
from msr_app.evaluation.streets.scoring import score_under_each
from msr_core.arrays import Floats
from routing.cruising.scoring import Walks


@dataclass(frozen=True, eq=False)
class Judged:
    """One rule's walks, by start. The unit is metres, and then seconds."""

    expected: Floats
    """[start, unit, judge, 1 + group left out]."""
    probability: Floats
    """[start]."""
    promised: Floats
    """[start, unit]; NaN where the model has no rates of blocks."""

    @classmethod
    def of(
        cls, walks: Walks, judged: Floats, promised: Floats | None, costs: Floats, limits: Floats
    ) -> "Judged":
        """From the `judged` and the `promised` hazards and the `costs` [unit, edge], with a limit for each unit."""
        units = list(zip(costs, limits, strict=True))
        (metres, probability), (seconds, _) = (score_under_each(walks, judged, *unit) for unit in units)
        promises = np.full((len(walks), len(units)), np.nan)
        if promised is not None:
            promises = np.column_stack([score_under_each(walks, promised, *unit)[0] for unit in units])
        return cls(np.stack([metres, seconds], axis=1), probability[..., 0].mean(axis=1), promises)


class Comparison:
    """The real searches from some starts, as the yardstick of the walks from the same starts."""

    def __init__(self, starts: pd.DataFrame, groups: int, limits: Floats) -> None:
        self._weights = row_weights(starts["group"].to_numpy(), groups)
        road_m, seconds, found = (starts[name].to_numpy() for name in ("road_m", "vacant_s", "found_fare"))
        self._real = real_m, real_s = [
            mean_up_to(limit, amount, found, self._weights)
            for limit, amount in zip(limits, (road_m, seconds), strict=True)
        ]
        self.drivers = RealDriving(
            float(real_m[0]),
            interval(real_m),
            float(real_s[0]),
            interval(real_s),
            share_within(limits[0], road_m, found),
        )

    def score(self, rule: str, judged: Judged) -> StreetScore:
        """The means over the starts. An interval leaves out both a group's starts and what it told the judges."""
        means = np.einsum("gs,sujg->ujg", self._weights, judged.expected)
        metres, seconds = map(_scored, means, judged.promised.mean(axis=0), self._real)
        return StreetScore(rule, metres, seconds, float(judged.probability.mean()))


def _scored(by_judge: Floats, promised: float, real: Floats) -> Scored:
    expected = by_judge.mean(axis=0)
    return Scored(
        expected=float(expected[0]),
        interval=interval(expected),
        by_block=float(by_judge[0, 0]),
        by_cell=float(by_judge[1, 0]),
        promised=None if np.isnan(promised) else float(promised),
        saving=float(saving(expected, real)[0]),
        saving_interval=interval(saving(expected, real)),
    )
