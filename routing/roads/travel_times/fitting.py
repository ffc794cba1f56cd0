"""Learn travel times from how long occupied cabs took."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Floats, Ints
from msr_core.projection import great_circle_m
from msr_core.slots import HOURS, SLOT_OF_WEEK_HOUR, WEEK_HOURS
from routing.roads.locate.grid import Flat
from routing.roads.locate.snapping import Snapper
from routing.roads.matching.fastest import fastest_paths
from routing.roads.matching.matcher import Matcher
from routing.roads.network import RoadNetwork
from routing.roads.travel_times.drives import Drives
from routing.roads.travel_times.scaling import Level, fixed_part_s, predicted_s, scaled
from routing.roads.travel_times.settings import SpeedSettings
from routing.roads.travel_times.speeds import Speeds


class Fares(NamedTuple):
    """Whole fares. A row of `lat` and `lon` holds a fare's start and its end."""

    lat: Floats
    lon: Floats
    seconds: Floats
    week_hour: Ints

    def take(self, rows: Ints) -> "Fares":
        """Some of them, in this order."""
        return Fares(self.lat[rows], self.lon[rows], self.seconds[rows], self.week_hour[rows])

    def snapped(self, snapper: Snapper, reach_m: float) -> "Fares":
        """Those with both ends within reach of a road, moved onto it."""
        network, flat, snaps = snapper.network, snapper.grid.flat, snapper.snap(self.lat, self.lon)
        # All edges on one axis, with a gap from each to the next.
        along = flat.run_m + flat.edge
        start, end = (
            along[network.shape_start[:-1][snaps.edge]],
            along[network.shape_start[1:][snaps.edge] - 1],
        )
        spot = (start + snaps.fraction * (end - start)).reshape(-1, 2)
        moved = self._replace(
            lat=np.interp(spot, along, network.shape_lat), lon=np.interp(spot, along, network.shape_lon)
        )
        return moved.take(np.flatnonzero((snaps.distance_m.reshape(-1, 2) <= reach_m).all(axis=1)))


def fit_speeds(
    matcher: Matcher,
    segments: Drives,
    fares: Fares,
    likeness: Floats | None = None,
    settings: SpeedSettings | None = None,
) -> Speeds:
    """Speeds from matched driving, then corrected by whole fares. With too little of both, they are the map's.

    Args:
        matcher: That of the network.
        segments: Short stretches of fares. There may be none.
        fares: There may be none of these either.
        likeness: The weight that each hour of the week (row) gives to each other hour. By default, the hours
            of one slot are alike.
        settings: The thresholds.
    """
    settings, network = settings or SpeedSettings(), matcher.network
    group = _groups(matcher.grid.flat, settings.district_m)
    speeds = replace(
        Speeds.from_map(network), group=group, factor=np.ones((WEEK_HOURS, group.max() + 1), np.float32)
    )
    alike = _same(SLOT_OF_WEEK_HOUR) if likeness is None else likeness / likeness.max(axis=1, keepdims=True)
    levels = partial(_levels, network, group, alike)

    driven_m = np.bincount(segments.drive, segments.share * network.length_m[segments.edge])
    segments = segments.take(
        np.flatnonzero((driven_m > 0) & (3.6 * driven_m <= settings.fastest_kmh * segments.seconds))
    )
    if len(segments.seconds) >= settings.least_observations:
        fine = levels(settings.district_prior_s, settings.edge_prior_s)
        speeds = scaled(speeds, segments, fine, most_ratio=settings.segment_ratio, sweeps=settings.sweeps)
    if (drives := _by_fastest_paths(matcher, speeds, fares, settings)) is not None:
        speeds = _from_fares(speeds, drives, levels(settings.fare_prior_s, settings.fare_prior_s), settings)
    if not speeds.observed:
        return Speeds.from_map(network)
    least_s = 3.6 * network.length_m / settings.fastest_kmh / speeds.factor.min(axis=0)[group]
    return replace(speeds, usual_s=np.maximum(speeds.usual_s, least_s).astype(np.float32))


