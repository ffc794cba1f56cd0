"""Choose among the parts of a map that no road joins."""

from collections import Counter

import numpy as np
from scipy.spatial import KDTree

from msr_core.arrays import Floats, Ints, runs
from msr_core.projection import Plane
from routing.roads.io.context import Pickups
from routing.roads.network import RoadNetwork

# Roads are sampled this often, and one that is no more than this beyond the nearest serves a pick-up as well.
_STEP_M = 50.0
_REACH_M = 500.0
# A hotel's drive or a car park may be the nearest road to most pick-ups, and yet not be the town.
_NEARLY_AS_MANY = 0.8
_RIVALS = 5


def fleets_part(network: RoadNetwork, pickups: Pickups | None, counts: Counter[str], part: Ints) -> int:
    """The largest of the parts that serve about the most pick-ups. `part` is by edge, and -1 for none.

    The pick-ups that only another part serves are put in the `counts`.
    """
    sizes = np.bincount(part[part >= 0])
    largest = int(sizes.argmax())
    if pickups is None or np.count_nonzero(sizes) == 1:
        return largest
    plane = Plane.around(pickups.lat, pickups.lon)
    places = plane.project(pickups.lat, pickups.lon)
    spots, owner = _samples(network, part, plane)
    nearest_m, nearest = KDTree(spots).query(places, distance_upper_bound=_REACH_M)
    near = np.isfinite(nearest_m)
    votes = np.bincount(owner[nearest[near]], pickups.counts[near], len(sizes))
    rivals = {largest} if votes[largest] == votes.max() else {largest, *np.argsort(-votes)[:_RIVALS].tolist()}
    weights = pickups.counts[near]
    away_m = {rival: KDTree(spots[owner == rival]).query(places[near])[0] for rival in rivals if sizes[rival]}
    served = {rival: weights[away_m[rival] <= nearest_m[near] + _STEP_M].sum() for rival in away_m}
    enough = _NEARLY_AS_MANY * max(served.values())
    chosen = max((rival for rival in served if served[rival] >= enough), key=lambda rival: sizes[rival])
    counts["pickups_cut_off"] = int(weights[away_m[chosen] > _REACH_M].sum())
    return chosen


def _samples(network: RoadNetwork, part: Ints, plane: Plane) -> tuple[Floats, Ints]:
    """Spots along the roads, and the part of each."""
    edges = np.flatnonzero(part >= 0)
    edge, piece = runs(network.shape_start[edges], np.diff(network.shape_start)[edges] - 1)
    points = plane.project(network.shape_lat, network.shape_lon)
    steps = points[piece + 1] - points[piece]
    counts = 1 + (np.hypot(*steps.T) // _STEP_M).astype(np.int64)
    of, rank = runs(np.zeros_like(counts), counts)
    return points[piece[of]] + steps[of] * ((rank + 0.5) / counts[of])[:, None], part[edges[edge[of]]]
