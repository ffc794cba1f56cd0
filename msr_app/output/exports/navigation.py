"""Links that open a route's stops in a phone's navigation app."""

import math

from msr_app.cruising.results import AnyAdvice, AnyRoute, CruiseRoute

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&travelmode=driving&dir_action=navigate"
# A Google Maps URL takes nine waypoints and a destination.
_STOPS_PER_LINK = 10


def navigation_links(recommendation: AnyAdvice, route: AnyRoute) -> list[str]:
    """Links that open a route in Google Maps, which chooses its own roads between the stops.

    A cruise's stops are its turns. Its links cover the stretch in which most cabs find a fare.

    Args:
        recommendation: The advice that holds the route.
        route: One of its routes.

    Returns:
        One link, or for more than ten stops several, each starting where the last ended.
    """
    if isinstance(route, CruiseRoute):
        corners = [*((step.lat, step.lon) for step in route.steps[1:]), route.walk.end]
        stops = corners[: math.ceil(len(route.main_steps) / _STOPS_PER_LINK) * _STOPS_PER_LINK]
    else:
        stops = [(stop.lat, stop.lon) for stop in route.stops]
    places = [f"{lat:.5f}%2C{lon:.5f}" for lat, lon in [(recommendation.lat, recommendation.lon), *stops]]
    links = []
    for first in range(0, len(stops), _STOPS_PER_LINK):
        origin, *between, destination = places[first : first + _STOPS_PER_LINK + 1]
        waypoints = f"&waypoints={'%7C'.join(between)}" if between else ""
        links.append(f"{_DIRECTIONS}&origin={origin}{waypoints}&destination={destination}")
    return links