def _by_fastest_paths(
    matcher: Matcher, speeds: Speeds, fares: Fares, settings: SpeedSettings
) -> Drives | None:
    """The usable fares as drives, if there are enough."""
    straight_m = great_circle_m(fares.lat[:, 0], fares.lon[:, 0], fares.lat[:, 1], fares.lon[:, 1])
    rows = np.flatnonzero(
        (straight_m >= settings.least_fare_m)
        & (fares.seconds <= settings.longest_fare_s)
        & (3.6 * straight_m <= settings.fastest_kmh * fares.seconds)
    )
    if len(rows) > settings.most_fares:
        rows = rows[np.arange(settings.most_fares) * len(rows) // settings.most_fares]
    fares = fares.take(rows).snapped(Snapper(matcher.network, grid=matcher.grid), settings.fare_reach_m)
    least = settings.least_correcting_fares if speeds.observed else settings.least_observations
    if len(fares.seconds) < least:
        return None
    edge_s, most_s = speeds.usual_s.astype(np.float64), settings.most_slowdown * fares.seconds
    fare, edge, share = fastest_paths(matcher, edge_s, fares.lat, fares.lon, most_s)
    found, edges = np.unique(fare, return_counts=True)
    drives = Drives(fares.seconds[found], fares.week_hour[found], edges, edge, share)
    return drives if len(found) >= least else None


def _from_fares(speeds: Speeds, fares: Drives, levels: list[Level], settings: SpeedSettings) -> Speeds:
    fit = partial(scaled, speeds, levels=levels, most_ratio=settings.fare_ratio)
    # An empty cab neither takes on a passenger nor waits to be paid, so that time is left out.
    kerb_s = fixed_part_s(speeds if speeds.observed else fit(fares, sweeps=1), fares)
    if speeds.observed:
        # Nor can a fare have been driven in less time than its fastest path takes.
        kerb_s = min(kerb_s, float(np.median(fares.seconds - predicted_s(speeds, fares))))
    driving_s = fares.seconds - np.minimum(np.clip(kerb_s, 0, settings.longest_kerb_s), fares.seconds / 2)
    return fit(fares._replace(seconds=driving_s), sweeps=settings.sweeps)


def _groups(flat: Flat, district_m: float) -> Ints:
    """Number the pairs of a district and a kind of road: motorway or street."""
    network = flat.network
    x, y = flat.plane.offsets(network.lat[network.source], network.lon[network.source])
    return _numbered(x // district_m, y // district_m, network.motorway).astype(np.int32)


def _numbered(*keys: ArrayLike) -> Ints:
    """One number, from 0 up, for each distinct combination of keys that are whole and not negative."""
    whole = [np.asarray(key).astype(np.int64) for key in keys]
    return np.unique(np.ravel_multi_index(whole, [int(key.max()) + 1 for key in whole]), return_inverse=True)[
        1
    ]


def _same(kind_of_hour: Ints) -> Floats:
    return np.equal.outer(kind_of_hour, kind_of_hour).astype(np.float64)


def _levels(
    network: RoadNetwork, group: Ints, alike: Floats, prior_s: float, edge_prior_s: float
) -> list[Level]:
    """From coarse to fine, so that what is seldom seen falls back on what is like it."""
    groups, hours = np.arange(group.max() + 1), np.arange(WEEK_HOURS)
    motorway = np.zeros(len(groups), np.int64)
    motorway[group] = network.motorway
    nearby = np.max([np.roll(alike, shift, axis=1) for shift in (-1, 0, 1)], axis=0)
    return [
        Level(network.road_class.astype(np.int64), prior_s),
        Level(group, prior_s),
        Level(motorway, prior_s, _same(hours % HOURS)),
        Level(motorway, prior_s, alike),
        Level(groups, prior_s, nearby),
        Level(groups, prior_s, alike),
        Level(_numbered(group, network.road_class, network.name), prior_s),
        Level(np.arange(network.edge_count), edge_prior_s),
    ]
