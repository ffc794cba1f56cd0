"""What a model answers. The fields are those of the JSON output, in metres and seconds."""

from dataclasses import dataclass
from datetime import datetime

from msr_app.results import Cost, JsonResult, Strategy


@dataclass(frozen=True)
class Point(JsonResult):
    """A pick-up point in one time slot."""

    id: int
    name: str
    lat: float
    lon: float
    radius_m: float
    probability: float
    """The chance of a fare at one vacant pass."""
    visits: int
    """Vacant passes in this slot; an estimate where `estimated`."""
    pickups: int
    """The passes that found a fare at once."""
    pickups_per_hour: float
    """All pick-ups here in this slot, after a wait too."""
    wait_probability: float
    """The chance of a fare in a wait of 10 minutes."""
    estimated: bool
    """Whether the chances come from trip records, which show no vacant driving."""
    fallback: str | None
    """What the chance rests on where this slot has no passes."""


@dataclass(frozen=True)
class Stop(JsonResult):
    """A point on a route, and the leg that leads to it."""

    id: int
    name: str
    lat: float
    lon: float
    probability: float
    leg_m: float
    leg_s: float
    fallback: str | None
    """What the chance rests on where this slot has no passes."""


@dataclass(frozen=True)
class Route(JsonResult):
    """Points to drive through, in order, until a passenger gets in."""

    cost: float
    """The expected empty distance or time, counting the whole limit where no fare turns up."""
    unit: str
    pickup_probability: float
    optimal: bool
    """Whether the route is proved the best of those that were asked for."""
    lower_bound: float
    within_limit: bool
    """False where the route runs past the limit: its cost then understates it, and it is poor advice."""
    cab: int
    """Which cab it is for, from 1."""
    wait_s: float
    """How long to wait at the last stop."""
    wait_probability: float
    stops: tuple[Stop, ...]

    @property
    def length_m(self) -> float:
        """The whole drive."""
        return sum(stop.leg_m for stop in self.stops)

    @property
    def duration_s(self) -> float:
        """The whole drive, without the wait."""
        return sum(stop.leg_s for stop in self.stops)


@dataclass(frozen=True)
class Recommendation(JsonResult):
    """The advice for one place and time. Where there is none, `routes` is empty and `warnings` says why."""

    lat: float
    lon: float
    time: datetime
    slot: str
    objective: Cost
    """The `cost` that was asked for: distance, time or wait."""
    limit: float
    strategy: Strategy
    estimated: bool
    routes: tuple[Route, ...]
    warnings: tuple[str, ...]
    cab_id: str | None
    """What the row of a batch called its cab."""


@dataclass(frozen=True)
class Leg(JsonResult):
    """The way to one stop along the roads."""

    line: tuple[tuple[float, float], ...]
    """(lat, lon) of each bend."""
    streets: tuple[tuple[str, float], ...]
    """The named streets in driving order, with the metres on each."""
