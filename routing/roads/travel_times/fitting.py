"""Learn travel times from how long occupied cabs took."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Floats, Ints
from msr_core.projection import great_circle_m
from msr_core.slots import SLOTS
from routing.roads.locate.snapping import Snapper
from routing.roads.matching.pairs import Matches, Spots, match, moving_spots, standing_spots
from routing.roads.network import RoadNetwork
from routing.roads.travel_times.scaling import Level, fixed_part_s, scaled
from routing.roads.travel_times.settings import SpeedSettings
from routing.roads.travel_times.speeds import Speeds

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["start_lat", "start_lon", "end_lat", "end_lon", "seconds", "slot"]


class _Observations(NamedTuple):
    lat: Floats
    """The starts, and then the ends."""
    lon: Floats
    seconds: Floats
    slot: Ints


def fit_speeds(
    network: RoadNetwork,
    segments: pd.DataFrame,
    fares: pd.DataFrame,
    *,
    settings: SpeedSettings | None = None,
) -> Speeds:
    """Speeds from consecutive fixes of occupied cabs, then corrected by whole fares. Either may be empty.

    Both tables have start_lat, start_lon, end_lat, end_lon, seconds and slot. With too little in both, the
    speeds are the map's.
    """
    settings = settings or SpeedSettings()
    snapper = Snapper(network)
    group = _groups(snapper, settings.district_m)
    speeds = replace(
        Speeds.from_map(network), group=group, factor=np.ones((SLOTS, group.max() + 1), np.float32)
    )

    speeds = _from_fares(snapper, _from_segments(snapper, speeds, segments, settings), fares, settings)
    if not speeds.observed:
        return Speeds.from_map(network)
    least_s = 3.6 * network.length_m / settings.fastest_kmh / speeds.factor.min(axis=0)[group]
    return replace(speeds, usual_s=np.maximum(speeds.usual_s, least_s).astype(np.float32))


def _from_segments(
    snapper: Snapper, speeds: Speeds, segments: pd.DataFrame, settings: SpeedSettings
) -> Speeds:
    seen = _usable(
        segments, settings.least_segment_m, settings.longest_segment_s, settings.most_segments, settings
    )
    if len(seen.seconds) < settings.least_observations:
        return speeds
    spots = moving_spots(
        snapper, seen.lat, seen.lon, reach_m=settings.segment_reach_m, slack_m=settings.slack_m
    )
    if (matches := _matched(snapper, speeds, seen, spots, settings)) is None:
        return speeds
    levels = _levels(snapper.network, speeds, settings.district_prior_s, settings.edge_prior_s)
    return scaled(
        speeds,
        matches,
        seen.seconds,
        seen.slot,
        levels,
        most_ratio=settings.segment_ratio,
        sweeps=settings.sweeps,
    )


def _from_fares(snapper: Snapper, speeds: Speeds, fares: pd.DataFrame, settings: SpeedSettings) -> Speeds:
    seen = _usable(fares, settings.least_fare_m, settings.longest_fare_s, settings.most_fares, settings)
    if len(seen.seconds) < settings.least_observations:
        return speeds
    spots = standing_spots(snapper, seen.lat, seen.lon, reach_m=settings.fare_reach_m)
    if (matches := _matched(snapper, speeds, seen, spots, settings)) is None:
        return speeds
    levels = _levels(snapper.network, speeds, settings.fare_prior_s, settings.fare_prior_s)
    fit = partial(scaled, speeds, matches, slot=seen.slot, levels=levels, most_ratio=settings.fare_ratio)
    # An empty cab neither takes on a passenger nor waits to be paid, so that time is left out.
    rough = speeds if speeds.observed else fit(seen.seconds, sweeps=1)
    kerb_s = fixed_part_s(rough, matches, seen.seconds, seen.slot)
    driving_s = seen.seconds - np.minimum(np.clip(kerb_s, 0, settings.longest_kerb_s), seen.seconds / 2)
    return fit(driving_s, sweeps=settings.sweeps)


def _usable(
    table: pd.DataFrame, least_m: float, longest_s: float, most: int, settings: SpeedSettings
) -> _Observations:
    columns = table[_COLUMNS].to_numpy(np.float64, na_value=np.nan).T if len(table) else np.zeros((6, 0))
    columns = columns[:, np.isfinite(columns).all(axis=0)]
    straight_m, seconds = great_circle_m(*columns[:4]), columns[4]
    rows = np.flatnonzero(
        (straight_m >= least_m)
        & (seconds <= longest_s)
        & (3.6 * straight_m <= settings.fastest_kmh * seconds)
    )
    if len(rows) > most:
        rows = rows[np.arange(most) * len(rows) // most]
    start_lat, start_lon, end_lat, end_lon, seconds, slot = columns[:, rows]
    return _Observations(
        np.append(start_lat, end_lat), np.append(start_lon, end_lon), seconds, slot.astype(np.int64)
    )


def _groups(snapper: Snapper, district_m: float) -> Ints:
    """Number the pairs of a district and a kind of road: motorway or street."""
    network = snapper.network
    x, y = snapper.grid.flat.plane.offsets(network.lat[network.source], network.lon[network.source])
    return _numbered(x // district_m, y // district_m, network.motorway).astype(np.int32)


def _numbered(*keys: ArrayLike) -> Ints:
    """One number, from 0 up, for each distinct combination of keys that are whole and not negative."""
    whole = np.broadcast_arrays(*(np.asarray(key).astype(np.int64) for key in keys))
    combined = np.ravel_multi_index(whole, [int(key.max()) + 1 for key in whole])
    return np.unique(combined, return_inverse=True)[1].reshape(whole[0].shape)


def _levels(network: RoadNetwork, speeds: Speeds, prior_s: float, edge_prior_s: float) -> list[Level]:
    """From coarse to fine, so that what is seldom seen falls back on what is like it."""
    slot, group = np.arange(SLOTS)[:, None], np.arange(speeds.factor.shape[1])
    motorway = np.zeros(len(group), np.int64)
    motorway[speeds.group] = network.motorway
    shared = [
        network.road_class.astype(np.int64),
        speeds.group,
        _numbered(slot % 24, motorway),
        _numbered(slot, motorway),
        _numbered(slot // 3, group),
        _numbered(slot, group),
        _numbered(speeds.group, network.road_class, network.name),
    ]
    return [
        *(Level(numbers, prior_s) for numbers in shared),
        Level(np.arange(network.edge_count), edge_prior_s),
    ]


def _matched(
    snapper: Snapper, speeds: Speeds, seen: _Observations, spots: Spots, settings: SpeedSettings
) -> Matches | None:
    most_s = settings.most_slowdown * seen.seconds + 2 * settings.slack_m * settings.offset_s_per_m
    matches = match(
        snapper, spots, speeds.usual_s.astype(np.float64), most_s, offset_s_per_m=settings.offset_s_per_m
    )
    return matches if len(np.unique(matches.observation)) >= settings.least_observations else None
