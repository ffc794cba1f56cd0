"""What a driver does between two edges: how far the wheel turns, and whether that needs an instruction."""

from dataclasses import dataclass

import numpy as np

from msr_core.arrays import Bools, Floats, Ints
from routing.roads.blocks import Blocks
from routing.roads.network import RoadNetwork

# A smaller change of bearing is straight on.
TURN_DEGREES = 30.0


@dataclass(frozen=True, eq=False, repr=False)
class Manoeuvres:
    """The bearings of a network's edges, in degrees clockwise from north."""

    network: RoadNetwork
    blocks: Blocks
    entering: Floats
    """By edge: at its start."""
    leaving: Floats
    """By edge: at its end."""

    @classmethod
    def of(cls, network: RoadNetwork, blocks: Blocks) -> "Manoeuvres":
        """Measure the first and the last piece of each edge."""
        first, last = network.shape_start[:-1], network.shape_start[1:] - 1
        return cls(network, blocks, _bearings(network, first), _bearings(network, last - 1))

    def angle(self, edge: Ints, onward: Ints) -> Floats:
        """The change of bearing from each edge into the next, from -180 to 180. Right is positive."""
        return np.asarray((self.entering[onward] - self.leaving[edge] + 180) % 360 - 180)

    def is_turn(self, edge: Ints, onward: Ints) -> Bools:
        """Whether the cab turns at a junction or takes another street. A bend within a block is no turn."""
        at_junction = self.blocks.offset_m[onward] == 0
        turning = at_junction & (np.abs(self.angle(edge, onward)) >= TURN_DEGREES)
        return np.asarray(turning | (self.network.name[edge] != self.network.name[onward]))


def _bearings(network: RoadNetwork, point: Ints) -> Floats:
    lat, lon = network.shape_lat, network.shape_lon
    east = (lon[point + 1] - lon[point]) * np.cos(np.radians(lat[point]))
    return np.asarray(np.degrees(np.arctan2(east, lat[point + 1] - lat[point])))
