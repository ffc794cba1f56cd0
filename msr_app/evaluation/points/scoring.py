"""Score routes with the probabilities that were observed."""

from typing import NamedTuple

import numpy as np

from msr_app.evaluation.points.observing import Observed
from msr_app.evaluation.resampling import interval, resampled_days
from msr_app.evaluation.rules import Driven
from msr_app.evaluation.scores import OPTIMAL, RuleScore
from msr_core.arrays import Floats, Ints


class Expected(NamedTuple):
    """By start."""

    metres: Floats
    seconds: Floats
    probability: Floats


def expect(driven: Driven, probabilities: Floats, limit_m: float, pace_s_per_m: float) -> Expected:
    """The paper's PTD, given a probability for each stop. With no fare, the rest of the limit is driven at `pace`."""
    vacant = np.cumprod(1 - probabilities, axis=1)
    first_fare = probabilities * np.column_stack([np.ones(len(probabilities)), vacant[:, :-1]])
    limit_s = driven.seconds[:, -1] + (limit_m - driven.metres[:, -1]) * pace_s_per_m
    return Expected(
        (first_fare * driven.metres).sum(axis=1) + vacant[:, -1] * limit_m,
        (first_fare * driven.seconds).sum(axis=1) + vacant[:, -1] * limit_s,
        1 - vacant[:, -1],
    )


class Scorer:
    """Every rule's routes from the same starts, each in its slot and on its day."""

    def __init__(
        self, routes: dict[str, Driven], observed: Observed, slots: Ints, days: Ints, limit_m: float
    ) -> None:
        self._routes, self._observed, self._slots, self._days, self._limit_m = (
            routes,
            observed,
            slots,
            days,
            limit_m,
        )
        # One pace for all rules, so that none gains by the streets that its own short routes happen to use.
        seconds = sum(driven.seconds[:, -1].sum() for driven in routes.values())
        self._pace = seconds / max(sum(driven.metres[:, -1].sum() for driven in routes.values()), 1.0)
        self.scored = self._score(np.ones(len(observed.day_numbers)))
        self.promised = {
            rule: expect(each, each.promised, limit_m, self._pace) for rule, each in routes.items()
        }

    def _score(self, day_weights: Floats) -> dict[str, Expected]:
        probabilities = self._observed.probabilities(day_weights)
        return {
            rule: expect(
                each,
                probabilities[self._slots[:, None], each.stops] * (each.stops >= 0),
                self._limit_m,
                self._pace,
            )
            for rule, each in self._routes.items()
        }

    def summary(self) -> tuple[RuleScore, ...]:
        """The means, with intervals that resample both the starts and the probabilities by day."""
        resampled: dict[str, list[float]] = {rule: [] for rule in self._routes}
        for weights in resampled_days(self._observed.weekend):
            if weights[self._days].any():
                for rule, expected in self._score(weights).items():
                    resampled[rule].append(float(np.average(expected.metres, weights=weights[self._days])))
        best_m, scores = self.scored[OPTIMAL].metres.mean(), []
        for rule, driven in self._routes.items():
            scored, promised = (
                [float(each.mean()) for each in table[rule]] for table in (self.scored, self.promised)
            )
            savings = 1 - np.array(resampled[OPTIMAL]) / np.maximum(resampled[rule], 1e-9)
            scores.append(
                RuleScore(
                    rule=rule,
                    expected_m=scored[0],
                    expected_s=scored[1],
                    pickup_probability=scored[2],
                    promised_m=promised[0],
                    promised_s=promised[1],
                    promised_probability=promised[2],
                    length_m=float(driven.metres[:, -1].mean()),
                    interval_m=interval(np.array(resampled[rule])),
                    saving=float(1 - best_m / scored[0]) if scored[0] else 0.0,
                    saving_interval=None if rule == OPTIMAL else interval(savings),
                )
            )
        return tuple(scores)
