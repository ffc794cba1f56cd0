"""Traces to judge a map matcher by: simulated ones whose paths are known, and real ones with fixes withheld."""

from collections import Counter
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from msr_core.arrays import Floats, Ints, runs
from msr_core.slots import epoch_seconds
from routing.roads.locate.grid import Flat
from routing.roads.locate.snapping import Snapper
from routing.roads.network import RoadNetwork
from routing.roads.turns import turn_graph
from sample_data.street_hails import simulate_street_hails

INTERVAL_S = 60
# Among tall buildings, some fixes are far worse than the rest.
NOISE_M, BAD_NOISE_M, BAD_SHARE = 10.0, 30.0, 0.2
NEAR_M = 30.0


class Trace(NamedTuple):
    """Fixes, and the edges that were really driven if they are known."""

    lat: Floats
    lon: Floats
    seconds: Floats
    truth: Ints = np.zeros(0, np.int64)

    def take(self, rows: slice) -> "Trace":
        """Some of the fixes."""
        return Trace(self.lat[rows], self.lon[rows], self.seconds[rows])


def real_traces(fixes: pd.DataFrame) -> list[Trace]:
    """The unbroken runs of a vacant or occupied table."""
    whole = Trace(fixes["lat"].to_numpy(), fixes["lon"].to_numpy(), epoch_seconds(fixes["time"]))
    cuts = [*np.flatnonzero(~fixes["joined"]), len(fixes)]
    return [whole.take(slice(start, end)) for start, end in pairwise(cuts) if end - start > 1]


def town_traces(network: RoadNetwork, cabs: int, days: int, interval_s: int = INTERVAL_S) -> list[Trace]:
    """The half hours in which a cab of the simulated town drove."""
    run = simulate_street_hails(cabs, days, interval_s)
    middles = np.array(
        [[(b.start.lat + b.end.lat) / 2, (b.start.lon + b.end.lon) / 2] for b in run.blocks.values()]
    )
    edge_of = {}
    for (link, block), edge in zip(run.blocks.items(), Snapper(network).snap(*middles.T).edge, strict=True):
        line = KDTree(network.line(edge))
        at_start, at_end = line.query([[place.lat, place.lon] for place in (block.start, block.end)])[1]
        edge_of[link] = edge if at_start < at_end else network.twin[edge]
    traces = []
    for cab, fixes in run.fixes.items():
        legs = np.array([(edge_of[leg.link[:2]], leg.from_s, leg.to_s) for leg in run.paths[cab]])
        for _, part in groupby(fixes, lambda fix: fix.time_s // 1800):
            lat, lon, seconds = np.array([(fix.place.lat, fix.place.lon, fix.time_s) for fix in part]).T
            edges = legs[(legs[:, 2] > seconds[0]) & (legs[:, 1] < seconds[-1]), 0].astype(np.int64)
            if len(edges):
                traces.append(Trace(lat, lon, seconds, edges[np.diff(edges, prepend=-1) != 0]))
    return traces


def simulated_drives(network: RoadNetwork, pickups: pd.DataFrame, count: int, seed: int) -> list[Trace]:
    """Legal drives through three real pick-ups, at half the speed limit.

    Each is the fastest for a driver who misjudges every edge's time by a random factor, so that it is seldom
    the shortest path, and turns abruptly at the second pick-up.
    """
    random, turns, flat = np.random.default_rng(seed), turn_graph(network), Flat(network)
    edges = Snapper(network).snap(pickups["lat"], pickups["lon"]).edge
    traces = []
    for stops in random.choice(edges[edges >= 0], (count, 3)):
        believed_s = network.free_flow_s * random.lognormal(0, 0.3, network.edge_count)
        graph = csr_array((believed_s[turns.edge[turns.onward]], turns.onward, turns.first))
        states = [stops[-1]]
        for came in dijkstra(graph, indices=stops[1::-1], return_predecessors=True)[1]:
            while came[states[-1]] >= 0:
                states.append(came[states[-1]])
        path = turns.edge[states[::-1]]
        owner, points = runs(network.shape_start[path], np.diff(network.shape_start)[path])
        x, y = (axis[points] for axis in flat.points)
        pace = 2 * (network.free_flow_s / network.length_m)[path[owner]]
        clock = np.cumsum(pace * np.hypot(np.diff(x, prepend=x[0]), np.diff(y, prepend=y[0])))
        seconds = np.append(np.arange(0, clock[-1], INTERVAL_S), clock[-1])
        xy = np.column_stack([np.interp(seconds, clock, axis) for axis in (x, y)])
        noise_m = np.where(random.random((len(xy), 1)) < BAD_SHARE, BAD_NOISE_M, NOISE_M)
        traces.append(Trace(*flat.plane.locate(random.normal(xy, noise_m)), seconds, path))
    return traces


def length_right(network: RoadNetwork, traces: list[Trace], paths: list[Ints]) -> float:
    """The length that is in both a true path and its match, as a share of the longer of the two."""
    right_m = longer_m = 0.0
    for trace, path in zip(traces, paths, strict=True):
        both = Counter(trace.truth.tolist()) & Counter(path.tolist())
        right_m += network.length_m[list(both.elements())].sum()
        longer_m += max(network.length_m[trace.truth].sum(), network.length_m[path].sum())
    return right_m / longer_m


def withheld_near(network: RoadNetwork, withheld: list[Trace], paths: list[Ints]) -> float:
    """The share of fixes that the matcher never saw, and that lie near its path all the same."""
    flat = Flat(network)
    lines = shapely.linestrings(*flat.points, indices=flat.edge)
    near = [
        shapely.dwithin(
            shapely.points(*flat.plane.offsets(trace.lat, trace.lon)),
            shapely.MultiLineString(list(lines[path])),
            NEAR_M,
        )
        for trace, path in zip(withheld, paths, strict=True)
    ]
    return float(np.concatenate(near).mean())
