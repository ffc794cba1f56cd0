"""Plan cruises in one hour of a city, and dress them as routes with steps and chances."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from msr_app.cruising.directions import directions
from msr_app.cruising.rates import rates_of
from msr_app.cruising.results import CruiseRoute, Step, Walk
from msr_app.model.city import City, edge_seconds, kept
from msr_app.recommendation.navigation import links_through
from msr_app.results import Cost
from msr_app.situation.avoiding import NOTHING, Avoidance
from msr_app.situation.starts import closed_arcs
from msr_app.units import Location
from msr_core.arrays import Floats, Ints
from routing.cruising.scoring import Scores, Walks, edge_hazards, score_parts
from routing.roads.cutting import part_of
from routing.roads.network import RoadNetwork
from routing.roads.paths.path import Path

if TYPE_CHECKING:
    from routing.cruising.planner import CruisePlanner, Guide

# Each takes about 60 bytes for each edge of the map.
_KEPT_HOURS = 16


class Plan(NamedTuple):
    """A cab's walk, and what it promises."""

    edges: Ints
    shares: Floats
    """The part of each edge that is driven."""
    start: float
    """How far along the first edge the cab is, from 0 to 1."""
    scores: Scores

    @property
    def end(self) -> float:
        """How far along the last edge it ends."""
        return float(self.shares[-1] + (self.start if len(self.edges) == 1 else 0))


@dataclass(frozen=True, eq=False, repr=False)
class CruisingHour:
    """Plans with an hour's cautious rates, and promises with its plain ones. Threads may share it."""

    planner: "CruisePlanner"
    guide: "Guide"
    hazard: Floats
    """By edge, for the promise."""
    seconds: Floats
    """By edge."""
    unit: str
    arrivals_per_s: Floats
    """By block."""
    rules: tuple[Cost, float, frozenset[int]]
    """The cost, the limit and the closed turns."""
    cautious: Floats
    """By block: the probability that the guide was made from."""
    passes_per_hour: Floats
    """By block, of the real empty cabs."""

    def guide_for(self, left: Floats) -> "Guide":
        """A guide that looks ahead to what a fleet leaves of each block. It takes as long as some tens of plans."""
        from routing.cruising.kernels import RATE

        probability, states = 1 - (1 - self.cautious) ** left, self.guide.states.copy()
        lowered = self.planner.guide(probability, self.guide.cost, self.guide.limit, list(self.rules[2]))
        # The hazards stay whole, as each plan lowers them by what is left at its own time.
        states[:, RATE] = lowered.states[:, RATE]
        return replace(self.guide, states=states)

    def plan(
        self,
        edges: Sequence[int],
        fractions: Sequence[float],
        left: Floats | None = None,
        sought: Floats | None = None,
        effort: float = 1.0,
    ) -> Plan | None:
        """The cruise from the better of some directed spots, or `None` if the cab is cut off.

        `left` is a factor on each block's hazard: what the cabs sent earlier leave to this one. The search
        goes by `sought` instead, if that is given, and has the share `effort` of its usual width.
        """
        spots = dict(zip(edges, fractions, strict=True))
        ahead = [1 - each for each in spots.values()]
        walk, shares = self.planner.plan(
            self.guide, list(spots), ahead, left if sought is None else sought, effort
        )
        if not len(walk):
            return None
        start = spots[walk.item(0)]
        if start == 1 and len(walk) > 1:
            walk, shares, start = walk[1:], shares[1:], 0.0
        return Plan(walk, shares, start, self.score(walk, shares, left))

    def route(
        self, plan: Plan, cab: int = 1, origin: Location | None = None, kept: bool = False
    ) -> CruiseRoute:
        """A plan, for a driver to follow."""
        network, (edges, shares, start, scores) = self.planner.network, plan
        length_m, duration_s = network.length_m[edges] * shares, self.seconds[edges] * shares
        firsts, instructions, streets = zip(
            *directions(self.planner.manoeuvres, edges, length_m), strict=True
        )
        path = Path(edges.tolist(), start, plan.end)
        corners = network.source[edges.take(firsts)]
        lats, lons = network.lat[corners].tolist(), network.lon[corners].tolist()
        lats[0], lons[0] = _place(network, path.edges[0], start)
        measures = [np.add.reduceat(each, firsts).tolist() for each in (length_m, duration_s)]
        so_far = scores.so_far[np.array([*firsts[1:], 0]) - 1].tolist()
        steps = tuple(map(Step, instructions, streets, *measures, so_far, lats, lons))
        walk = Walk(path, firsts, _place(network, path.edges[-1], path.end))
        route = CruiseRoute(
            scores.cost.item(),
            self.unit,
            so_far[-1],
            sum(measures[0]),
            sum(measures[1]),
            cab,
            steps,
            walk,
            kept,
        )
        return replace(route, navigation=links_through(origin or (lats[0], lons[0]), route.waypoints))

    def score(self, edges: Ints, shares: Floats, left: Floats | None, limit: float | None = None) -> Scores:
        """What a walk promises, up to the cruise's limit or another."""
        hazard = self.hazard[edges] * (1.0 if left is None else left[self.planner.blocks.of_edge[edges]])
        walks = Walks(edges, shares, np.array([0, len(edges)]))
        return score_parts(walks, hazard, self.guide.cost[edges], limit or self.guide.limit)


@kept(1)
def _planner(city: City) -> "CruisePlanner":
    # Importing it loads numba, which `recommend` has no need of.
    from routing.cruising.planner import CruisePlanner

    return CruisePlanner(city.network, city.turns, city.blocks)


@kept(_KEPT_HOURS)
def cruising_hour(
    city: City, week_hour: int, cost: Cost, limit: float, avoid: Avoidance = NOTHING
) -> CruisingHour:
    """What the cruises of one hour of the week share."""
    rates, seconds, planner = rates_of(city), edge_seconds(city, week_hour), _planner(city)
    per_edge, unit = (city.network.length_m, "m") if cost == "distance" else (seconds, "s")
    promised, closed = rates.probability(week_hour), closed_arcs(city, week_hour, avoid)
    cautious = rates.cautious(week_hour)
    guide = planner.guide(cautious, per_edge, limit, list(closed), promised)
    hazard = edge_hazards(city.blocks, promised)
    return CruisingHour(
        planner,
        guide,
        hazard,
        seconds,
        unit,
        rates.arrivals_per_s(week_hour),
        (cost, limit, closed),
        cautious,
        rates.passes_per_hour(week_hour),
    )


def _place(network: RoadNetwork, edge: int, fraction: float) -> Location:
    line = network.line(edge)
    lat, lon = (line if fraction == 1 else part_of(line, 0, fraction))[-1].tolist()
    return lat, lon
