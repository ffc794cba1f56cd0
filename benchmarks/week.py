"""The points' figures on unseen days: by hour of the week against 48 slots, and the waits against real ones.

With `--tune`, vary `PoolingSettings` instead, leaving out one of San Francisco's tuning days at a time. Points are
placed without a map, so passes on motorways count here, for both fits alike.
"""

import sys
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import reduce
from operator import add
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import xlogy

import msr_app
from benchmarks.harness import data_dir, print_table
from benchmarks.san_francisco import FIRST_REPORTING_DAY, LAST_TUNING_DAY, san_francisco
from clustering.discs import Discs
from clustering.fitting import by_slot, fit_observed
from clustering.passes.counts import Counts, count_passes
from clustering.placement.screening import Survey, survey
from clustering.placement.sites import best_sites, density_peaks
from clustering.points import PointSet
from clustering.rates.shrinkage import Shrinkage
from clustering.wait_check import tally_waits
from msr_app.training.selection import Selection
from msr_app.training.sweeps import Overview, overview_of
from msr_core.arrays import Bools, Floats, Ints
from msr_core.slots import HOURS, SLOT_OF_WEEK_HOUR, SLOTS, WEEK_HOURS, week_hours_of

SETTINGS = msr_app.BuildSettings()
TUNING_DAYS = [date.fromisoformat(LAST_TUNING_DAY) - timedelta(back) for back in range(10, -1, -1)]
# Memorial Day, its eve, and the Monday that has no other to learn from.
HOLIDAY_BOUND = (date(2008, 5, 19), date(2008, 5, 25), date(2008, 5, 26))
TUNED = ("next_hour_weight", "other_days_weight", "unlike_variance", "day_variance")
TUNED_STRENGTHS = ("nearby_fares", "week_fares", "city_hour_fares", "district_fares")
Figures = tuple[Floats, Floats]
"""Probabilities and arrivals a second, by hour of the week and point."""


@dataclass(frozen=True)
class Seen:
    """What some days show at the points."""

    overview: Overview
    counts: Counts

    def __add__(self, other: "Seen") -> "Seen":
        return Seen(self.overview + other.overview, self.counts + other.counts)

    def shrinkage(self, pooling: msr_app.PoolingSettings) -> Shrinkage:
        return Shrinkage(self.overview.likeness(pooling), self.overview.hours_seen, pooling)

    @property
    def fares(self) -> Floats:
        return np.asarray(self.counts.hails + self.counts.waited_fares.sum(axis=2))


@dataclass(frozen=True)
class Places:
    discs: Discs
    fed_by_queue: Bools

    @classmethod
    def of(cls, days: Selection) -> "Places":
        sites = density_peaks(overview(days).demand, 200, 150, SETTINGS.placing)[0]
        found = surveyed(days, sites)
        usable = ~found.is_parking(sites, SETTINGS.passing)
        best = best_sites(sites, found.fares, found.passes, usable, 200, SETTINGS.placing)
        return cls(sites.take(best), found.fed_by_queue(SETTINGS.passing)[best])

    def see(self, days: Selection) -> Seen:
        rules = (WEEK_HOURS, self.discs, self.fed_by_queue, SETTINGS.passing)
        return Seen(overview(days), reduce(add, (count_passes(*part, *rules) for part in driving(days))))

    def fit(self, seen: Seen, pooling: msr_app.PoolingSettings = SETTINGS.pooling) -> PointSet:
        shrinkage = seen.shrinkage(pooling)
        return fit_observed(self.discs, self.fed_by_queue, seen.counts, shrinkage, SETTINGS.passing.pass_s)

    def gains(
        self, folds: list[tuple[Seen, Seen]], pooling: msr_app.PoolingSettings = SETTINGS.pooling
    ) -> list[str]:
        """How much lower the two deviances are than those of the 48 slots."""
        ours, slots = np.zeros((2, 2))
        for learnt, unseen in folds:
            points = self.fit(learnt, pooling)
            ours += deviances((points.probability, points.arrivals_per_s), unseen)
            slots += deviances(fit_slots(learnt), unseen)
        return [f"{gain:+.1%}" for gain in 1 - ours / slots]


def overview(days: Selection) -> Overview:
    return reduce(add, (overview_of(days, part) for part in range(days.dataset.partitions)))


def surveyed(days: Selection, sites: Discs) -> Survey:
    return reduce(add, (survey(vacant, hour >= 0, sites, SETTINGS.passing) for vacant, hour in driving(days)))


def driving(days: Selection) -> Iterable[tuple[pd.DataFrame, Ints]]:
    for vacant, hours, selected in map(days.vacant, range(days.dataset.partitions)):
        yield vacant, np.where(selected, week_hours_of(hours), -1)


def fit_slots(seen: Seen) -> Figures:
    """The fit of msr 0.1, with its tuned strengths: one figure for each hour of a weekday and of a weekend day."""
    weekend, hour = np.divmod(np.arange(SLOTS), HOURS)
    apart = np.abs((hour[:, None] - hour + 12) % HOURS - 12)
    others = 0.45**apart * np.where(weekend[:, None] == weekend, 1.0, 0.3) - np.eye(SLOTS)

    def ratio(found: Floats, expected: Floats) -> Floats:
        week = (found.sum(axis=0) + 3) / (expected.sum(axis=0) + 3)
        return np.asarray(
            (found + 25 * (others @ found + 2 * week) / (others @ expected + 2)) / (expected + 25)
        )

    hails, passes, fares = map(by_slot, (seen.counts.hails, seen.counts.passes, seen.fares))
    overall, seconds = hails.sum() / passes.sum(), 3600 * by_slot(seen.overview.hours_seen)[:, None]
    city = overall * ratio(hails.sum(axis=1, keepdims=True), overall * passes.sum(axis=1, keepdims=True))
    all_fares = fares.sum(axis=1, keepdims=True)
    per_s = np.where(all_fares > 0, all_fares / np.maximum(seconds, 1), fares.sum() / seconds.sum())
    share = (fares.sum(axis=0) + 0.5) / (fares.sum() + 0.5 * fares.shape[1])
    probability = np.minimum(city * ratio(hails, city * passes), 0.95)
    return probability[SLOT_OF_WEEK_HOUR], (per_s * share * ratio(fares, all_fares * share))[
        SLOT_OF_WEEK_HOUR
    ]


