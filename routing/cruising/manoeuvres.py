"""What a driver does between two edges: how far the wheel turns, and whether that needs an instruction."""

import numpy as np

from msr_core.arrays import Bools, Floats, Ints, least_of_each, runs
from msr_core.projection import Plane
from routing.roads.blocks import Blocks
from routing.roads.network import RoadNetwork

# A smaller change of bearing is straight on.
TURN_DEGREES = 30.0
# A turn this sharp into a street of the same name is turning round, and so is any that is sharper than the next.
SHARP_DEGREES = 120.0
_TURN_ROUND_DEGREES = 150.0
# Maps kink a street where it divides or meets another, so its bearing is taken over about this much.
_SIGHT_M = 20.0
# A link between the two sides of a divided road is no longer than this.
_MEDIAN_M = 35.0
# A roundabout is a one-way ring within these bounds. A ring of one-way city blocks has sharper corners.
_RING_CORNER_DEGREES = 65.0
_RING_EDGES = 16
_RING_M = 500.0


class Manoeuvres:
    """The bearings, the ways straight on and the roundabouts of one network, each by edge."""

    def __init__(self, network: RoadNetwork, blocks: Blocks) -> None:
        self.network = network
        self.entering, self.leaving = _bearings(network, _SIGHT_M)
        """Degrees clockwise from north, at the edge's start and at its end."""
        edge, onward = runs(network.first_edge[network.target], np.diff(network.first_edge)[network.target])
        angle = self.angle(edge, onward)
        same_street = (network.name[edge] == network.name[onward]) & (network.twin[edge] != onward)
        same_street &= network.motorway[edge] == network.motorway[onward]
        unprompted = same_street & ((np.abs(angle) < TURN_DEGREES) | (blocks.offset_m[onward] > 0))
        # At a fork a driver keeps to the same class of road, and must be told where both branches are of it.
        same_class = unprompted & (network.road_class[edge] == network.road_class[onward])
        branches = np.bincount(edge[same_class], minlength=network.edge_count)[edge]
        unprompted = np.where(branches == 0, unprompted, same_class & (branches == 1))
        self.straight_on = self._least(edge, onward, np.abs(angle), unprompted)
        """The edge that a driver takes next unless told otherwise, or -1. A bend within a block is no turn."""
        one_way = (network.twin[edge] < 0) & (network.twin[onward] < 0)
        edge, onward, (entering, leaving) = edge[one_way], onward[one_way], _bearings(network, 0.0)
        angle = _change(leaving[edge], entering[onward])
        gentle = np.abs(angle) < _RING_CORNER_DEGREES
        left, right = (self._rings(self._least(edge, onward, side * angle, gentle)) for side in (1, -1))
        self.roundabout = left | right

    def angle(self, edge: Ints | int, onward: Ints) -> Floats:
        """The change of bearing from each edge into the next, from -180 to 180. Right is positive."""
        return _change(self.leaving[edge], self.entering[onward])

    def is_turn(self, edge: Ints, onward: Ints) -> Bools:
        """Whether the driver needs an instruction. A roundabout has one, where it is entered."""
        return np.asarray(
            ((self.straight_on[edge] != onward) | self.roundabout[onward]) & ~self.roundabout[edge]
        )

    def turns_round(self, edge: Ints, onward: Ints) -> Bools:
        """Whether the cab then faces the way that it came."""
        network, angle = self.network, np.abs(self.angle(edge, onward))
        same_name = (network.name[edge] == network.name[onward]) & (network.name[edge] > 0)
        reverses = angle >= np.where(same_name, SHARP_DEGREES, _TURN_ROUND_DEGREES)
        return np.asarray(reverses | (network.twin[edge] == onward))

    def turning_round_from(self, edge: Ints, onward: Ints) -> Ints:
        """For each turn out of a short link: the edge before the link from which it is turning round, or -1."""
        network, before = self.network, np.full(len(edge), -1)
        short = (network.length_m <= _MEDIAN_M) & ~self.roundabout
        arriving = np.argsort(network.target, kind="stable")
        first = np.searchsorted(network.target[arriving], np.arange(network.node_count + 1))
        turns = np.flatnonzero(short[edge] & ~self.turns_round(edge, onward))
        node = network.source[edge[turns]]
        owner, position = runs(first[node], first[node + 1] - first[node])
        reverses = self.turns_round(arriving[position], onward[turns[owner]])
        reverses &= arriving[position] != network.twin[edge[turns[owner]]]
        before[turns[owner[reverses]]] = arriving[position[reverses]]
        return before

    def _least(self, edge: Ints, onward: Ints, values: Floats, allowed: Bools) -> Ints:
        """By edge: the allowed onward edge with the least value, or -1."""
        best = np.flatnonzero(allowed)[least_of_each(edge[allowed], values[allowed])]
        chosen = np.full(self.network.edge_count, -1)
        chosen[edge[best]] = onward[best]
        return chosen

    def _rings(self, following: Ints) -> Bools:
        """By edge: whether `following` soon leads back to it."""
        on_ring = np.zeros(len(following), np.bool_)
        start = at = np.flatnonzero(following >= 0)
        driven_m = np.zeros(len(start))
        for _ in range(_RING_EDGES):
            driven_m, at = driven_m + self.network.length_m[at], following[at]
            going = (at >= 0) & (driven_m <= _RING_M)
            start, at, driven_m = start[going], at[going], driven_m[going]
            on_ring[start[at == start]] = True
        return on_ring


def _change(before: Floats, after: Floats) -> Floats:
    return np.asarray((after - before + 180) % 360 - 180)


def _bearings(network: RoadNetwork, sight_m: float) -> tuple[Floats, Floats]:
    """At the start and at the end of each edge, between that node and the first bend beyond `sight_m`."""
    east, north = Plane.around(network.lat, network.lon).offsets(network.shape_lat, network.shape_lon)
    first, last = network.shape_start[:-1], network.shape_start[1:] - 1
    ahead, behind = first + 1, last - 1
    if sight_m:
        run_m = np.cumsum(np.sqrt(np.diff(east, prepend=0) ** 2 + np.diff(north, prepend=0) ** 2))
        ahead = np.clip(np.searchsorted(run_m, run_m[first] + sight_m), ahead, last)
        behind = np.clip(np.searchsorted(run_m, run_m[last] - sight_m) - 1, first, behind)
    entering, leaving = (
        np.degrees(np.arctan2(east[end] - east[start], north[end] - north[start]))
        for start, end in ((first, ahead), (behind, last))
    )
    return entering, leaving
