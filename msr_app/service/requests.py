"""What a client may ask: the options of `msr recommend`, within the service's caps."""

from datetime import datetime
from typing import Annotated, Any, Literal, cast

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, StrictFloat, StrictInt

from msr_app.recommendation.query import DEFAULT_MAX_STOPS, Options
from msr_app.results import Cost, Strategy
from msr_app.service.settings import ServiceSettings
from msr_app.units import format_seconds, parse_seconds, parse_stops
from msr_core.errors import MsrError, Option
from msr_core.slots import SLOTS, WEEK_HOURS, slot_of

Degrees = Annotated[FiniteFloat, Field(strict=True)]
Pair = tuple[Degrees, Degrees]
Area = str | tuple[Degrees, Degrees, Degrees] | dict[str, Any]
Time = Annotated[
    str | None, Field(description="Such as 2008-06-04T18:30; local unless it has an offset. Default: now.")
]


class _Strict(BaseModel):
    # A misspelt option that was ignored would give a plausible answer to another request.
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class PointsRequest(_Strict):
    """The options of `msr points`."""

    time: Time = None
    format: Literal["json", "geojson", "csv"] = "json"


class Row(_Strict):
    """One location of a batch."""

    lat: Degrees
    lon: Degrees
    time: Time = None
    cab_id: Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)] | None = None
    """Echoed in the answer."""
    heading: FiniteFloat | None = None
    """The way that the cab faces, in degrees clockwise from north."""


class RouteRequest(_Strict):
    """The options of `msr recommend`. Give exactly one of `at`, `address` and `batch`."""

    at: str | Pair | None = None
    """Where the cab is: LAT,LON."""
    address: str | None = None
    """The same in words: two streets of the model, or else an address for Nominatim."""
    batch: Annotated[list[Row], Field(min_length=1)] | None = None
    """Many locations. The answer is a list in the same order."""
    time: Time = None
    heading: FiniteFloat | None = None
    """The way that the cab faces, in degrees clockwise from north."""
    avoid: Area | list[Area] | None = None
    """A street's name, a circle LAT,LON,RADIUS, or in a POST GeoJSON. Give it again, or as a list, for more."""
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
    cabs: Annotated[int, Field(ge=1)] = 1
    """Routes for this many cabs at the location."""
    strategy: Strategy | None = None
    """How cabs share the points. Coordinated and round-robin allow for the cabs of recent requests."""
    each_length: bool = False
    """The best route of each length."""
    ties: bool = False
    """Every route that ties with the best."""
    budget: str | StrictFloat | None = None
    """The most time to search, such as 2s. Default: the most that the service allows."""
    format: Literal["json", "geojson", "gpx", "csv"] = "json"

    def is_default(self, settings: ServiceSettings) -> bool:
        """Whether it asks for the plain route of one cab."""
        given = self.model_fields_set - _PLAIN
        # A form sends back the defaults that it was shown.
        return (self.strategy or settings.strategy) in (None, "independent") and (
            not given or all(getattr(self, name) == _DEFAULTS[name] for name in given)
        )

    def options(self, settings: ServiceSettings, moments: list[datetime]) -> Options:
        """The options for the model, from locations at these times, or an error that names the cap."""
        least, most = (1, DEFAULT_MAX_STOPS) if self.stops is None else parse_stops(self.stops)
        budget_s = settings.max_budget_s if self.budget is None else parse_seconds(self.budget, "budget")
        routes = len(moments) * self.cabs * (most - least + 1 if self.each_length else 1)
        slots = len({slot_of(moment) for moment in moments}) if self.cost != "distance" else 1
        for asked, cap, what in (
            (most, settings.max_stops, "stops"),
            (self.cabs, settings.max_cabs, "cabs at one location"),
            (routes, settings.max_batch, "routes in one batch (locations × cabs × lengths)"),
            (slots, settings.max_time_slots, f"different hours in one batch with cost={self.cost}"),
        ):
            if asked > cap:
                raise MsrError(f"This service allows at most {cap:,} {what}, not {asked:,}. Ask for fewer.")
        if budget_s > settings.max_budget_s:
            raise MsrError(
                f"This service searches for at most {settings.max_budget_s:g} s, not {format_seconds(budget_s)}. "
                "Lower ",
                Option("budget"),
                ".",
            )
        options = {name: getattr(self, name) for name in Options.__annotations__}
        return cast(Options, options | {"budget": budget_s, "strategy": self.strategy or settings.strategy})


class MapRequest(RouteRequest):
    """What the map page asks."""

    slot: Annotated[int, Field(ge=0, lt=SLOTS)] | None = None
    week_hour: Annotated[int, Field(ge=0, lt=WEEK_HOURS)] | None = None


_PLAIN = {"at", "time", "heading", "strategy"}
_DEFAULTS = {name: field.default for name, field in RouteRequest.model_fields.items()}
