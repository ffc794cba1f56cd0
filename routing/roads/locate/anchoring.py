"""Give each pick-up point a node of the street graph."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Ints
from routing.roads.cutting import split_edges
from routing.roads.locate.snapping import Snapper, SnapSettings
from routing.roads.network import RoadNetwork


@dataclass(frozen=True, kw_only=True)
class AnchorSettings:
    """Where a point's node may lie."""

    reach_m: float = 150.0
    """A point with no street this near is outside the map: no cab on the map would cross its disc."""
    junction_m: float = 40.0
    """A node this near along the street stands for the point. A junction can be reached from every side."""


def anchor(
    network: RoadNetwork, lat: ArrayLike, lon: ArrayLike, *, settings: AnchorSettings | None = None
) -> tuple[RoadNetwork, Ints]:
    """The network with a node on a street at each point, and those nodes: -1 for a point outside the map."""
    settings = settings or AnchorSettings()
    lat, lon = (np.asarray(degrees, np.float64).reshape(-1) for degrees in (lat, lon))
    snapper = Snapper(network, settings=SnapSettings(reach_m=settings.reach_m, motorway_m=np.inf))
    snaps = snapper.snap(lat, lon)
    found = snaps.edge >= 0
    edge, fraction = snaps.edge[found], snaps.fraction[found]
    chosen = np.where(fraction <= 0.5, network.source[edge], network.target[edge]).astype(np.int64)
    midway = np.minimum(fraction, 1 - fraction) * network.length_m[edge] > settings.junction_m
    spots, spot = np.unique(np.column_stack([edge, fraction.round(6)])[midway], axis=0, return_inverse=True)
    network, added = split_edges(network, spots[:, 0].astype(np.int64), spots[:, 1])
    chosen[midway] = added[spot.reshape(-1)]
    nodes = np.full(len(lat), -1, np.int64)
    nodes[found] = chosen
    return network, nodes
