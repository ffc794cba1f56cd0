"""Links that open a route's stops in a phone's navigation app."""

from msr_app.cruising.results import AnyAdvice, AnyRoute, CruiseRoute
from msr_app.recommendation.navigation import links_through
from msr_core.checking import checked


@checked
def navigation_links(recommendation: AnyAdvice, route: AnyRoute) -> list[str]:
    """Links that open a route in Google Maps, which chooses its own roads between the stops.

    A cruise's stops are its turns. Its links cover the stretch in which most cabs find a fare.

    Args:
        recommendation: The advice that holds the route.
        route: One of its routes.

    Returns:
        One link, or for more than ten stops several, each starting where the last ended.
    """
    stops = (
        route.waypoints if isinstance(route, CruiseRoute) else [(stop.lat, stop.lon) for stop in route.stops]
    )
    return list(links_through((recommendation.lat, recommendation.lon), stops))
