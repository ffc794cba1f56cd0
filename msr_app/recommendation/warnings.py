"""What a driver must be told beside a route."""

from msr_app.model.city import City, kept
from msr_app.recommendation.query import Query
from msr_app.recommendation.results import Route
from msr_app.situation.starts import CUT_OFF
from msr_app.units import format_cost, format_seconds
from msr_core.slots import SLOTS, slot_name
from routing.roads.paths.trees import UNREACHABLE

ESTIMATED = "The chances are estimated from trip records, which show no vacant driving."
# With fewer, a point's own hour says less than its prior does.
_FEW_PASSES = 10
_USELESS_WAIT = 0.02


@kept(SLOTS)
def slot_cautions(city: City, slot: int) -> tuple[str, ...]:
    """Say so where the model saw little or nothing in a slot."""
    points = city.point_set
    if (passes := points.passes[slot].mean()) >= _FEW_PASSES or (passes and city.info.estimated):
        return ()
    if passes:
        return (
            f"The model saw few cabs on a {slot_name(slot)}: {passes:.1f} passes of a point on average. "
            "Its chances borrow from other hours, and are rough.",
        )
    nearest = int(points.basis[slot].argmin())
    return (
        f"The model has no data for {slot_name(slot)}, and falls back on {points.fallback(slot, nearest)}.",
    )


def wait_warnings(city: City, query: Query) -> tuple[str, ...]:
    """What the model cannot tell about the wait that was asked for."""
    if query.wait_s and not city.info.turns:
        return ("A model of format 1 overstates waits at quiet points. Rebuild it with `msr build`.",)
    if 0 < query.wait_s <= (pass_s := city.point_set.waiting.pass_s):
        return (
            f"The chance at a stop covers its first {format_seconds(pass_s)}, so this wait adds nothing.",
        )
    return ()


def route_warnings(query: Query, routes: tuple[Route, ...], nearest: float) -> tuple[str, ...]:
    """The warnings for the routes of one start, from which the nearest point costs `nearest`."""
    found = []
    if nearest >= UNREACHABLE / 2:
        found.append(CUT_OFF)
    elif not routes and nearest < query.limit - query.wait_s:
        found.append(
            "What is to be avoided, or is closed at this hour, cuts the cab off from the stops that were asked "
            "for. Avoid less, or ask for fewer stops or another destination."
        )
    elif not routes:
        less = " less the wait" if query.wait_s else ""
        found.append(
            f"No pick-up point is within the limit of {format_cost(query.limit, query.unit)}{less}: "
            f"the nearest is {format_cost(nearest, query.unit)} away. Raise --limit."
        )
    if routes and query.wait_s and max(route.wait_probability for route in routes) < _USELESS_WAIT:
        found.append(
            "The wait is not worth making: hardly any cab found a fare by waiting there at this hour."
        )
    if not all(route.within_limit for route in routes):
        found.append(
            f"{'The' if len(routes) == 1 else 'A'} route runs past the limit of "
            f"{format_cost(query.limit, query.unit)}, beyond which its cost understates it, so it is "
            "not good advice. Raise --limit, or ask for fewer stops or a nearer destination."
        )
    if not all(route.optimal or route.kept for route in routes):
        found.append("The search ran out of time before it proved a route optimal. Raise --budget.")
    return tuple(found)
