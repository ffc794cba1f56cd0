"""Links that open a route in a phone's navigation app."""

from collections.abc import Sequence
from functools import lru_cache

from msr_app.units import Location

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&travelmode=driving&dir_action=navigate"
STOPS_PER_LINK = 10
"""A Google Maps URL takes nine waypoints and a destination."""


def links_through(start: Location, stops: Sequence[Location]) -> tuple[str, ...]:
    """One link, or for more stops than it can hold several, each starting where the last ended."""
    places, links = list(map(_written, [start, *stops])), []
    for first in range(0, len(stops), STOPS_PER_LINK):
        origin, *between, destination = places[first : first + STOPS_PER_LINK + 1]
        waypoints = f"&waypoints={'%7C'.join(between)}" if between else ""
        links.append(f"{_DIRECTIONS}&origin={origin}{waypoints}&destination={destination}")
    return tuple(links)


@lru_cache(4096)
def _written(place: Location) -> str:
    return f"{place[0]:.5f}%2C{place[1]:.5f}"
