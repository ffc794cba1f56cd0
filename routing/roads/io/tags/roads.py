"""The road that a way's tags describe: its class, its name, and how fast and when it is driven."""

import re
from functools import lru_cache
from typing import NamedTuple

from routing.roads.io.tags.access import Direction, way_minutes
from routing.roads.io.tags.conditions import ALL_HOURS, Calendar, Tags, closed_hours
from routing.roads.network import ROAD_CLASSES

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
# Other ways that a taxi may drive, most of them only where a tag lets it in, and the class that they count as.
_COUNTS_AS = {
    "road": "unclassified",
    "busway": "unclassified",
    "pedestrian": "living_street",
    "track": "service",
}
HIGHWAYS = (*ROAD_CLASSES, *_COUNTS_AS)

_KMH_PER_UNIT = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
# Limits given by kind of road, as in `DE:living_street`, differ by country; these are the commonest.
_ZONE_KMH = {"urban": 50.0, "rural": 80.0, "living_street": 15.0, "walk": 7.0}
_CREDIBLE_KMH = (3.0, 160.0)


class Passage(NamedTuple):
    """One direction of a road."""

    kmh: float
    closed_hours: int


class Road(NamedTuple):
    """A way that a taxi may drive. A direction that is never open is None."""

    road_class: int
    name: str
    off_ground: bool
    forward: Passage | None
    backward: Passage | None


def road_of(tags: Tags, calendar: Calendar) -> Road | None:
    """The road that a way's tags describe, or None if a taxi may never drive it."""
    if (highway := tags.get("highway", "")) not in HIGHWAYS:
        return None
    highway = _COUNTS_AS.get(highway, highway)
    kmh = limit_kmh(tags.get("maxspeed", "")) or USUAL_KMH[highway]
    road = Road(
        ROAD_CLASSES.index(highway),
        " ".join((tags.get("name") or tags.get("ref", "")).split()),
        any(tags.get(key, "no") not in ("no", "building_passage") for key in ("bridge", "tunnel")),
        _passage(tags, "forward", kmh, calendar),
        _passage(tags, "backward", kmh, calendar),
    )
    return road if road.forward or road.backward else None


def _passage(tags: Tags, direction: Direction, kmh: float, calendar: Calendar) -> Passage | None:
    closed = closed_hours(way_minutes(tags, direction, calendar))
    return (
        None
        if closed == ALL_HOURS
        else Passage(limit_kmh(tags.get(f"maxspeed:{direction}", "")) or kmh, closed)
    )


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
