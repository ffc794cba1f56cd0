"""Put each pick-up point on a street, and list the directions in which a cab can pass it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Bools, Ints, runs, starts_of
from routing.roads.locate.snapping import Snapper, SnapSettings
from routing.roads.network import RoadNetwork
from routing.roads.paths.path import Spots


@dataclass(frozen=True, kw_only=True)
class AnchorSettings:
    """Where on the streets a point may lie."""

    reach_m: float = 150.0
    """A point with no street this near is outside the map: no cab on the map would cross its disc."""
    junction_m: float = 40.0
    """A node this near along the street stands for the point. A junction can be reached from every side."""
    dead_end_m: float = 150.0
    """A dead end counts as this much farther than it is: a cab passes a point best on a through road."""


class Anchoring:
    """Puts points on the streets of one network, never on a motorway."""

    def __init__(
        self, network: RoadNetwork, settings: AnchorSettings | None = None, through: Bools | None = None
    ) -> None:
        self.network, self._settings = network, settings or AnchorSettings()
        self.through = np.ones(network.edge_count, bool) if through is None else through
        """By edge: whether a cab can drive along it and on, without turning round."""
        self._dead_end = ~(self.through | (self.through[network.twin] & (network.twin >= 0)))
        snapping = SnapSettings(reach_m=self._settings.reach_m, motorway_m=np.inf)
        self._snapper = Snapper(
            network, settings=snapping, extra_m=np.where(self._dead_end, self._settings.dead_end_m, 0.0)
        )

    def spots(self, lat: ArrayLike, lon: ArrayLike) -> Spots:
        """The spot that stands for each point. Its edge is -1 outside the map."""
        snaps = self._snapper.snap(lat, lon)
        nearer = np.minimum(snaps.fraction, 1 - snaps.fraction) * self.network.length_m[snaps.edge]
        at_node = nearer <= np.minimum(self._settings.junction_m, self._settings.reach_m - snaps.distance_m)
        return Spots(snaps.edge, np.where(at_node, snaps.fraction > 0.5, snaps.fraction))

    def on_map(self, lat: ArrayLike, lon: ArrayLike) -> Bools:
        """Which of some places have a street within reach."""
        return self.spots(lat, lon).edge >= 0

    def on_through_road(self, lat: ArrayLike, lon: ArrayLike) -> Bools:
        """Which of some places on the map a cab can pass without turning round."""
        return np.asarray(~self._dead_end[self.spots(lat, lon).edge])

    def directions(self, spots: Spots) -> tuple[Spots, Ints]:
        """Every way to pass some spots on the map, and the spot that each belongs to, ascending."""
        network, (edge, fraction) = self.network, spots
        midway = (fraction > 0) & (fraction < 1)
        node = np.where(fraction == 1, network.target[edge], network.source[edge])
        entering = np.argsort(network.target, kind="stable")
        first = starts_of(np.bincount(network.target, minlength=network.node_count))
        spot, entry = runs(first[node], np.where(midway, 0, first[node + 1] - first[node]))
        (along,), (against,) = midway.nonzero(), (midway & (network.twin[edge] >= 0)).nonzero()
        owner = np.concatenate([spot, along, against])
        options = Spots(
            np.concatenate([entering[entry], edge[along], network.twin[edge[against]]]),
            np.concatenate([np.ones(len(spot)), fraction[along], 1 - fraction[against]]),
        )
        street = ~network.motorway[options.edge]
        usable = np.flatnonzero(street | (np.bincount(owner, street) == 0)[owner])
        order = usable[np.argsort(owner[usable], kind="stable")]
        return options.take(order), owner[order]
