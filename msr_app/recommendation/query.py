"""What a driver asks for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypedDict

from msr_app.model.city import City, kept
from msr_app.results import Cost, Strategy
from msr_app.situation.avoiding import Area, Avoidance, parse_avoid
from msr_app.situation.destination import find_destination
from msr_app.situation.positions import Where
from msr_app.units import (
    Amount,
    check_choice,
    format_seconds,
    parse_metres,
    parse_seconds,
    parse_stops,
)
from msr_core.errors import MsrError, Option, WrongTypeError
from routing.engine.clock import Clock
from routing.engine.problem import MAX_CABS

# The default query, for which a model stores candidates. Five stops are as many as a driver keeps in mind,
# and 10 km is about half an hour of cruising in a city.
DEFAULT_MAX_STOPS = 5
DEFAULT_LIMIT_M = 10_000.0
DEFAULT_LIMIT_S = 1800.0
DEFAULT_WAIT_S = 600.0
DEFAULT_BUDGET_S = 30.0
# Every stop's leg is traced along the roads, which no budget cuts short. This many take a second or two.
MAX_STOPS_IN_ALL = 200_000


class Options(TypedDict, total=False):
    """The keyword arguments of `Model.recommend`. Each matches the flag of `msr recommend` of its name."""

    stops: str | int | tuple[int, int] | None
    cost: Cost
    limit: Amount | None
    wait: Amount | None
    to: int | Where | None
    cabs: int
    strategy: Strategy | None
    each_length: bool
    ties: bool
    budget: Amount | None
    avoid: Area | Sequence[Area] | None


@dataclass(frozen=True, kw_only=True)
class Query:
    """`Options`, checked and in metres and seconds. Queries that pose the same problem are equal."""

    min_stops: int
    max_stops: int
    cost: Cost
    limit: float
    wait_s: float
    destination: int | None
    avoid: Avoidance
    warnings: tuple[str, ...] = field(compare=False)
    cabs: int = field(compare=False)
    strategy: Strategy = field(compare=False)
    each_length: bool = field(compare=False)
    ties: bool = field(compare=False)
    clock: Clock | None = field(compare=False)
    """The budget of the whole request, where one was given."""

    @property
    def unit(self) -> str:
        """The unit of the cost and of the limit."""
        return "m" if self.cost == "distance" else "s"

    def clock_for(self, cabs: int) -> Clock:
        """The time for searching: what is left of the budget, or else a default for each of some cabs."""
        return self.clock or Clock(DEFAULT_BUDGET_S * max(cabs, 1))


def make_query(city: City, options: Options, *, in_fleet: bool = False) -> Query:
    """Check a driver's options against a model, and fill in the defaults."""
    points = len(city.names)
    if unknown := options.keys() - Options.__annotations__.keys():
        raise WrongTypeError(
            f"Unknown option {min(unknown)!r}; there are {', '.join(Options.__annotations__)}."
        )
    cost, cabs, stops = options.get("cost", "distance"), options.get("cabs", 1), options.get("stops")
    strategy = options.get("strategy") or ("independent" if cabs == 1 and not in_fleet else "coordinated")
    check_choice(cost, "cost", Cost)
    check_choice(strategy, "strategy", Strategy)
    if cabs not in range(1, MAX_CABS + 1):
        raise MsrError(
            Option("cabs", cabs), f" is not a number of cabs. Give a whole number from 1 to {MAX_CABS}."
        )
    min_stops, max_stops = (1, DEFAULT_MAX_STOPS) if stops is None else parse_stops(stops)
    if min_stops > points:
        raise MsrError(
            f"A route of {min_stops} stops needs more than the model's {points} points. Lower ",
            Option("stops"),
            ".",
        )
    most = min(max_stops, points)
    if options.get("each_length") and cabs * sum(range(min_stops, most + 1)) > MAX_STOPS_IN_ALL:
        raise MsrError(
            Option("each_length"),
            f" would list over {MAX_STOPS_IN_ALL:,} stops. Lower ",
            Option("stops"),
            " or ",
            Option("cabs"),
            ".",
        )
    limit, wait_s = _limit_and_wait(cost, options.get("limit"), options.get("wait"))
    budget, (destination, warnings) = options.get("budget"), find_destination(city, options.get("to"))
    return Query(
        min_stops=min_stops,
        max_stops=most,
        cost=cost,
        limit=limit,
        wait_s=wait_s,
        destination=destination,
        avoid=parse_avoid(city, options.get("avoid")),
        warnings=warnings,
        cabs=int(cabs),
        strategy=strategy,
        each_length=options.get("each_length", False),
        ties=options.get("ties", False),
        clock=None if budget is None else Clock(parse_seconds(budget, "budget")),
    )


@kept(1)
def default_query(city: City) -> Query:
    """The query with no options."""
    return make_query(city, {})


def parse_limit(limit: Amount, cost: Cost) -> float:
    """A limit in the unit of the cost."""
    try:
        return parse_metres(limit, "limit") if cost == "distance" else parse_seconds(limit, "limit")
    except MsrError as error:
        raise MsrError("With ", Option("cost", cost), ", ", *error.parts) from None


def _limit_and_wait(cost: Cost, limit: Amount | None, wait: Amount | None) -> tuple[float, float]:
    if wait is not None and cost != "wait":
        raise MsrError(
            Option("wait"),
            " has no meaning with ",
            Option("cost", cost),
            ". Add ",
            Option("cost", "wait"),
            ".",
        )
    if cost == "distance":
        return DEFAULT_LIMIT_M if limit is None else parse_limit(limit, cost), 0.0
    wait_s = 0.0 if cost == "time" else DEFAULT_WAIT_S if wait is None else parse_seconds(wait, "wait")
    if limit is None:
        return DEFAULT_LIMIT_S + wait_s, wait_s
    limit_s = parse_limit(limit, cost)
    if limit_s <= wait_s:
        raise MsrError(
            f"A wait of {format_seconds(wait_s)} does not fit in a limit of {format_seconds(limit_s)}. "
            "Raise ",
            Option("limit"),
            " or lower ",
            Option("wait"),
            ".",
        )
    return limit_s, wait_s
