"""Compare the strategies for a fleet by replaying the same shifts under each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple, get_args

import numpy as np

from msr_app.evaluation.fleet.passengers import Passengers
from msr_app.evaluation.fleet.replay import Replay, Setup
from msr_app.evaluation.fleet.shifts import Shift
from msr_app.evaluation.fleet.sizes import FleetSize
from msr_app.evaluation.groups import Groups, interval, row_weights
from msr_app.evaluation.scores import (
    COORDINATED_CRUISE,
    HABITS,
    INDEPENDENT_CRUISE,
    LEAST_FARES,
    REAL,
    FleetScore,
)
from msr_app.results import Strategy
from msr_core.arrays import Floats, Ints
from msr_core.errors import MsrError, Option
from msr_core.progress import Progress, silent
from msr_core.threads import THREADS, local_workers

# The patience is varied by these factors, for the fleet whose share of the real one is nearest to this.
_PATIENCE_FACTORS, _USUAL_SHARE = (0.4, 2.0, 6.0), 0.1


class _Totals(NamedTuple):
    """Of one strategy's cabs. The arrays are [1 + group left out], scaled up to all the cabs."""

    empty_m: Floats
    fares: Floats
    others_fares: int

    @property
    def per_fare(self) -> Floats:
        return self.empty_m / np.where(self.fares > 0, self.fares, np.nan)


@dataclass(frozen=True, eq=False)
class FleetComparison:
    """Replays of some shifts. Every strategy gets the same cabs, duties and passengers."""

    setup: Setup
    shifts: Sequence[Shift]
    groups: Groups
    progress: Progress = silent

    def __post_init__(self) -> None:
        if not self.shifts:
            raise MsrError(
                "No fare is hailed on the model's map in those hours, so none can be replayed. Change ",
                Option("hours"),
                ".",
            )

    @property
    def strategies(self) -> tuple[str, ...]:
        """All that the model can follow."""
        cruises = () if self.setup.city.block_rates is None else (COORDINATED_CRUISE, INDEPENDENT_CRUISE)
        return (*cruises, *get_args(Strategy), HABITS)

    def scores(
        self, sizes: Sequence[FleetSize], patience_s: float, strategies: Sequence[str] = ()
    ) -> tuple[FleetScore, ...]:
        """For each size: each strategy, by default all, and then what the replaced cabs really did."""
        strategies = (*(strategies or self.strategies), REAL)
        passengers = lru_cache(THREADS)(lambda shift: Passengers(shift, patience_s))

        def replay(case: tuple[Shift, FleetSize, str]) -> tuple[Floats, int]:
            shift, size, strategy = case
            replaced = size.replaced(shift)
            if strategy == REAL:
                return shift.real[replaced], int(np.delete(shift.real, replaced, axis=0)[:, 1].sum())
            return Replay(self.setup, shift, passengers(shift), strategy).run(replaced.tolist())

        with local_workers() as threads:
            cases = list(product(self.shifts, sizes, strategies))
            outcomes = threads.map(replay, cases, progress=self.progress, step="Replaying fleets")
            found = dict(zip(cases, outcomes, strict=True))
        scores = []
        for size in sizes:
            group = np.concatenate([self._groups(shift, size) for shift in self.shifts])
            weights, totals = row_weights(group, len(self.groups)) * len(group), {}
            for strategy in strategies:
                by_cab, others = zip(*(found[shift, size, strategy] for shift in self.shifts), strict=True)
                empty_m, fares = (weights @ np.concatenate(by_cab)).T
                totals[strategy] = _Totals(empty_m, fares, sum(others))
            cabs = round(len(group) / len(self.shifts))
            scores += [_score(strategy, totals, cabs, size.share, patience_s) for strategy in strategies]
        return tuple(scores)

    def by_patience(self, sizes: Sequence[FleetSize], patience_s: float) -> tuple[FleetScore, ...]:
        """One of the fleets again, coordinated and by habit, with passengers of less and more patience."""
        shift = self.shifts[0]
        size = min(
            sizes, key=lambda each: abs(len(each.replaced(shift)) / len(shift.cab_keys) - _USUAL_SHARE)
        )
        strategies = self.strategies[0], HABITS
        return tuple(
            score
            for factor in _PATIENCE_FACTORS
            for score in self.scores([size], factor * patience_s, strategies)
        )

    def _groups(self, shift: Shift, size: FleetSize) -> Ints:
        keys = shift.cab_keys[size.replaced(shift)]
        return self.groups.of(np.full(len(keys), shift.clock_hours[0]), keys)


def _score(
    strategy: str, totals: dict[str, _Totals], cabs: int, share: float | None, patience_s: float
) -> FleetScore:
    own, unknown = totals[strategy], np.full(1, np.nan)

    def ratios(other: str) -> tuple[Floats, Floats]:
        """To another strategy's empty distance per fare, and to its fares."""
        if other not in totals or min(own.fares[0], totals[other].fares[0]).round() < LEAST_FARES:
            return unknown, unknown
        with np.errstate(divide="ignore", invalid="ignore"):
            return own.per_fare / totals[other].per_fare, own.fares / totals[other].fares

    saving = 1 - ratios("round-robin")[0]
    per_fare, fares = (unknown, unknown) if strategy == HABITS else ratios(HABITS)
    return FleetScore(
        cabs=cabs,
        strategy=strategy,
        fares=round(own.fares[0]),
        empty_m=float(own.empty_m[0]),
        empty_m_per_fare=_known(own.per_fare),
        saving=_known(saving),
        saving_interval=None if strategy == "round-robin" else interval(saving),
        share=share,
        patience_s=patience_s,
        fares_interval=interval(own.fares),
        per_fare_interval=interval(own.per_fare),
        saving_over_habits=_known(1 - per_fare),
        saving_over_habits_interval=interval(1 - per_fare),
        more_fares=_known(fares - 1),
        more_fares_interval=interval(fares - 1),
        others_fares=own.others_fares,
    )


def _known(values: Floats) -> float | None:
    return float(values[0]) if np.isfinite(values[0]) else None
