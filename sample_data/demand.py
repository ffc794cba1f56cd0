"""What a model should recover: where and when people hail, how the rank moves, how fast traffic is."""

from dataclasses import dataclass
from functools import cached_property

from sample_data.clock import by_slot
from sample_data.town import UNDER_MOTORWAY, Corner

RADIUS_M = 150
BACKGROUND_CHANCE = 0.002
"""The chance of a fare at any other corner, but for the rank and the depot."""
DEPOT: Corner = (1, 1)
RANK: Corner = (12, 6)
RANK_MIN_WAIT_S = 240
RANK_HAZARD_PER_S = 1 / 480
"""After the least wait, the chance of a fare in each second."""
RANK_PATIENCE_S = (480, 1500)
"""A driver gives up after a time drawn evenly from this range."""
SPEED_SHARE = by_slot((0.66, 0.52, 0.58, 0.46, 0.62), (0.66, 0.64, 0.56, 0.56, 0.62))
"""Driving speed as a share of the limit, in each slot.

Any faster, and the straight line between two fixes would often miss the disc in which a cab turned.
"""

_LEAST_CHANCE = 0.05
_SHARE_OF_PEAK = {
    "offices": by_slot((0.3, 0.6, 0.7, 1.0, 0.5), (0.3, 0.3, 0.4, 0.4, 0.3)),
    "shops": by_slot((0.3, 0.4, 0.8, 0.9, 0.5), (0.3, 0.4, 1.0, 0.9, 0.5)),
    "nightlife": by_slot((0.6, 0.3, 0.3, 0.6, 0.8), (1.0, 0.3, 0.4, 0.7, 1.0)),
    "homes": by_slot((0.4, 1.0, 0.6, 0.6, 0.5), (0.4, 0.6, 0.8, 0.8, 0.7)),
}


@dataclass(frozen=True)
class HotSpot:
    """A corner where people hail."""

    corner: Corner
    kind: str
    peak_chance: float

    @cached_property
    def chances(self) -> list[float]:
        """The chance of a fare at one vacant pass, in each slot."""
        return _chances(self.kind, self.peak_chance)


@dataclass(frozen=True)
class BusyStreet:
    """One direction of a straight stretch, on every block of which people hail."""

    start: Corner
    end: Corner
    kind: str
    peak_chance: float

    @cached_property
    def chances(self) -> list[float]:
        """The chance of a fare at one vacant pass of a whole block, in each slot."""
        return _chances(self.kind, self.peak_chance)

    @property
    def corners(self) -> list[Corner]:
        """In driving order."""
        (column, row), across, up = self.start, self.end[0] - self.start[0], self.end[1] - self.start[1]
        blocks = abs(across + up)
        return [(column + n * across // blocks, row + n * up // blocks) for n in range(blocks + 1)]


def _chances(kind: str, peak_chance: float) -> list[float]:
    return [max(round(peak_chance * share, 3), _LEAST_CHANCE) for share in _SHARE_OF_PEAK[kind]]


HOT_SPOTS = (
    HotSpot((6, 6), "shops", 0.45),
    HotSpot((8, 5), "offices", 0.45),
    HotSpot((4, 4), "offices", 0.36),
    HotSpot((7, 8), "nightlife", 0.45),
    HotSpot((4, 7), "shops", 0.26),
    HotSpot((7, 3), "nightlife", 0.3),
    HotSpot(UNDER_MOTORWAY, "offices", 0.22),
    HotSpot((5, 10), "homes", 0.2),
    HotSpot((2, 9), "homes", 0.14),
    HotSpot((2, 5), "homes", 0.24),
    HotSpot((5, 1), "shops", 0.14),
    HotSpot((11, 2), "offices", 0.28),
    HotSpot((14, 3), "homes", 0.16),
    HotSpot((15, 7), "homes", 0.3),
    HotSpot((11, 8), "nightlife", 0.36),
    HotSpot((13, 10), "shops", 0.33),
)

# The second scenario has these in place of the hot spots, the rank and the other corners.
BUSY_STREETS = (
    BusyStreet((4, 6), (8, 6), "shops", 0.3),
    BusyStreet((8, 6), (4, 6), "shops", 0.15),
    BusyStreet((8, 2), (8, 6), "offices", 0.3),
    BusyStreet((8, 8), (5, 8), "nightlife", 0.35),
    BusyStreet((13, 10), (13, 6), "homes", 0.2),
    BusyStreet((11, 2), (14, 2), "offices", 0.2),
)
MAIN_STREET_CHANCE = 0.03
SIDE_STREET_CHANCE = 0.01
"""The chance of a fare on any other block, at every hour."""