def deviances(figures: Figures, unseen: Seen) -> Floats:
    """Binomial for the hails and Poisson for the fares. Both are 0 for a fit that knew every count."""

    def misfit(found: Floats, expected: Floats) -> float:
        return float((xlogy(found, found) - xlogy(found, expected) - found + expected).sum())

    (probability, per_s), hails, passes = figures, unseen.counts.hails, unseen.counts.passes
    passing = misfit(hails, probability * passes) + misfit(passes - hails, (1 - probability) * passes)
    return np.array([passing, misfit(unseen.fares, 3600 * per_s * unseen.overview.hours_seen[:, None])])


def each_day(places: Places, days: Selection) -> dict[date, Seen]:
    return {day: places.see(replace(days, first_day=day, last_day=day)) for day in TUNING_DAYS}


def tune(places: Places, days: dict[date, Seen]) -> None:
    rest = {day: reduce(add, (days[other] for other in days if other != day)) for day in days}
    usual = [(rest[day], days[day]) for day in days if day not in HOLIDAY_BOUND]
    single = [(days[day], rest[day]) for day in days]
    designs = {"The defaults": SETTINGS.pooling} | {
        f"{name} x {times}": replace(SETTINGS.pooling, **{name: times * getattr(SETTINGS.pooling, name)})
        for name in TUNED + TUNED_STRENGTHS
        for times in (0.5, 1.5)
    }
    print_table(
        ["Design", "Ten days: probabilities", "arrivals", "One day: probabilities", "arrivals"],
        ([name, *places.gains(usual, each), *places.gains(single, each)] for name, each in designs.items()),
    )


def print_waits(points: PointSet, days: Selection) -> None:
    tally = reduce(add, (tally_waits(*part, points, SETTINGS.passing, 600) for part in driving(days)))
    kinds = {"All": None, "Not held down by arrivals": False, "Held down": True}
    print_table(
        ["Waits of 10 min", "Quote", "Waits", "Fares", "Gave up", "Predicted", "Observed"],
        (
            [
                name,
                f"{each.low:.0%} to {each.high:.0%}",
                *(f"{count:,}" for count in (each.waits, each.fares, each.gave_up)),
                *(f"{share:.3f}" for share in (each.predicted, each.observed)),
            ]
            for name, held_down in kinds.items()
            for each in tally.bins(held_down=held_down)
        ),
    )


def print_intervals(points: PointSet, unseen: Counts) -> None:
    """The likeliest points of each hour, and how often a rate falls where its interval and sampling allow."""
    said, passes, hails = points.probability, unseen.passes, unseen.hails
    rank, many = (-said).argsort(axis=1).argsort(axis=1), np.maximum(passes, 1)
    low, high = np.swapaxes([points.interval(hour) for hour in range(WEEK_HOURS)], 0, 1)
    off = hails / many - said
    allowed = np.hypot(np.where(off > 0, high - said, said - low), 1.645 * np.sqrt(said * (1 - said) / many))
    thin = points.effective_passes < 50
    groups = {
        "All": rank >= 0,
        "The likeliest 10": rank < 10,
        "Those of them that are thin": (rank < 10) & thin,
    }
    print_table(
        ["Points of each hour", "Passes", "Predicted", "Observed", "Within the interval"],
        (
            [
                name,
                f"{passes[some].sum():,.0f}",
                *(f"{each[some].sum() / passes[some].sum():.3f}" for each in (said * passes, hails)),
                f"{(np.abs(off) <= allowed)[some & (passes > 0)].mean():.0%}",
            ]
            for name, some in groups.items()
        ),
    )


def shenzhen() -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        data = msr_app.ingest(data_dir() / "shenzhen/shenzhen-2016.tar.gz", Path(folder) / "traces")
        early = Selection(data, data.tz, last_day=date(2016, 9, 24))
        places = Places.of(early)
        return places.gains([(places.see(early), places.see(Selection(data, data.tz, date(2016, 9, 25))))])


def main() -> None:
    with san_francisco() as city:
        early = Selection(city.dataset, city.dataset.tz, last_day=TUNING_DAYS[-1])
        late = Selection(city.dataset, city.dataset.tz, date.fromisoformat(FIRST_REPORTING_DAY))
        places = Places.of(early)
        days = each_day(places, early)
        if "--tune" in sys.argv:
            tune(places, days)
            return
        learnt, unseen = reduce(add, days.values()), places.see(late)
        points = places.fit(learnt)
        print_waits(points, late)
    print_intervals(points, unseen.counts)
    print_table(
        ["Learnt from", "Gain in the probabilities", "Gain in the arrivals"],
        [
            ["San Francisco, 11 days", *places.gains([(learnt, unseen)])],
            [
                "San Francisco, each of those days alone",
                *places.gains([(day, unseen) for day in days.values()]),
            ],
            ["Shenzhen, 79 days of 5 cabs", *shenzhen()],
        ],
    )


if __name__ == "__main__":
    main()
