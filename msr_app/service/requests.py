"""What a client may ask: the options of `msr recommend`, within the service's caps."""

import math
from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    FiniteFloat,
    StrictFloat,
    StrictInt,
    ValidationError,
    WrapValidator,
)

from msr_app.cruising.advice import CruiseCost, CruiseStrategy
from msr_app.recommendation.query import (
    DEFAULT_LIMIT_M,
    DEFAULT_LIMIT_S,
    DEFAULT_MAX_STOPS,
    Options,
    parse_limit,
)
from msr_app.results import Cost, Strategy
from msr_app.service.settings import ServiceSettings
from msr_app.units import format_seconds, parse_seconds, parse_stops
from msr_core.errors import MsrError, Option
from msr_core.slots import SLOTS, WEEK_HOURS, slot_of

Degrees = Annotated[FiniteFloat, Field(strict=True)]
Pair = tuple[Degrees, Degrees]
Area = str | tuple[Degrees, Degrees, Degrees] | dict[str, Any]
CabId = Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)]
Heading = Annotated[FiniteFloat, Field(ge=-360, le=360)]
Time = Annotated[
    str | None,
    Field(
        description="Such as 2008-06-04T18:30, 18:30 or Fri 23:00; local unless it has an offset. Default: now."
    ),
]


class _Strict(BaseModel):
    # A misspelt option that was ignored would give a plausible answer to another request.
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class PointsRequest(_Strict):
    """The options of `msr points`."""

    time: Time = None
    format: Literal["json", "geojson", "csv"] = "json"


class ClaimsRequest(_Strict):
    """Which claims to list."""

    time: str | None = None
    """Those that count at this time. Default: that of the fleet's last request."""


class Row(_Strict):
    """One location of a batch."""

    lat: Degrees
    lon: Degrees
    time: Time = None
    cab_id: CabId | None = None
    """Echoed in the answer. A fleet knows the cab by it."""
    heading: Heading | None = None
    """The way that the cab faces, in degrees clockwise from north."""


class UnreadableRow(NamedTuple):
    """A row that gets a warning in place of a route."""

    fault: str
    cab_id: str | None


def _or_unreadable(value: Any, read: Callable[[Any], Row]) -> Row | UnreadableRow:
    try:
        return read(value)
    except ValidationError as invalid:
        first = invalid.errors()[0]
    cab_id = value.get("cab_id") if isinstance(value, dict) else None
    where = "".join(f".{str(part)[:80]}" for part in first["loc"][:1])
    return UnreadableRow(
        f"{where}: {first['msg']}.", str(cab_id)[:200] if isinstance(cab_id, str | int) else None
    )


class AdviceRequest(_Strict):
    """What both kinds of route are asked with."""

    at: str | Pair | None = None
    """Where the cab is: LAT,LON."""
    address: str | None = None
    """The same in words: two streets of the model, or else an address for Nominatim."""
    batch: Annotated[list[Annotated[Row, WrapValidator(_or_unreadable)]], Field(min_length=1)] | None = None
    """Many locations. The answer is a list in the same order, in which an unreadable row has a warning."""
    time: Time = None
    heading: Heading | None = None
    """The way that the cab faces, in degrees clockwise from north."""
    avoid: Area | list[Area] | None = None
    """A street's name, a circle LAT,LON,RADIUS, or in a POST GeoJSON. Give it again, or as a list, for more."""
    cab_id: CabId | None = None
    """The cab's name, which puts it in the fleet. Its new request replaces its old claim."""
    cabs: Annotated[int, Field(ge=1)] = 1
    """Routes for this many cabs at the location."""
    line: bool = False
    """Give each route its line along the roads."""
    format: Literal["json", "geojson", "gpx", "csv"] = "json"

    def _check_caps(
        self, settings: ServiceSettings, routes: float, counted: str, *more: tuple[int, int, str]
    ) -> None:
        for asked, cap, what in (
            *more,
            (self.cabs, settings.max_cabs, "cabs at one location"),
            (math.ceil(routes * self.cabs), settings.max_batch, f"routes in one batch ({counted})"),
        ):
            if asked > cap:
                raise MsrError(f"This service allows at most {cap:,} {what}, not {asked:,}. Ask for fewer.")


