"""Score routes at their stops alone, as the paper does, with the probabilities that were observed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from msr_app.evaluation.groups import interval, row_weights, saving
from msr_app.evaluation.points.calibration import weighted_error
from msr_app.evaluation.points.observing import PointCounts
from msr_app.evaluation.points.rules import Driven
from msr_app.evaluation.real_driving import mean_up_to, share_within
from msr_app.evaluation.scores import OPTIMAL, DriverScore, RuleScore, SlotScore
from msr_core.arrays import Floats
from msr_core.slots import HOURS, slot_name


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
    """Every rule's routes from the same `starts`, each of which has a `slot` and a `group`."""

    def __init__(
        self, routes: dict[str, Driven], counts: PointCounts, starts: pd.DataFrame, limit_m: float
    ) -> None:
        self._routes, self._starts, self._limit_m = routes, starts, limit_m
        self._weights = row_weights(starts["group"].to_numpy(), len(counts.passes))
        # One pace for all rules, so that none gains by the streets that its own short routes happen to use.
        seconds = sum(driven.seconds[:, -1].sum() for driven in routes.values())
        pace = seconds / max(sum(driven.metres[:, -1].sum() for driven in routes.values()), 1.0)
        tables, slots = counts.probabilities(), starts["slot"].to_numpy()[:, None]
        self._promised = {rule: expect(each, each.promised, limit_m, pace) for rule, each in routes.items()}
        self._scored = {
            rule: [
                expect(each, table[slots, each.stops] * (each.stops >= 0), limit_m, pace) for table in tables
            ]
            for rule, each in routes.items()
        }

    def rules(self) -> tuple[RuleScore, ...]:
        """The means. An interval leaves out both a group's starts and its passes."""
        metres = {
            rule: (self._weights * [each.metres for each in scored]).sum(axis=1)
            for rule, scored in self._scored.items()
        }
        return tuple(
            RuleScore(
                rule=rule,
                expected_m=float(metres[rule][0]),
                expected_s=float(self._scored[rule][0].seconds.mean()),
                pickup_probability=float(self._scored[rule][0].probability.mean()),
                promised_m=float(self._promised[rule].metres.mean()),
                promised_s=float(self._promised[rule].seconds.mean()),
                promised_probability=float(self._promised[rule].probability.mean()),
                length_m=float(driven.metres[:, -1].mean()),
                interval_m=interval(metres[rule]),
                saving=float(saving(metres[OPTIMAL], metres[rule])[0]),
                saving_interval=None if rule == OPTIMAL else interval(saving(metres[OPTIMAL], metres[rule])),
            )
            for rule, driven in self._routes.items()
        )

    def drivers(self) -> DriverScore:
        """What real cabs drove, in straight lines between fixes."""
        metres, seconds, found = (
            self._starts[name].to_numpy() for name in ("vacant_m", "vacant_s", "found_fare")
        )
        seconds = seconds * self._limit_m / np.maximum(metres, self._limit_m)
        means_m = mean_up_to(self._limit_m, metres, found, self._weights)
        return DriverScore(
            empty_m=float(means_m[0]),
            empty_s=float(mean_up_to(seconds.max(), seconds, found | (metres >= self._limit_m))),
            pickup_probability=share_within(self._limit_m, metres, found),
            probability_within_route=share_within(self._routes[OPTIMAL].metres[:, -1], metres, found),
            interval_m=interval(means_m),
        )

    def slot(self, slot: int, predicted: Floats, passes: Floats, hails: Floats) -> SlotScore:
        """The figures of a slot that has starts, given its row of the tables of calibration."""
        here = self._starts["slot"].to_numpy() == slot
        metres, found = (self._starts[name].to_numpy()[here] for name in ("vacant_m", "found_fare"))
        return SlotScore(
            slot=slot_name(slot),
            hour=slot % HOURS,
            starts=len(metres),
            passes=int(passes.sum()),
            error=weighted_error(predicted, passes, hails),
            promised_m=float(self._promised[OPTIMAL].metres[here].mean()),
            expected_m={rule: float(scored[0].metres[here].mean()) for rule, scored in self._scored.items()},
            drivers_m=float(mean_up_to(self._limit_m, metres, found)),
        )
