"""What OpenStreetMap's tags mean to a taxi: where it may drive, which way, and how fast."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from routing.roads.network import ROAD_CLASSES

Tags = Mapping[str, str]

# Common urban limits in km/h, for roads on which the map gives none.
USUAL_KMH = {
    "motorway": 100.0,
    "motorway_link": 60.0,
    "trunk": 70.0,
    "trunk_link": 50.0,
    "primary": 50.0,
    "primary_link": 40.0,
    "secondary": 50.0,
    "secondary_link": 40.0,
    "tertiary": 40.0,
    "tertiary_link": 30.0,
    "unclassified": 40.0,
    "residential": 30.0,
    "living_street": 15.0,
    "service": 15.0,
}
# Ways that are closed to taxis unless a tag lets them in, and the class that they then count as.
BY_PERMISSION = {"busway": "unclassified", "pedestrian": "living_street", "track": "service"}
HIGHWAYS = (*ROAD_CLASSES, "road", *BY_PERMISSION)

# From the most specific to the most general: the first one present decides.
ACCESS_KEYS = ("taxi", "psv", "motorcar", "motor_vehicle", "vehicle", "access")
_ONEWAY_KEYS = ("oneway:taxi", "oneway:psv", "oneway:motorcar", "oneway:motor_vehicle", "oneway")
_SPEED_KEYS = ("maxspeed", "maxspeed:forward", "maxspeed:backward")
WAY_KEYS = (
    *("highway", "name", "ref", "area", "service", "junction", "bridge", "tunnel"),
    *(*ACCESS_KEYS, *_ONEWAY_KEYS, *_SPEED_KEYS),
)
NODE_KEYS = ("barrier", *ACCESS_KEYS)

_OPEN = {"yes", "designated", "permissive", "destination", "official", "customers", "taxi", "psv"}
_CLOSED = {"no", "private", "agricultural", "forestry", "delivery", "emergency", "military", "permit", "bus"}
_NOT_THROUGH = {"parking_aisle", "parking", "driveway", "drive-through", "emergency_access", "private"}
_BARRIERS = {
    *("bollard", "block", "jersey_barrier", "planter", "chain", "bus_trap", "sump_buster"),
    *("cycle_barrier", "kissing_gate", "stile", "turnstile", "fence", "wall", "debris"),
}
_KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
# Limits given by kind of road, as in `DE:living_street`, differ by country; these are the commonest.
_ZONE_KMH = {"urban": 50.0, "rural": 80.0, "living_street": 15.0, "walk": 7.0}
_CREDIBLE_KMH = (3.0, 160.0)


class Road(NamedTuple):
    """A way that a taxi may drive. A direction that is closed has no speed."""

    road_class: int
    name: str
    off_ground: bool
    forward_kmh: float | None
    backward_kmh: float | None


def road_of(tags: Tags) -> Road | None:
    """The road that a way's tags describe, or None if a taxi may not drive it."""
    highway = drivable_class(tags)
    forward, backward = directions(tags)
    if highway is None or not (forward or backward):
        return None
    kmh = limit_kmh(tags.get("maxspeed", "")) or USUAL_KMH[highway]
    return Road(
        ROAD_CLASSES.index(highway),
        " ".join((tags.get("name") or tags.get("ref", "")).split()),
        any(tags.get(key, "no") not in ("no", "building_passage") for key in ("bridge", "tunnel")),
        (limit_kmh(tags.get("maxspeed:forward", "")) or kmh) if forward else None,
        (limit_kmh(tags.get("maxspeed:backward", "")) or kmh) if backward else None,
    )


def drivable_class(tags: Tags) -> str | None:
    """The class of a way that is open to taxis."""
    highway = tags.get("highway", "")
    if highway not in HIGHWAYS or tags.get("area") == "yes" or _allowed(tags, ACCESS_KEYS) is False:
        return None
    if highway in BY_PERMISSION or (highway == "service" and tags.get("service") in _NOT_THROUGH):
        return BY_PERMISSION.get(highway, highway) if _allowed(tags, ("taxi", "psv")) else None
    return "unclassified" if highway == "road" else highway


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a taxi may drive a way in the order of its nodes, and against it."""
    oneway = next((tags[key].lower() for key in _ONEWAY_KEYS if key in tags), "")
    if oneway == "reversible":
        # Its direction changes with the hour, so neither can be relied on.
        return False, False
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway in ("no", "false", "0", "alternating"):
        return True, True
    implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") in ROAD_CLASSES[:2]
    return True, not (implied or oneway in ("yes", "true", "1"))


def blocks(tags: Tags) -> bool:
    """Whether a node is a barrier that a taxi cannot pass. A gate is open unless it is tagged as closed."""
    if tags.get("barrier", "no") == "no":
        return False
    allowed = _allowed(tags, ACCESS_KEYS)
    return tags["barrier"] in _BARRIERS if allowed is None else not allowed


@lru_cache(1024)
def limit_kmh(maxspeed: str) -> float | None:
    """A `maxspeed` value in km/h: the mean where it lists several, None where it gives no number."""
    limits = []
    parts = [part.strip() for part in re.split(r"[;|]", maxspeed.lower())]
    # In `25;35 mph` the unit is written once for all.
    last_unit = "mph" if parts[-1].endswith("mph") else ""
    for part in parts:
        if number := re.fullmatch(
            r"(?:[a-z-]+:(?:zone:?)?)?(\d+(?:\.\d+)?) *(km/h|kmh|kph|mph|knots|)", part
        ):
            limits.append(float(number[1]) * _KMH_PER_UNIT[number[2] or last_unit])
        elif zone := _ZONE_KMH.get(part.rpartition(":")[2]):
            limits.append(zone)
    limits = [limit for limit in limits if _CREDIBLE_KMH[0] <= limit <= _CREDIBLE_KMH[1]]
    return sum(limits) / len(limits) if limits else None


def _allowed(tags: Tags, keys: tuple[str, ...]) -> bool | None:
    for key in keys:
        if key in tags:
            values = {value.strip() for value in tags[key].lower().split(";")}
            if values & (_OPEN | _CLOSED):
                return bool(values & _OPEN)
    return None
