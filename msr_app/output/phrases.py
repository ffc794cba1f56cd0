"""The sentences about a route that the terminal, the map and the exports share."""

from msr_app.cruising.results import AnyAdvice, AnyRoute, CruiseRoute, Step
from msr_app.recommendation.results import Choice, Leg, Route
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


def step_words(step: Step) -> str:
    """Such as "Left on Geary Street, 400 m"."""
    return f"{step.instruction}, {format_metres(step.length_m)}"


def choice_words(choice: Choice) -> str:
    """What a driver can do in place of a poor route."""
    action = "Join the queue at" if choice.kind == "queue" else "Drive to the fares around"
    return f"{action} {choice.name} (#{choice.id})"


def start_prefix(row: int, advice: AnyAdvice, starts: int) -> str:
    """What tells the routes of one start from those of the others."""
    return f"{advice.cab_id}: " if advice.cab_id else f"Row {row}: " if starts > 1 else ""


def route_title(route: AnyRoute, advice: AnyAdvice) -> str:
    """What tells a route from the others of its recommendation."""
    count, noun = (len(route.steps), "step") if isinstance(route, CruiseRoute) else (len(route.stops), "stop")
    stops = f"{count} {noun}s" if count > 1 else f"1 {noun}"
    return f"Cab {route.cab}, {stops}" if advice.routes[-1].cab > 1 else stops


def route_marks(route: AnyRoute) -> str:
    """A route's faults in brief, to put after its name."""
    if isinstance(route, CruiseRoute):
        return ""
    marks = "" if route.within_limit else " (past the limit)"
    return marks if route.optimal or route.kept else f"{marks} (not proved optimal)"


def best_estimate(route: AnyRoute) -> tuple[float, float]:
    """A route's cost and probability, with every street counted where the model can."""
    if (
        isinstance(route, Route)
        and route.street_cost is not None
        and route.street_pickup_probability is not None
    ):
        return route.street_cost, route.street_pickup_probability
    return route.cost, route.pickup_probability


def route_totals(route: AnyRoute, advice: AnyAdvice) -> list[str]:
    """What to do at the last stop, and what the whole route promises."""
    limit, measure = format_cost(advice.limit, route.unit), "distance" if route.unit == "m" else "time"
    label, (cost, probability) = chance_label(advice.estimated), best_estimate(route)
    wait_s = route.wait_s if isinstance(route, Route) else 0.0
    totals = [
        f"{label} of a fare: {chance(probability)}, over "
        f"{format_metres(route.length_m)} and {format_seconds(route.duration_s + wait_s)}.",
        f"Expected empty {measure}: {format_cost(cost, route.unit)}, counting {limit} if no fare turns up.",
    ]
    if isinstance(route, Route) and wait_s:
        waiting = f"{chance(route.wait_probability)} {label.lower()}"
        totals.insert(0, f"Then wait there up to {format_seconds(wait_s)}: {waiting}.")
    if isinstance(route, Route) and route.street_cost is not None:
        totals.append(
            f"That counts hails along every street. At the stops alone: {chance(route.pickup_probability)} "
            f"and {format_cost(route.cost, route.unit)}."
        )
    if route.kept:
        totals.append("Kept on its route, as no other is clearly better.")
    return totals


def route_faults(route: AnyRoute, advice: AnyAdvice) -> list[str]:
    """Why a route should not be taken at its word."""
    faults: list[str] = []
    if isinstance(route, CruiseRoute):
        return faults
    if not route.within_limit:
        limit = format_cost(advice.limit, route.unit)
        faults.append(f"This route runs past the limit of {limit}: it is not good advice.")
    if not (route.optimal or route.kept):
        least = format_cost(route.lower_bound, route.unit)
        faults.append(f"Not proved optimal: no route costs less than {least}.")
    return faults
