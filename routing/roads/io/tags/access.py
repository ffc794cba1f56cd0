"""When a taxi may drive along a way, in each direction, and when it may pass a node."""

from functools import cache, partial
from typing import Literal

from routing.roads.io.tags.conditions import ALWAYS, MODES, Calendar, Tags
from routing.roads.io.tags.sizes import TAXI_SIZE, amount
from routing.roads.network import ROAD_CLASSES

Direction = Literal["forward", "backward"]

_EVERYONE, _TAXIS = ("access", *MODES), MODES[-2:]
_INVITED = {"yes", "designated", "permissive", "official", "taxi", "psv"}
_OPEN = {*_INVITED, "destination", "customers"}
_CLOSED = {
    *("no", "private", "restricted", "closed", "permit", "license", "licence", "residents", "employees"),
    *("staff", "members", "agricultural", "forestry", "delivery", "emergency", "military", "police"),
    *("bus", "hov", "hgv", "disabled", "foot", "bicycle"),
}
_UNUSABLE = {
    **dict.fromkeys(("area", "impassable", "disused", "abandoned", "razed", "demolished"), ("yes",)),
    **dict.fromkeys(("destroyed", "removed", "proposed", "planned"), ("yes",)),
    # On an ordinary highway, `construction=residential` is most often left over from finished works.
    "construction": ("yes",),
    "status": ("impassable",),
    "smoothness": ("horrible", "very_horrible", "impassable"),
}
_NOT_THROUGH = {
    "parking_aisle",
    "parking",
    "driveway",
    "drive-through",
    "drive-thru",
    "emergency_access",
    "private",
    "bus",
}
# Any other barrier stops a car, unless a tag lets it through.
_PASSABLE = {
    *("no", "entrance", "toll_booth", "border_control", "checkpoint", "cattle_grid", "sally_port", "arch"),
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate", "sliding_beam"),
    *("height_restrictor", "kerb", "spikes", "coupure"),
}
_LIMITS = {f"max{size}": value for size, value in TAXI_SIZE.items()} | {"width": TAXI_SIZE["width"]}
_ONE_WAY_CLASSES = ("motorway", "motorway_link")

NODE_KEYS = tuple(f"{key}{end}" for key in ("barrier", "locked", *_EVERYONE) for end in ("", ":conditional"))
"""A node with none of these keys stops nobody."""
KEY_STEMS = frozenset((*_EVERYONE, *_UNUSABLE, *_LIMITS, "service", "hov", "oneway", "opening_hours"))
"""What the keys that can close a way begin with, up to any colon."""


def way_minutes(tags: Tags, direction: Direction, calendar: Calendar) -> int:
    """The minutes of the week in which a taxi may drive a way in one direction."""
    if any(tags.get(key) in values for key, values in _UNUSABLE.items()):
        return 0
    free = calendar.resolve(tags, ("highway:conditional",), lambda kind: kind in ROAD_CLASSES)
    free = calendar.resolve(tags, _access_keys(_EVERYONE, direction), _admits) & free
    if modes := _needs_invitation(tags, direction):
        free &= calendar.resolve(tags, _access_keys(modes, direction), _invites, 0)
    return free and free & _with_the_flow(tags, direction, calendar) & _fits(tags, direction, calendar)


def node_minutes(tags: Tags, calendar: Calendar) -> int:
    """The minutes of the week in which a taxi may pass a node. A gate is open unless a tag closes it."""
    # On a crossing, `access` speaks of those who cross.
    if not any(key.startswith("barrier") for key in tags) and ("highway" in tags or "railway" in tags):
        return ALWAYS
    passable = _PASSABLE - {"kerb"} if tags.get("kerb") == "raised" else _PASSABLE
    free = calendar.resolve(tags, ("barrier", "barrier:conditional"), passable.__contains__)
    free = calendar.resolve(tags, _access_keys(_EVERYONE), _admits, free)
    unlocked = calendar.resolve(tags, ("locked", "locked:conditional"), {"yes": False, "no": True}.get)
    free &= unlocked | calendar.resolve(tags, _access_keys(_TAXIS), _invites, 0)
    return free & _fits(tags, None, calendar) if free and "barrier" in tags else free


def implies_one_way(tags: Tags) -> bool:
    """Whether a way is of a kind that is one-way unless it is tagged otherwise."""
    return tags.get("junction") in ("roundabout", "circular") or tags.get("highway") in _ONE_WAY_CLASSES


@cache
def _forms(stems: tuple[str, ...], direction: Direction | None) -> tuple[str, ...]:
    """Some keys in the order in which they overrule: a direction beats none, and a condition beats none."""
    sides = ("", ":both_ways", f":{direction}") if direction else ("",)
    return tuple(f"{stem}{side}{end}" for stem in stems for side in sides for end in ("", ":conditional"))


@cache
def _access_keys(modes: tuple[str, ...], direction: Direction | None = None) -> tuple[str, ...]:
    stems = (stem for mode in modes for stem in (f"access:{mode}", mode, f"{mode}:lanes"))
    return _forms(tuple(stems), direction)


def _admits(value: str) -> bool | None:
    """One open value of a list, or one open lane, is enough. A lane that is left blank is like the road."""
    lanes = [{each.strip() for each in lane.split(";")} for lane in value.split("|")]
    if any(lane & _OPEN for lane in lanes):
        return True
    return False if all(lane & _CLOSED for lane in lanes) else None


def _invites(value: str) -> bool | None:
    """Leave to reach an address, as `destination` gives, is no leave to cruise a pedestrian street."""
    admitted = _admits(value)
    return admitted and any(word in value for word in _INVITED)


def _needs_invitation(tags: Tags, direction: Direction) -> tuple[str, ...]:
    """The modes of which one must be let in by name; none on an ordinary road."""
    highway = tags.get("highway")
    pool_lanes = tags.get(f"hov:lanes:{direction}") or tags.get("hov:lanes") or tags.get("hov", "")
    if highway == "track" or (highway == "service" and tags.get("service") in _NOT_THROUGH):
        return _TAXIS
    if highway in ("pedestrian", "busway") or set(pool_lanes.split("|")) == {"designated"}:
        return MODES
    return ()


def _with_the_flow(tags: Tags, direction: Direction, calendar: Calendar) -> int:
    forward = direction == "forward"
    meaning = {
        **dict.fromkeys(("yes", "true", "1", "forward"), forward),
        **dict.fromkeys(("-1", "reverse", "backward"), not forward),
        **dict.fromkeys(("no", "false", "0", "alternating"), True),
        # Its direction changes with the hour, so only a condition can tell.
        "reversible": False,
    }
    keys = _forms(("oneway", *(f"oneway:{mode}" for mode in MODES)), None)
    free = calendar.resolve(tags, keys, meaning.get, ALWAYS if forward or not implies_one_way(tags) else 0)
    contraflow = _forms(tuple(f"{mode}:{direction}" for mode in _TAXIS), None)
    return free | calendar.resolve(tags, contraflow, _invites, 0)


def _fits(tags: Tags, direction: Direction | None, calendar: Calendar) -> int:
    """When a taxi is within the limits of size, and within the opening hours."""
    free = calendar.when(tags["opening_hours"]).surely if "opening_hours" in tags else ALWAYS
    for stem in _LIMITS.keys() & {key.partition(":")[0] for key in tags}:
        keys = _forms((stem, f"{stem}:physical"), direction)
        free &= calendar.resolve(tags, keys, partial(_within, _LIMITS[stem]))
    return free


def _within(size: float, limit: str) -> bool:
    return size <= (amount(limit) or size)
