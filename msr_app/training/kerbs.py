"""Which places a cab on the map can drive through."""

import numpy as np

from clustering.discs import Discs
from msr_core.arrays import Bools, Floats, Ints
from routing.roads.locate.anchoring import AnchorSettings, anchor
from routing.roads.locate.snapping import Snapper, SnapSettings
from routing.roads.network import RoadNetwork

_LEAST_REACH_M = AnchorSettings.reach_m


class Kerbs:
    """A place is on the map where a street, not a motorway, runs through its disc."""

    def __init__(self, network: RoadNetwork, radius_m: float) -> None:
        self.network = network
        self._reach_m = max(radius_m, _LEAST_REACH_M)
        self._snapper = Snapper(network, settings=SnapSettings(reach_m=self._reach_m, motorway_m=np.inf))

    def on_map(self, lat: Floats, lon: Floats) -> Bools:
        """Which of some places are."""
        return np.asarray(self._snapper.snap(lat, lon).edge >= 0)

    def anchor(self, discs: Discs) -> tuple[RoadNetwork, Ints]:
        """The network with a node for each disc, all of which are on the map, and those nodes."""
        return anchor(self.network, discs.lat, discs.lon, settings=AnchorSettings(reach_m=self._reach_m))
