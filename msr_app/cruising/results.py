"""A cruise, as a model answers it. The fields are those of the JSON output, in metres and seconds."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from msr_app.recommendation.navigation import STOPS_PER_LINK
from msr_app.recommendation.results import Choice, Recommendation, Route
from msr_app.results import Cost, Drawable, JsonResult, Strategy
from msr_app.units import Location
from routing.roads.paths.path import Path

_MOST_FARES = 0.8


@dataclass(frozen=True)
class Step(JsonResult):
    """A turn, and the street that follows it.

    Attributes:
        instruction: Such as "Left on Geary Street".
        street: The street's name, or "" where it has none.
        length_m: How far to drive until the next step.
        duration_s: How long that takes at this hour.
        probability: The chance of having found a fare by the end of this step.
        lat: The latitude of the turn, where the step starts.
        lon: Its longitude.
    """

    instruction: str
    street: str
    length_m: float
    duration_s: float
    probability: float
    lat: float
    lon: float


class Walk(NamedTuple):
    """A route on the edges of its model's network."""

    path: Path
    step_starts: tuple[int, ...]
    """By step: the position of its first edge."""
    end: Location


@dataclass(frozen=True)
class CruiseRoute(Drawable):
    """Streets to drive along, in order, until a passenger gets in. `Model.legs` gives their lines.

    Attributes:
        cost: The expected empty distance or time, counting the whole limit where no fare turns up.
        unit: Of the cost: "m" or "s".
        pickup_probability: The chance of a fare on the whole route.
        length_m: The whole drive, which ends at the limit or once under 1% of cabs are still empty.
        duration_s: How long the whole drive takes.
        cab: Which cab it is for, from 1.
        steps: The directions.
        kept: Whether a fleet kept the cab on the route that it had, since no other was clearly better.
        navigation: Links that open the route in Google Maps.
        line: The (lat, lon) of each bend, where it was asked for.
    """

    cost: float
    unit: str
    pickup_probability: float
    length_m: float
    duration_s: float
    cab: int
    steps: tuple[Step, ...]
    # The underscore keeps it out of the JSON.
    _walk: Walk = field(repr=False, compare=False)
    kept: bool = False
    navigation: tuple[str, ...] = ()
    line: tuple[tuple[float, float], ...] | None = None

    @property
    def walk(self) -> Walk:
        """The route on the model's own edges, whose numbers mean nothing to another model."""
        return self._walk

    @property
    def main_steps(self) -> tuple[Step, ...]:
        """The first steps, on which four in five of the route's fares are found."""
        most = _MOST_FARES * self.pickup_probability
        return self.steps[: 1 + sum(step.probability < most for step in self.steps)]

    @property
    def waypoints(self) -> list[Location]:
        """The (lat, lon) of the turns that fill the navigation links of the `main_steps`."""
        corners = [*((step.lat, step.lon) for step in self.steps[1:]), self.walk.end]
        return corners[: math.ceil(len(self.main_steps) / STOPS_PER_LINK) * STOPS_PER_LINK]


@dataclass(frozen=True)
class Cruise(Drawable):
    """The street-by-street advice for one place and time.

    Attributes:
        lat: The latitude that was asked about.
        lon: The longitude.
        time: On the city's clock.
        slot: Such as "weekday 18:00-19:00".
        objective: The `cost` that was asked for: "distance" or "time".
        limit: Where the cost is cut off, in metres or seconds.
        strategy: How several cabs share the streets.
        estimated: False: a cruise rests on measured vacant driving.
        routes: One for each cab. Where there is none, `warnings` says why.
        warnings: What the driver should know.
        cab_id: What the row of a batch called its cab.
        hour: The hour of the week whose rates were used, such as "Friday 23:00-24:00".
        heading: The way that the cab faces, in degrees clockwise from north, if it was given.
        avoid: The areas that the routes keep out of.
        choices: Where the best route is poor, what else the driver can do, soonest first.
    """

    lat: float
    lon: float
    time: datetime
    slot: str
    objective: Cost
    limit: float
    strategy: Strategy
    estimated: bool
    routes: tuple[CruiseRoute, ...]
    warnings: tuple[str, ...]
    cab_id: str | None
    hour: str
    heading: float | None
    avoid: tuple[str, ...]
    choices: tuple[Choice, ...]


AnyAdvice = Recommendation | Cruise
AnyRoute = Route | CruiseRoute
