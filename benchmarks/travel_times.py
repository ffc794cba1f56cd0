"""Predicted travel times against real fares' durations, on days that the fit never saw."""

from dataclasses import replace

import numpy as np

from benchmarks.harness import print_table
from benchmarks.san_francisco import FIRST_REPORTING_DAY, LAST_TUNING_DAY, san_francisco
from msr_app.model.settings import BuildSettings
from msr_app.training.selection import PartitionRunner, Selection, Span
from msr_app.training.streets.driving import DrivingSummary, summarise_driving, whole_fares
from msr_app.training.sweeps import overview_of
from msr_core.arrays import Floats
from msr_core.progress import silent
from msr_core.projection import great_circle_m
from msr_core.slots import SLOT_OF_WEEK_HOUR
from msr_core.threads import local_workers
from routing.roads.io.reading import read_roads
from routing.roads.locate.snapping import Snapper
from routing.roads.matching.fastest import fastest_paths
from routing.roads.matching.matcher import Matcher
from routing.roads.travel_times.drives import Drives
from routing.roads.travel_times.fitting import Fares
from routing.roads.travel_times.scaling import predicted_s
from routing.roads.travel_times.speeds import Speeds

SAMPLE = 6000
ONE_DAY = "2008-05-20"
# For each hour of the week, the first one of its slot.
FIRST_OF_SLOT = np.unique(SLOT_OF_WEEK_HOUR, return_index=True)[1][SLOT_OF_WEEK_HOUR]
# Fares outside these limits are not drives from one place to another. They do not depend on any prediction.
LEAST_M, LEAST_S, MOST_S, REACH_M = 300, 60, 7200, 150


def scorable(matcher: Matcher, selection: Selection) -> Fares:
    """A seeded sample of the fares that go somewhere, with both ends snapped to the map."""
    parts = (whole_fares(selection.rows("pickups", part)) for part in range(selection.dataset.partitions))
    fares = Fares(*map(np.concatenate, zip(*parts, strict=True)))
    straight_m = great_circle_m(fares.lat[:, 0], fares.lon[:, 0], fares.lat[:, 1], fares.lon[:, 1])
    rows = np.flatnonzero((straight_m >= LEAST_M) & (fares.seconds >= LEAST_S) & (fares.seconds <= MOST_S))
    fares = fares.take(np.random.default_rng(0).permutation(rows)[: 2 * SAMPLE])
    return fares.snapped(Snapper(matcher.network, grid=matcher.grid), REACH_M).take(np.arange(SAMPLE))


def fastest_s(matcher: Matcher, speeds: Speeds, fares: Fares) -> Floats:
    """The time of the fastest path in each fare's hour of the week."""
    seconds = np.zeros(len(fares.seconds))
    _, week_hours, kind = np.unique(speeds.factor, axis=0, return_index=True, return_inverse=True)
    for each in np.unique(kind[fares.week_hour]):
        rows, edge_s = np.flatnonzero(kind[fares.week_hour] == each), speeds.seconds_at(week_hours[each])
        fare, edge, share = fastest_paths(
            matcher, edge_s, fares.lat[rows], fares.lon[rows], np.full(len(rows), MOST_S)
        )
        seconds[rows] = np.bincount(fare, share * edge_s[edge], len(rows))
    return seconds


def errors(predicted: Floats, actual: Floats) -> list[str]:
    """Median and mean absolute error, share within 25%, and median bias."""
    error = predicted - actual
    return [
        f"{np.median(abs(error)):.1f} s",
        f"{np.mean(abs(error)):.1f} s",
        f"{np.mean(abs(error) <= actual / 4):.0%}",
        f"{np.median(error / actual):+.1%}",
    ]


def sampled(matcher: Matcher, runner: PartitionRunner, selection: Selection) -> DrivingSummary[int]:
    """A build's samples. With no cab selected, nothing else is matched."""
    nobody = replace(selection, cabs=frozenset())
    return runner.total("", summarise_driving, nobody, matcher=matcher, settings=BuildSettings(), count=len)


def by_slot(matcher: Matcher, driving: DrivingSummary[int]) -> Speeds:
    """Speeds that know only the hour, and whether it is a weekend."""
    speeds = replace(
        driving,
        segments=tuple(part._replace(week_hour=FIRST_OF_SLOT[part.week_hour]) for part in driving.segments),
        fares=tuple(part._replace(week_hour=FIRST_OF_SLOT[part.week_hour]) for part in driving.fares),
    ).speeds(matcher)
    return replace(speeds, factor=speeds.factor[FIRST_OF_SLOT])


def learnt(
    matcher: Matcher, runner: PartitionRunner, days: Selection, one_day: Selection
) -> dict[str, Speeds]:
    """Speeds as a build fits them, and with something left out."""
    (driving, likeness), short = (
        (
            sampled(matcher, runner, each),
            runner.total("", overview_of, each).likeness(BuildSettings().pooling),
        )
        for each in (days, one_day)
    )
    no_segments = replace(driving, segments=(driving.segments[0].take(np.arange(0)),))
    no_fares = replace(driving, fares=(driving.fares[0].take(np.arange(0)),))
    fits = {"Fares only": no_segments.speeds(matcher, likeness)}
    for label, (data, alike) in {
        "Segments only": (no_fares, likeness),
        "Both": (driving, likeness),
        "Both, one day": short,
    }.items():
        fits[f"{label}, by slot"] = by_slot(matcher, data)
        fits[f"{label}, by hour of the week"] = data.speeds(matcher, alike)
    return fits


def main() -> None:
    """Fit on the earlier days, on which alone the settings were chosen, and print the errors on the later ones."""
    with san_francisco() as city, local_workers() as workers:
        matcher, runner = Matcher(read_roads(city.roads())), PartitionRunner(workers, silent)
        earlier, one_day, later = (
            Selection.of(city.dataset, city.dataset.tz, Span.parse(since, until, None))
            for since, until in ((None, LAST_TUNING_DAY), (ONE_DAY, ONE_DAY), (FIRST_REPORTING_DAY, None))
        )
        seen, unseen = scorable(matcher, earlier), scorable(matcher, later)
        segments = Drives(*map(np.concatenate, zip(*sampled(matcher, runner, later).segments, strict=True)))
        fits = learnt(matcher, runner, earlier, one_day)

    # The fair baseline: the limits, slowed by the one factor that suits the earlier days best.
    limits = Speeds.from_map(matcher.network)
    slowdown = np.median(seen.seconds / fastest_s(matcher, limits, seen))
    slowed = replace(limits, usual_s=np.float32(slowdown) * limits.usual_s)
    fits = {"Speed limits alone": limits, f"Speed limits, times {slowdown:.2f}": slowed} | fits
    print(
        f"{SAMPLE:,} fares of median duration {np.median(unseen.seconds):.0f} s, and {len(segments.seconds):,} "
        f"segments, from {FIRST_REPORTING_DAY} on; the fit saw earlier days only.\n"
    )
    print_table(
        [
            "Travel times",
            "Median error",
            "Mean error",
            "Within 25%",
            "Median bias",
            "Mean error of a segment",
        ],
        (
            [
                label,
                *errors(fastest_s(matcher, speeds, unseen), unseen.seconds),
                f"{np.mean(abs(predicted_s(speeds, segments) - segments.seconds)):.2f} s",
            ]
            for label, speeds in fits.items()
        ),
    )


if __name__ == "__main__":
    main()
