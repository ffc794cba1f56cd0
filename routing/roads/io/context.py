"""What a map is read for, and what the reading finds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from msr_core.arrays import Floats, Ints


class Pickups(NamedTuple):
    """Where and when a fleet works. It decides which of a map's separate parts is kept."""

    lat: Floats
    lon: Floats
    counts: Ints
    days: Sequence[date] = ()


@dataclass
class MapReport:
    """Filled in as a map is read."""

    counts: Counter[str] = field(default_factory=Counter)
    """docs/methods/roads.md lists the keys."""
    unreadable: list[str] = field(default_factory=list)
    """The conditions that could not be read, and so count as in force."""
    dated: list[str] = field(default_factory=list)
    """The conditions that hold in some weeks only, and count in all."""
    from_graph: bool = False
    """Whether the map was an osmnx graph, which has no turn restrictions."""
