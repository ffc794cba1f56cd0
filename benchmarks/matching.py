"""The map matcher beside fastmm, a hidden Markov matcher in C++: speed on one core, and accuracy."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import fastmm
import numpy as np

from benchmarks.harness import print_table
from benchmarks.matching_traces import (
    Trace,
    length_right,
    real_traces,
    simulated_drives,
    town_traces,
    withheld_near,
)
from benchmarks.san_francisco import FIRST_REPORTING_DAY, san_francisco
from msr_core.arrays import Ints, starts_of
from routing.roads.io.reading import read_roads
from routing.roads.locate.grid import Flat
from routing.roads.matching.matcher import Matcher
from routing.roads.matching.settings import MatchSettings
from routing.roads.network import RoadNetwork
from sample_data.paths import TOWN

TIMED_TRACES, DRIVES, FARES = 2000, 200, 1000
# fastmm looks paths up in a table of all that are this short. A cab on a motorway drives 1,800 m in a minute.
PEER_TABLE_M = 2000.0
PEER_OPTIONS = {
    "max_candidates": 8,
    "candidate_search_radius": 70.0,
    "gps_error": 20.0,
    "reverse_tolerance": 20.0,
}


class Ours:
    """msr's matcher. `seconds` is the processor time of its last call."""

    name = "msr"

    def __init__(self, network: RoadNetwork, settings: MatchSettings | None = None) -> None:
        self.matcher, self.seconds = Matcher(network, settings), 0.0

    def paths(self, traces: list[Trace]) -> list[Ints]:
        """The edges of each trace."""
        lat, lon, seconds, _ = map(np.concatenate, zip(*traces, strict=True))
        starts, joined = starts_of(np.array([len(trace.lat) for trace in traces])), np.ones(len(lat), bool)
        joined[starts[:-1]] = False
        started = time.process_time()
        path = self.matcher.match(lat, lon, seconds, joined)
        self.seconds = time.process_time() - started
        ends = np.maximum.accumulate(path.row)[starts[1:] - 1] + 1
        return [path.edge[start:end] for start, end in pairwise([0, *ends])]


@contextmanager
def without_log() -> Iterator[None]:
    """fastmm logs to standard output from C++, and has no switch for it."""
    shown = os.dup(1)
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(shown, 1)
        os.close(shown)


class Peer:
    """fastmm. Only its own `match` is timed, not making its input or reading its result."""

    name = "fastmm"

    @without_log()
    def __init__(self, network: RoadNetwork) -> None:
        flat, self.roads, self.seconds = Flat(network), fastmm.Network(), 0.0
        self.plane, points = flat.plane, list(zip(*flat.points, strict=True))
        for edge, (start, end) in enumerate(pairwise(network.shape_start)):
            self.roads.add_edge(edge, network.source[edge], network.target[edge], points[start:end])
        self.roads.finalize()
        with tempfile.TemporaryDirectory() as folder:
            self.matcher = fastmm.FastMapMatch(self.roads, fastmm.SHORTEST, PEER_TABLE_M, cache_dir=folder)

    def paths(self, traces: list[Trace]) -> list[Ints]:
        """The edges of each trace."""
        self.seconds, paths = 0.0, []
        for trace in traces:
            fixes = fastmm.Trajectory.from_xy_tuples(
                list(zip(*self.plane.offsets(trace.lat, trace.lon), strict=True))
            )
            started = time.process_time()
            result = self.matcher.match(fixes, **PEER_OPTIONS)
            self.seconds += time.process_time() - started
            steps = (step for part in result.subtrajectories for step in part.segments)
            edges = np.array([edge.edge_id for step in steps for edge in step.edges], np.int64)
            paths.append(edges[np.diff(edges, prepend=-1) != 0])
        return paths


def main() -> None:
    """Print the speed and the accuracy of both."""
    with san_francisco() as city:
        tables = [city.dataset.read(table, 0) for table in ("vacant", "occupied", "pickups")]
    vacant, occupied, pickups = (
        table[table["time"].dt.tz_convert(city.dataset.tz) >= FIRST_REPORTING_DAY] for table in tables
    )
    network, town = read_roads(city.roads()), read_roads(TOWN)
    timed = real_traces(vacant)[:TIMED_TRACES]
    fares = [trace for trace in real_traces(occupied) if len(trace.lat) > 2][:FARES]
    shown, withheld = ([fare.take(rows) for fare in fares] for rows in (slice(0, None, 2), slice(1, -1, 2)))
    drives, cruises = simulated_drives(network, pickups, DRIVES, seed=1), town_traces(town, cabs=4, days=3)
    fixes, rows, speeds = sum(len(trace.lat) for trace in timed), [], []
    for kind in (Ours, Peer):
        in_town = length_right(town, cruises, kind(town).paths(cruises))
        started = time.process_time()
        matcher = kind(network)
        set_up_s = time.process_time() - started
        shares = [
            in_town,
            length_right(network, drives, matcher.paths(drives)),
            withheld_near(network, withheld, matcher.paths(shown)),
        ]
        matcher.paths(timed)
        speeds.append(fixes / matcher.seconds)
        rows.append(
            [kind.name, f"{set_up_s:.1f} s", f"{speeds[-1]:,.0f}", *(f"{share:.1%}" for share in shares)]
        )
    print(f"On {fixes:,} real vacant fixes, msr is {speeds[0] / speeds[1]:.0f} times as fast.\n")
    print_table(["Matcher", "Set-up", "Fixes a second", "Town", "Simulated drives", "Withheld fixes"], rows)


if __name__ == "__main__":
    main()
