"""Predicted travel times against real fares' durations, on days that the fit never saw."""

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from benchmarks.harness import print_table
from benchmarks.san_francisco import FIRST_REPORTING_DAY, san_francisco
from ingest.dataset import Dataset
from msr_core.arrays import Floats, Ints
from msr_core.projection import great_circle_m
from routing.roads.io.reading import read_roads
from routing.roads.locate.anchoring import anchor
from routing.roads.locate.snapping import Snapper
from routing.roads.network import RoadNetwork
from routing.roads.paths.trees import toward
from routing.roads.travel_times.fitting import fit_speeds
from routing.roads.travel_times.speeds import Speeds

# The settings were chosen on the days before this one alone.
FIRST_UNSEEN_DAY = pd.Timestamp(FIRST_REPORTING_DAY, tz=ZoneInfo("America/Los_Angeles"))
SAMPLE = 6000
# Fares outside these limits are not drives from one place to another. They do not depend on any prediction.
LEAST_M, LEAST_S, MOST_S = 300, 60, 7200


def observations(start: pd.DataFrame, end: pd.DataFrame, tz: str) -> pd.DataFrame:
    """The table that `fit_speeds` takes, from the time, lat and lon at both ends."""
    local = start["time"].dt.tz_convert(tz)
    return pd.DataFrame(
        {
            **{f"start_{axis}": start[axis] for axis in ("lat", "lon")},
            **{f"end_{axis}": end[axis] for axis in ("lat", "lon")},
            "seconds": (end["time"] - start["time"]).dt.total_seconds(),
            "slot": local.dt.hour + 24 * (local.dt.day_of_week >= 5),
            "start": start["time"],
            "end": end["time"],
        }
    ).dropna()


def segments_and_fares(dataset: Dataset) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Consecutive fixes of occupied cabs, and whole fares."""
    fixes, pickups = (
        dataset.read("occupied", columns=["time", "lat", "lon", "joined"]),
        dataset.read("pickups"),
    )
    dropoffs = pickups.filter(like="dropoff_").rename(columns=lambda name: name.removeprefix("dropoff_"))
    joined = fixes["joined"]
    return observations(fixes.shift()[joined], fixes[joined], dataset.tz), observations(
        pickups, dropoffs, dataset.tz
    )


def scorable(network: RoadNetwork, fares: pd.DataFrame) -> pd.DataFrame:
    """A seeded sample of the fares that go somewhere, with both ends on the map."""
    straight_m = great_circle_m(fares["start_lat"], fares["start_lon"], fares["end_lat"], fares["end_lon"])
    fares = fares[(straight_m >= LEAST_M) & fares["seconds"].between(LEAST_S, MOST_S)]
    snapper = Snapper(network)
    on_map = snapper.snap(fares["start_lat"], fares["start_lon"]).edge >= 0
    on_map &= snapper.snap(fares["end_lat"], fares["end_lon"]).distance_m <= 150
    return fares[on_map].sample(SAMPLE, random_state=0)


def predicted_s(network: RoadNetwork, speeds: Speeds, fares: pd.DataFrame, nodes: Ints) -> Floats:
    """The time of the fastest way in each fare's slot, as `--cost time` finds it."""
    starts = Snapper(network).snap(fares["start_lat"], fares["start_lon"])
    seconds = np.full(len(fares), np.nan)
    for slot in np.unique(fares["slot"]):
        rows = np.flatnonzero((fares["slot"] == slot) & (nodes >= 0))
        ways = toward(network, nodes[rows], speeds.edge_seconds(int(slot)))
        seconds[rows] = ways.from_snaps(starts.take(rows)).diagonal()
    return seconds


def errors(predicted: Floats, actual: Floats) -> list[str]:
    """Median and mean absolute error, median relative error, share within 25%, and median bias."""
    known = ~np.isnan(predicted)
    error, actual = (predicted - actual)[known], actual[known]
    return [
        f"{np.median(abs(error)):.0f} s",
        f"{np.mean(abs(error)):.0f} s",
        f"{np.median(abs(error) / actual):.1%}",
        f"{np.mean(abs(error) <= actual / 4):.0%}",
        f"{np.median(error / actual):+.1%}",
    ]


def main() -> None:
    """Fit on the earlier days and print the errors on the later ones."""
    with san_francisco() as city:
        segments, fares = segments_and_fares(city.dataset)
    network = read_roads(city.roads())
    unseen = scorable(network, fares[fares["start"] >= FIRST_UNSEEN_DAY])
    segments, fares = (table[table["end"] < FIRST_UNSEEN_DAY] for table in (segments, fares))
    seen = scorable(network, fares)
    ends = pd.concat([unseen, seen])
    network, nodes = anchor(network, ends["end_lat"], ends["end_lon"])

    limits = Speeds.from_map(network)
    # The fair baseline: the limits, slowed by the one factor that suits the earlier days best.
    slowdown = np.nanmedian(seen["seconds"] / predicted_s(network, limits, seen, nodes[SAMPLE:]))
    at_limits = predicted_s(network, limits, unseen, nodes[:SAMPLE])
    predictions = {
        "Speed limits alone": at_limits,
        f"Speed limits, times {slowdown:.2f}": slowdown * at_limits,
    }
    for label, fixes in (("Learnt from fares only", segments[:0]), ("Learnt from traces", segments)):
        predictions[label] = predicted_s(network, fit_speeds(network, fixes, fares), unseen, nodes[:SAMPLE])

    actual = unseen["seconds"].to_numpy()
    print(
        f"{np.isfinite(at_limits).sum():,} fares from {FIRST_UNSEEN_DAY:%Y-%m-%d} on, of median duration "
        f"{np.median(actual):.0f} s; the fit saw earlier days only.\n"
    )
    print_table(
        ["Travel times", "Median error", "Mean error", "Median relative error", "Within 25%", "Median bias"],
        ([label, *errors(predicted, actual)] for label, predicted in predictions.items()),
    )


if __name__ == "__main__":
    main()
