"""The settings of the replay."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ReplaySettings:
    """How traces become duties and fares, and how the replayed cabs use the advice."""

    ask_s: float = 900.0
    """A cab on a coordinated cruise asks again after this long. The others do at the end of their route."""
    break_s: float = 600.0
    """An empty cab that stands in one street for longer, or is not seen on the map, is off duty."""
    longest_fare_s: float = 3600.0
    """A cab is free again after this long at the latest, even if the real one was not seen again."""
    stray_s: float = 60.0
    """A cab that is given no route, or one that ends where it stands, drives by habit for this long."""


DEFAULTS = ReplaySettings()
