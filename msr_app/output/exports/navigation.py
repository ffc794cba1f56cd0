"""Links that open a route's stops in a phone's navigation app."""

from msr_app.recommendation.results import Recommendation, Route

_DIRECTIONS = "https://www.google.com/maps/dir/?api=1&travelmode=driving&dir_action=navigate"
# A Google Maps URL takes nine waypoints and a destination.
_STOPS_PER_LINK = 10


def navigation_links(recommendation: Recommendation, route: Route) -> list[str]:
    """Links that open a route in Google Maps, which chooses its own roads between the stops.

    Args:
        recommendation: The advice that holds the route.
        route: One of its routes.

    Returns:
        One link, or for more than ten stops several, each starting where the last ended.
    """
    spots = [(recommendation.lat, recommendation.lon), *((stop.lat, stop.lon) for stop in route.stops)]
    places = [f"{lat:.5f}%2C{lon:.5f}" for lat, lon in spots]
    links = []
    for first in range(0, len(route.stops), _STOPS_PER_LINK):
        origin, *between, destination = places[first : first + _STOPS_PER_LINK + 1]
        waypoints = f"&waypoints={'%7C'.join(between)}" if between else ""
        links.append(f"{_DIRECTIONS}&origin={origin}{waypoints}&destination={destination}")
    return links
