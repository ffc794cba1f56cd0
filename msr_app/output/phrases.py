"""The sentences about a route that the terminal, the map and the exports share."""

from msr_app.recommendation.results import Leg, Recommendation, Route
from msr_app.units import format_cost, format_metres, format_seconds

ROADS_CREDIT = "© OpenStreetMap contributors"
ROADS_LICENCE_URL = "https://www.openstreetmap.org/copyright"
# A shorter stretch is a junction, not a street to look out for.
_NOTABLE_STREET_M = 30.0


def chance(probability: float) -> str:
    """A percentage that is never rounded to nothing or to a certainty."""
    return "<1%" if 0 < probability < 0.005 else ">99%" if 0.995 <= probability < 1 else f"{probability:.0%}"


def chance_label(estimated: bool) -> str:
    """What a chance is called."""
    return "Estimated chance" if estimated else "Chance"


def notable_streets(leg: Leg) -> list[str]:
    """The streets that a driver would look out for, in order."""
    names = [name for name, metres in leg.streets if name and metres >= _NOTABLE_STREET_M]
    return [name for name, before in zip(names, [None, *names], strict=False) if name != before]


def start_prefix(row: int, advice: Recommendation, starts: int) -> str:
    """What tells the routes of one start from those of the others."""
    return f"{advice.cab_id}: " if advice.cab_id else f"Row {row}: " * (starts > 1)


def route_title(route: Route, advice: Recommendation) -> str:
    """What tells a route from the others of its recommendation."""
    stops = f"{len(route.stops)} stop{'s' * (len(route.stops) > 1)}"
    return f"Cab {route.cab}, {stops}" if advice.routes[-1].cab > 1 else stops


def route_marks(route: Route) -> str:
    """A route's faults in brief, to put after its name."""
    return " (past the limit)" * (not route.within_limit) + " (not proved optimal)" * (not route.optimal)


def route_totals(route: Route, advice: Recommendation) -> list[str]:
    """What to do at the last stop, and what the whole route promises."""
    limit, measure = format_cost(advice.limit, route.unit), "distance" if route.unit == "m" else "time"
    waiting = (
        f"Then wait there up to {format_seconds(route.wait_s)}: {chance(route.wait_probability)} "
        f"{chance_label(advice.estimated).lower()}."
    )
    return [
        *([waiting] if route.wait_s else []),
        f"{chance_label(advice.estimated)} of a fare: {chance(route.pickup_probability)}, over "
        f"{format_metres(route.length_m)} and {format_seconds(route.duration_s + route.wait_s)}.",
        f"Expected empty {measure}: {format_cost(route.cost, route.unit)}, "
        f"counting {limit} if no fare turns up.",
    ]


def route_faults(route: Route, advice: Recommendation) -> list[str]:
    """Why a route should not be taken at its word."""
    faults = []
    if not route.within_limit:
        limit = format_cost(advice.limit, route.unit)
        faults.append(f"This route runs past the limit of {limit}: it is not good advice.")
    if not route.optimal:
        least = format_cost(route.lower_bound, route.unit)
        faults.append(f"Not proved optimal: no route costs less than {least}.")
    return faults
