"""What every reader makes of a map: directed stretches of road, and the rules between them."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple


class Link(NamedTuple):
    """One direction of a road from one junction to the next."""

    source: Hashable
    target: Hashable
    lat: Sequence[float]
    lon: Sequence[float]
    road_class: int
    name: str
    off_ground: bool
    kmh: float
    closed_hours: int
    """A bit for each hour of the week."""
    two_way: bool
    length_m: float = math.nan
    """NaN where it is to be measured along the line."""


class Restriction(NamedTuple):
    """Links that may not be driven in a row; or, if `only`, that must be once the first is."""

    links: tuple[int, ...]
    only: bool
    hours: int


class Streets(NamedTuple):
    """A map, before it is pruned and numbered."""

    links: Sequence[Link]
    restrictions: Sequence[Restriction]
    gates: Mapping[Hashable, int]
    """The hours in which a node cannot be passed."""
