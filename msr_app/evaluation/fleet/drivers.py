"""Where a replayed cab drives next. The advised ones ask the same code as `msr cruise` and `msr recommend`."""

from datetime import UTC, datetime
from itertools import pairwise
from random import Random
from typing import NamedTuple, Protocol

import numpy as np

from msr_app.cruising.routes import cruising_hour
from msr_app.cruising.sharing import dispatch_cruises
from msr_app.evaluation.streets.habits import Habits
from msr_app.fleet.dispatcher import Cab, Dispatcher
from msr_app.model.city import City, edge_seconds
from msr_app.recommendation.problems import HourlyQuery
from msr_app.recommendation.query import Query
from routing.roads.paths.path import Path, Spots


class Request(NamedTuple):
    """An empty cab, at a fraction of an edge."""

    cab: int
    edge: int
    fraction: float
    time_s: float
    week_hour: int

    @property
    def asker(self) -> Cab:
        """The cab as a fleet knows it. Nobody lists the claims, which is all that its place is for."""
        return Cab(str(self.cab), (0.0, 0.0), datetime.fromtimestamp(self.time_s, UTC))


class Driver(Protocol):
    """A strategy."""

    def __call__(self, request: Request, /) -> Path | None:
        """The way on from where the cab is, if there is any."""


def by_habit(city: City, habits: Habits, random: Random, duration_s: float, request: Request) -> Path:
    """Turn as the real cabs did, for at least so long."""
    seconds, edges = edge_seconds(city, request.week_hour).data, [request.edge]
    duration_s -= (1 - request.fraction) * seconds[request.edge]
    while duration_s > 0:
        edges.append(habits.next_edge(edges[-1], request.week_hour, random.random()))
        duration_s -= seconds[edges[-1]]
    return Path(edges, request.fraction, 1.0)


def by_cruise(city: City, query: Query, fleet: Dispatcher | None, request: Request) -> Path | None:
    """Follow a cruise, which is coordinated if there is a fleet."""
    hour = cruising_hour(city, request.week_hour, query.cost, query.limit)
    spot = [request.edge], [request.fraction]
    if fleet:
        plan = next((plan for plan, _ in dispatch_cruises(fleet, request.asker, hour, *spot, 1)), None)
    else:
        plan = hour.plan(*spot)
    return Path(plan.edges.tolist(), plan.start, plan.end) if plan else None


def by_points(city: City, query: Query, fleet: Dispatcher, request: Request) -> Path | None:
    """Follow a route through the points, by the query's strategy, as far as it is open."""
    if query.strategy == "independent":
        # Such a cab is not remembered, and so is never kept on a route.
        fleet.withdraw(str(request.cab))
    asked = HourlyQuery(city, query, request.week_hour, in_fleet=True)
    start = asked.trees.costs_from(Spots(np.array([[request.edge]]), np.array([[request.fraction]])))[0]
    stops = asked.dispatch(fleet, start, request.asker)[0].solution.stops
    path = asked.trees.path_from([request.edge], [request.fraction], stops[0])
    for source, goal in pairwise(stops):
        if not (path and (leg := asked.trees.path_between(source, goal))):
            break
        path = Path(path.edges + leg.edges[1:], path.start, leg.end)
    return path
