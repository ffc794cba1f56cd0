"""What a model answers. The fields are those of the JSON output, in metres and seconds."""

from dataclasses import dataclass, field
from datetime import datetime

from msr_app.results import Cost, Drawable, JsonResult, Strategy


@dataclass(frozen=True)
class Stop(JsonResult):
    """A point on a route, and the leg that leads to it.

    Attributes:
        id: The point's id.
        name: Its streets.
        lat: Its latitude, in WGS84 degrees.
        lon: Its longitude.
        probability: Of a fare at this pass.
        leg_m: The metres from the stop before, or from the cab.
        leg_s: The seconds that they take.
        fallback: What the probability rests on where this slot has no passes.
    """

    id: int
    name: str
    lat: float
    lon: float
    probability: float
    leg_m: float
    leg_s: float
    fallback: str | None


@dataclass(frozen=True)
class Route(Drawable):
    """Points to drive through, in order, until a passenger gets in.

    Attributes:
        cost: The paper's expected empty distance or time. It counts fares at the stops alone, and the whole
            limit where none turns up.
        unit: "m" or "s".
        pickup_probability: Of a fare at one of the stops, or in the wait.
        optimal: Whether no route of those that were asked for is proved to have a lower `cost`.
        lower_bound: No route costs less. It equals `cost` when `optimal`.
        within_limit: False where the route runs past the limit: its cost then understates it.
        cab: Which cab it is for, from 1.
        wait_s: How long to wait at the last stop.
        wait_probability: Of a fare in that wait.
        stops: In driving order.
        street_cost: `cost` with the hails along every street of the route counted, which is the better
            estimate. `None` where the model has no street rates.
        street_pickup_probability: The same for `pickup_probability`.
        kept: Whether a fleet kept the cab on the route that it had, since no other was clearly better.
        navigation: Links that open the route in Google Maps.
        line: The (lat, lon) of each bend, where it was asked for.
        length_m: The whole drive.
        duration_s: How long it takes, without the wait.
    """

    cost: float
    unit: str
    pickup_probability: float
    optimal: bool
    lower_bound: float
    within_limit: bool
    cab: int
    wait_s: float
    wait_probability: float
    stops: tuple[Stop, ...]
    street_cost: float | None = None
    street_pickup_probability: float | None = None
    kept: bool = False
    navigation: tuple[str, ...] = ()
    line: tuple[tuple[float, float], ...] | None = None
    length_m: float = field(init=False)
    duration_s: float = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "length_m", sum([stop.leg_m for stop in self.stops]))
        object.__setattr__(self, "duration_s", sum([stop.leg_s for stop in self.stops]))


@dataclass(frozen=True)
class Choice(JsonResult):
    """What a driver can do in place of a poor route.

    Attributes:
        kind: "queue" to join the queue at a point, or "drive" to go and cruise around it.
        id: The point's id.
        name: Its streets.
        lat: Its latitude, in WGS84 degrees.
        lon: Its longitude.
        drive_m: The metres to it.
        drive_s: The seconds that they take.
        expected_s: The expected seconds until a fare, with that drive.
    """

    kind: str
    id: int
    name: str
    lat: float
    lon: float
    drive_m: float
    drive_s: float
    expected_s: float


@dataclass(frozen=True)
class Recommendation(Drawable):
    """The advice for one place and time. Where there is none, `routes` is empty and `warnings` says why.

    Attributes:
        lat: The cab's latitude, in WGS84 degrees.
        lon: Its longitude.
        time: On the city's clock.
        slot: The hour and the kind of day, such as "weekday 18:00-19:00".
        objective: The `cost` that was asked for: distance, time or wait.
        limit: What finding no fare costs, in the unit of the routes.
        strategy: How the cabs share the passengers.
        estimated: Whether the probabilities come from trip records, which show no vacant driving.
        routes: One for each cab, length and tie that was asked for.
        warnings: What the driver should know.
        cab_id: What the request called its cab.
        hour: The hour of the week whose figures were used, such as "Friday 23:00-24:00".
        heading: The way that the cab faces, in degrees clockwise from north, if it was given.
        avoid: The areas that the routes keep out of.
        choices: Where the best route is poor or there is none, what else the driver can do, soonest first.
    """

    lat: float
    lon: float
    time: datetime
    slot: str
    objective: Cost
    limit: float
    strategy: Strategy
    estimated: bool
    routes: tuple[Route, ...]
    warnings: tuple[str, ...]
    cab_id: str | None
    hour: str = ""
    heading: float | None = None
    avoid: tuple[str, ...] = ()
    choices: tuple[Choice, ...] = ()


@dataclass(frozen=True)
class Leg(JsonResult):
    """The path to one stop along the roads.

    Attributes:
        line: The (lat, lon) of each bend.
        streets: The streets in driving order, with the metres on each. An unnamed one is "".
    """

    line: tuple[tuple[float, float], ...]
    streets: tuple[tuple[str, float], ...]
