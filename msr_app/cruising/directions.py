"""Cut a walk into the steps that a driver follows, and word them."""

import math
from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats, Ints
from msr_core.projection import Plane
from routing.cruising.manoeuvres import SHARP_DEGREES, TURN_DEGREES, Manoeuvres
from routing.roads.cutting import part_of
from routing.roads.network import ROAD_CLASSES, RoadNetwork

# Two turns within this are one manoeuvre, such as a jog or the crossing of a divided road.
_ONE_MANOEUVRE_M = 25.0
_SIGHT_M = 5.0
_BEAR_DEGREES = 55.0
_COMPASS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
_CONTINUE = "continue"


class Direction(NamedTuple):
    """What to do at the part of a walk where a step starts."""

    part: int
    instruction: str
    street: str


def directions(manoeuvres: Manoeuvres, edges: Ints, length_m: Floats) -> list[Direction]:
    """The steps of a walk, which drives `length_m` of each of its edges."""
    network = manoeuvres.network
    firsts = [0, *(np.flatnonzero(manoeuvres.is_turn(edges[:-1], edges[1:])) + 1).tolist()]
    ends = [*firsts[1:], len(edges)]
    lengths_m = np.add.reduceat(length_m, firsts).tolist()
    angles = [0.0, *manoeuvres.angle(edges[:-1], edges[1:]).tolist()]
    walk, on_ring = edges.tolist(), manoeuvres.roundabout[edges].tolist()
    start_at = 1 - length_m.item(0) / network.length_m.item(walk[0]) if len(walk) > 1 else 0.0
    found: list[Direction] = []
    moves: list[str] = []
    start, road = 0, ""
    for first, end, step_m in zip(firsts, ends, lengths_m, strict=True):
        if on_ring[first]:
            moves.append(_roundabout(network, edges[first:end], on_ring[first:end], entered=first > 0))
        elif not first:
            moves.append(f"head {_COMPASS[round(_setting_off(network, walk, start_at) / 45) % 8]}")
        elif (move := _move(manoeuvres, walk[first - 1], walk[first], angles[first])) != _CONTINUE:
            moves.append(move)
        if step_m < _ONE_MANOEUVRE_M and end < len(walk) and len(moves) < 2:
            continue
        street = network.names[network.name[walk[end - 1]]]
        before, road = road, street or _unnamed(ROAD_CLASSES[network.road_class[walk[end - 1]]])
        if moves or road != before:
            words = ", then ".join(moves) or _CONTINUE
            link = "to stay on" if street == before and words.endswith(("left", "right")) else "on"
            found.append(Direction(start, f"{words[0].upper()}{words[1:]} {link} {road}", street))
        start, moves = end, []
    return found


def _setting_off(network: RoadNetwork, walk: list[int], start: float) -> float:
    """The bearing of a walk's first metres, in degrees. A long edge may bend before and after the cab."""
    line = np.vstack([part_of(network.line(walk[0]), start, 1), *map(network.line, walk[1:2])])
    xy = Plane(line.item(0), line.item(1), line.item(0)).project(*line.T)
    east, north = xy[np.argmax(np.minimum(np.hypot(*xy.T), _SIGHT_M))]
    return math.degrees(math.atan2(east, north))


def _move(manoeuvres: Manoeuvres, edge: int, onward: int, angle: float) -> str:
    network, side = manoeuvres.network, "right" if angle > 0 else "left"
    if abs(angle) >= SHARP_DEGREES or network.twin[edge] == onward:
        return "turn round" if manoeuvres.turns_round(np.array(edge), np.array(onward)) else f"sharp {side}"
    if abs(angle) > _BEAR_DEGREES:
        return side
    node = network.target[edge]
    others = [
        each for each in range(network.first_edge[node], network.first_edge[node + 1]) if each != onward
    ]
    rival = min(manoeuvres.angle(edge, np.array(others, np.int64)).tolist(), key=abs, default=180)
    if abs(rival) < _BEAR_DEGREES and abs(rival - angle) < _BEAR_DEGREES:
        return "keep right" if angle > rival else "keep left"
    return f"bear {side}" if abs(angle) >= TURN_DEGREES else _CONTINUE


def _roundabout(network: RoadNetwork, edges: Ints, on_ring: list[bool], *, entered: bool) -> str:
    if on_ring[-1]:
        return "drive round the roundabout"
    nodes = network.target[edges[on_ring]]
    exits = np.count_nonzero(network.first_edge[nodes + 1] - network.first_edge[nodes] > 1)
    return f"{'at' if entered else 'from'} the roundabout, take exit {exits}"


def _unnamed(road_class: str) -> str:
    if road_class == "motorway":
        return "the motorway"
    return "the slip road" if road_class.endswith("_link") else "an unnamed street"
