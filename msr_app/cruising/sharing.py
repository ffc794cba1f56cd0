"""Share the streets' passengers among the cabs of a fleet."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from clustering.blocks.rates import trust
from msr_app.cruising.routes import CruisingHour, Plan
from msr_app.fleet.dispatcher import Cab, Dispatcher, FleetSettings, Stake
from msr_core.arrays import Floats, Ints

if TYPE_CHECKING:
    from routing.cruising.planner import Guide

# A smaller part of a fare is not worth remembering.
_LEAST_CLAIM = 1e-4
# GPS error can put a cab that is crossing a junction this far up a side street.
_ASTRAY_M = 25.0
# What is left of a cruise will do until it covers less than this share of the fares of a fresh one.
_ENOUGH_LEFT = 0.8
# Until this share of a large fleet has asked again, too few claims have changed to be worth a new guide.
_LEAST_TURNOVER = 0.1
# With so many fares claimed, about one for each empty cab, a fleet comes by every street that looks good.
_CROWD_FARES = 10.0
# The search of the largest fleet has this share of the usual width.
_LEAST_EFFORT = 0.2
# So has that of a fleet whose cabs ask this often: whole searches would take half of a core.
_RUSH_PER_S = 50


class _Walk(NamedTuple):
    """What a fleet notes of a cab's cruise."""

    rules: object
    """Equal for cruises that keep to the same roads and costs."""
    edges: Ints
    end: float
    unsearched: int
    """For how many requests it has been kept without a search."""
    least: float
    """Below this probability it needs one."""


class _Guidance(NamedTuple):
    """A fleet's own guide for an hour, when it was made, and the cruises that were planned since."""

    guide: "Guide"
    made_s: float
    cruises: int


def dispatch_cruises(
    fleet: Dispatcher, cab: Cab, hour: CruisingHour, edges: list[int], fractions: list[float], cabs: int
) -> list[tuple[Plan, bool]]:
    """A cruise for each cab of a request, over what earlier cabs leave, and whether it is the one that it had."""
    before, block = fleet.recall(cab), hour.planner.blocks.of_edge
    claimed, plans, stakes = fleet.claimed("blocks", cab, len(hour.arrivals_per_s)), [], []
    effort = _effort(fleet)
    for _ in range(cabs):
        left = fleet.left(claimed, hour.arrivals_per_s)
        followed = cabs == 1 and isinstance(before, _Walk) and before.rules == hour.rules
        rest = _rest(hour, before, edges, fractions, left) if followed else None
        # The cabs of a large fleet take turns at looking for something better.
        if (
            rest
            and effort < 1
            and before.unsearched + 1 < 1 / effort
            and rest.scores.probability > before.least
        ):
            plan, kept, unsearched, least = rest, True, before.unsearched + 1, before.least
        else:
            sought = left * _bearing(hour, claimed.sum(), fleet.settings)
            if not (fresh := _guided(fleet, cab, hour, sought).plan(edges, fractions, left, sought, effort)):
                return []
            kept = bool(rest and _will_do(hour, rest, fresh, left, fleet.settings.switch_gain))
            plan, unsearched, least = (
                rest if rest and kept else fresh,
                0,
                _ENOUGH_LEFT * fresh.scores.probability.item(),
            )
        fares = np.diff(plan.scores.so_far, prepend=0)
        some = fares > _LEAST_CLAIM
        due_s = np.cumsum(hour.seconds[plan.edges] * plan.shares)
        stakes.append(Stake("blocks", block[plan.edges[some]], fares[some], due_s[some]))
        np.add.at(claimed, block[plan.edges[some]], fares[some])
        plans.append((plan, kept))
    fleet.remember(cab, stakes, _Walk(hour.rules, plans[0][0].edges, plans[0][0].end, unsearched, least))
    return plans


def _effort(fleet: Dispatcher) -> float:
    """The share of the usual search that each request gets. In a crowd, a narrow one finds as good a walk."""
    if fleet.known_cabs > _RUSH_PER_S and fleet.requests_per_s > _RUSH_PER_S:
        return _LEAST_EFFORT
    return min(max(fleet.settings.full_search_cabs / max(fleet.known_cabs, 1), _LEAST_EFFORT), 1.0)


def _bearing(hour: CruisingHour, claimed: float, settings: FleetSettings) -> Floats | float:
    """By block: the part of its hazard that lasts once a fleet with so many claimed fares keeps passing it.

    Claims cannot tell this, as a quiet street takes longer to refill than they last.
    """
    added = settings.passes_per_hour * min(claimed / _CROWD_FARES, 1.0)
    return trust(hour.passes_per_hour, added) if claimed > _LEAST_CLAIM else 1.0


def _guided(fleet: Dispatcher, cab: Cab, hour: CruisingHour, left: Floats) -> CruisingHour:
    """The hour with a guide that knows where the fleet is, or each cab would head for the streets that it fills."""
    time_s, settings = cab.moment.timestamp(), fleet.settings
    guide, made_s, cruises = fleet.guidance.get(hour) or _Guidance(hour.guide, time_s, 0)
    if cruises >= max(settings.guide_cruises / _effort(fleet), _LEAST_TURNOVER * fleet.known_cabs):
        # Meanwhile, other threads go on with the old one.
        fleet.guidance[hour] = _Guidance(guide, made_s, 0)
        guide, made_s, cruises = hour.guide_for(left), time_s, 0
    fleet.guidance[hour] = _Guidance(guide, made_s, cruises + 1)
    return replace(hour, guide=guide) if abs(time_s - made_s) <= settings.pool_s else hour


def _rest(
    hour: CruisingHour, before: _Walk, edges: list[int], fractions: list[float], left: Floats
) -> Plan | None:
    """The part of a walk that lies ahead of a cab, if the cab is on it."""
    network, walk = hour.planner.network, before.edges
    found = [
        (at, start)
        for edge, start in zip(edges, fractions, strict=True)
        for at in np.flatnonzero(walk == edge)[:1]
    ]
    if not found:
        edge, along = edges[0], fractions[0]
        if min(along, 1 - along) * network.length_m[edge] <= _ASTRAY_M:
            node = (network.target if along > 0.5 else network.source)[edge]
            found = [(at, 0.0) for at in np.flatnonzero(network.source[walk] == node)[:1]]
    at, start = min(found, default=(len(walk), 0.0))
    if start == 1:
        at, start = at + 1, 0.0
    if at >= len(walk) - 1:
        return None
    shares = np.ones(len(walk) - at)
    shares[0], shares[-1] = 1 - start, before.end
    return Plan(walk[at:], shares, start, hour.score(walk[at:], shares, left))


def _will_do(hour: CruisingHour, rest: Plan, fresh: Plan, left: Floats, switch_gain: float) -> bool:
    """Whether a fresh cruise is not clearly better, so far as the rest of the old one goes."""
    reach = float(hour.guide.cost[rest.edges] @ rest.shares)
    if rest.scores.probability < _ENOUGH_LEFT * fresh.scores.probability or reach > hour.guide.limit * (
        1 + 1e-9
    ):
        return False
    old, new = (hour.score(each.edges, each.shares, left, reach).cost.item() for each in (rest, fresh))
    return bool(new >= old * (1 - switch_gain))
