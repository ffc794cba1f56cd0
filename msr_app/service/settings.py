"""The caps and defaults of the service."""

from dataclasses import dataclass, fields

from msr_app.recommendation.query import DEFAULT_MAX_STOPS
from msr_app.results import Strategy
from msr_app.units import check_choice
from msr_core.checking import checked_settings
from msr_core.errors import MsrError


@checked_settings
@dataclass(frozen=True, kw_only=True)
class ServiceSettings:
    """What one request may ask for, and how requests share the machine."""

    strategy: Strategy | None = None
    """The strategy of requests that name none. Without one, they get the command line's."""
    max_budget_s: float = 5.0
    """The most time that a request may search, and its budget where it names none."""
    max_stops: int = 12
    """On one route."""
    max_cabs: int = 200
    """At one location."""
    max_batch: int = 1000
    """The most routes of a request: locations, times cabs, times lengths with `each_length`."""
    max_time_slots: int = 4
    """The most time slots in a batch that has a cost in time or an area to avoid: each needs its own paths."""
    max_body_bytes: int = 1 << 20
    """The largest body of a request."""
    threads: int = 8
    """How many searches run at once."""
    max_waiting: int = 256
    """How many more may wait for a thread before the service answers that it is busy."""
    turn_s: float = 0.5
    """Requests for the fleet take turns, so that each sees the last. None holds the rest up for longer."""

    def __post_init__(self) -> None:
        if self.strategy is not None:
            check_choice(self.strategy, "strategy", Strategy)
        for name in (each.name for each in fields(self) if each.name != "strategy"):
            if not 0 < getattr(self, name) < float("inf"):
                raise MsrError(f"The service setting {name} must be above 0, not {getattr(self, name)}.")
        if self.max_stops < DEFAULT_MAX_STOPS:
            raise MsrError(
                f"max_stops must be at least {DEFAULT_MAX_STOPS}, which the default query asks for."
            )