class CruiseRequest(AdviceRequest):
    """The options of `msr cruise`. Give exactly one of `at`, `address` and `batch`."""

    cost: CruiseCost = "distance"
    """What to minimise."""
    limit: str | StrictFloat | None = None
    """Where the cruise and its cost are cut off. Default: 10km, or 30min."""
    strategy: CruiseStrategy | None = None
    """How cabs share the streets. Coordinated allows for the cabs of recent requests."""

    @property
    def is_quick(self) -> bool:
        """Whether it takes a few milliseconds."""
        return self.batch is None and self.avoid is None and self.limit is None and self.cabs == 1

    def options(self, settings: ServiceSettings, moments: list[datetime]) -> dict[str, Any]:
        """The options for the model, from locations at these times, or an error that names the cap."""
        usual = DEFAULT_LIMIT_M if self.cost == "distance" else DEFAULT_LIMIT_S
        lengths = 1 if self.limit is None else max(parse_limit(self.limit, self.cost) / usual, 1)
        self._check_caps(
            settings, len(moments) * lengths, "locations × cabs × the limit over the default one"
        )
        # A cruise has no round robin, so a fleet that takes turns at points is coordinated on the streets.
        shared = "coordinated" if settings.strategy == "round-robin" else settings.strategy
        return {
            "cost": self.cost,
            "limit": self.limit,
            "cabs": self.cabs,
            "strategy": self.strategy or shared,
        }


class RouteRequest(AdviceRequest):
    """The options of `msr recommend`. Give exactly one of `at`, `address` and `batch`."""

    stops: str | StrictInt | tuple[StrictInt, StrictInt] | None = None
    """Such as 3-5, or 4. Default: 1-5."""
    cost: Cost = "distance"
    """What to minimise; wait is time with a wait at the end."""
    limit: str | StrictFloat | None = None
    """What finding no fare costs. Default: 10km, or 30min plus the wait."""
    wait: str | StrictFloat | None = None
    """With cost=wait, how long to wait. Default: 10min."""
    to: str | StrictInt | Pair | None = None
    """End at this point: its id, or LAT,LON."""
    strategy: Strategy | None = None
    """How cabs share the points. Coordinated and round-robin allow for the cabs of recent requests."""
    each_length: bool = False
    """The best route of each length."""
    ties: bool = False
    """Every route that ties with the best."""
    budget: str | StrictFloat | None = None
    """The most time to search, such as 2s. Default: the most that the service allows."""

    def is_default(self, settings: ServiceSettings) -> bool:
        """Whether it asks for the plain route of one cab."""
        given = self.model_fields_set - _PLAIN
        # A form sends back the defaults that it was shown.
        return (self.strategy or settings.strategy) in (None, "independent") and (
            not given or all(getattr(self, name) == _DEFAULTS[name] for name in given)
        )

    def options(self, settings: ServiceSettings, moments: list[datetime]) -> dict[str, Any]:
        """The options for the model, from locations at these times, or an error that names the cap."""
        least, most = (1, DEFAULT_MAX_STOPS) if self.stops is None else parse_stops(self.stops)
        budget_s = settings.max_budget_s if self.budget is None else parse_seconds(self.budget, "budget")
        slots = len({slot_of(moment) for moment in moments}) if self.cost != "distance" or self.avoid else 1
        self._check_caps(
            settings,
            len(moments) * (most - least + 1 if self.each_length else 1),
            "locations × cabs × lengths",
            (most, settings.max_stops, "stops"),
            (
                slots,
                settings.max_time_slots,
                f"different hours in one batch with cost={self.cost} or an area to avoid",
            ),
        )
        if budget_s > settings.max_budget_s:
            raise MsrError(
                f"This service searches for at most {settings.max_budget_s:g} s, not {format_seconds(budget_s)}. "
                "Lower ",
                Option("budget"),
                ".",
            )
        options = {name: getattr(self, name) for name in Options.__annotations__}
        return options | {"budget": budget_s, "strategy": self.strategy or settings.strategy}


class MapRequest(RouteRequest):
    """What the map page asks."""

    kind: Literal["points", "cruise"] = "points"
    slot: Annotated[int, Field(ge=0, lt=SLOTS)] | None = None
    week_hour: Annotated[int, Field(ge=0, lt=WEEK_HOURS)] | None = None


_PLAIN = {"at", "time", "heading", "strategy"}
_DEFAULTS = {name: field.default for name, field in RouteRequest.model_fields.items()}
