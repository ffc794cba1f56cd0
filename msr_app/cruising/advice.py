"""Answer drivers street by street: from places and times to cruises, with what they should be warned of."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypedDict, cast

from msr_app.cruising.quiet_streets import QUIET_STREETS, promise_alone
from msr_app.cruising.rates import rates_of
from msr_app.cruising.results import Cruise, CruiseRoute
from msr_app.cruising.routes import cruising_hour
from msr_app.cruising.sharing import dispatch_cruises
from msr_app.fleet.dispatcher import Fleet, dispatcher_for
from msr_app.model.city import City
from msr_app.recommendation.choices import POOR, choices_from, poor_route_warning
from msr_app.recommendation.query import Options, Query, make_query
from msr_app.recommendation.results import Choice
from msr_app.recommendation.warnings import slot_cautions
from msr_app.situation.avoiding import Area
from msr_app.situation.starts import CUT_OFF, Cabs, locate_cabs
from msr_app.units import Amount, check_choice, format_cost
from msr_core.errors import MsrError, Option, WrongTypeError
from msr_core.slots import slot_name, slot_of, week_hour_name

CruiseCost = Literal["distance", "time"]
CruiseStrategy = Literal["coordinated", "independent"]

# About a shift. The search's time and memory grow with the limit.
_MOST_LIMIT = {"m": 200_000.0, "s": 8 * 3600.0}


_CROWDED = (
    "The best route is poor: {:.0%} of cabs find a fare on it, as other cabs were sent for its passengers."
)


class CruiseOptions(TypedDict, total=False):
    """The keyword arguments of `Model.cruise`. Each matches the flag of `msr cruise` of its name."""

    cost: CruiseCost
    limit: Amount | None
    avoid: Area | Sequence[Area] | None
    cabs: int
    strategy: CruiseStrategy | None


def advise_cruises(
    city: City, cabs: Cabs, options: CruiseOptions, fleet: Fleet | None = None
) -> list[Cruise]:
    """A cruise for each row, in order."""
    rates_of(city)
    query = _query(city, options, fleet is not None)
    starts = locate_cabs(city, cabs, query.avoid)
    dispatcher = dispatcher_for(fleet, query.strategy, cabs.cab_ids)
    times_s = [moment.timestamp() for moment in cabs.moments]
    routes: list[tuple[CruiseRoute, ...]] = [()] * len(cabs.places)
    choices: list[tuple[Choice, ...]] = [()] * len(cabs.places)
    for week_hour, rows in starts.runs(times_s if dispatcher else None):
        hour = cruising_hour(city, week_hour, query.cost, query.limit, query.avoid)
        for row in rows:
            spots = starts.spots.edge[row].tolist(), starts.spots.fraction[row].tolist()
            cab = cabs.cab(row)
            if dispatcher:
                plans = enumerate(dispatch_cruises(dispatcher, cab, hour, *spots, query.cabs), 1)
                routes[row] = tuple(
                    hour.route(plan, number, cab.place, kept) for number, (plan, kept) in plans
                )
            elif plan := hour.plan(*spots):
                route = hour.route(plan, 1, cab.place)
                routes[row] = (route, *(replace(route, cab=number) for number in range(2, query.cabs + 1)))
            said = slot_cautions(city, slot_of(cabs.moments[row]))
            best = max(routes[row], key=lambda route: route.pickup_probability, default=None)
            alone, quiet = promise_alone(city, week_hour, best) if best else (0.0, 0.0)
            if not best:
                said += (CUT_OFF,)
            elif best.pickup_probability < POOR <= alone and dispatcher:
                said += (_CROWDED.format(best.pickup_probability),)
            elif best.pickup_probability < POOR or quiet > alone / 2:
                choices[row] = choices_from(city, week_hour, *spots, query.avoid)
                poor = best.pickup_probability < POOR
                said += (
                    poor_route_warning(best.pickup_probability, choices[row]) if poor else QUIET_STREETS,
                )
            starts.warnings[row] += said
    if dispatcher:
        dispatcher.withdraw_all(
            cab_id for cab_id, found in zip(cabs.cab_ids, routes, strict=True) if not found
        )
    return [
        Cruise(
            *(lat, lon, moment, slot_name(slot_of(moment)), query.cost, query.limit, query.strategy, False),
            *(routes[row], starts.warnings[row], cabs.cab_ids[row], week_hour_name(starts.week_hours[row])),
            *(cabs.headings[row], query.avoid.areas, choices[row]),
        )
        for row, ((lat, lon), moment) in enumerate(zip(cabs.places.tolist(), cabs.moments, strict=True))
    ]


def _query(city: City, options: CruiseOptions, in_fleet: bool) -> Query:
    if unknown := options.keys() - CruiseOptions.__annotations__.keys():
        raise WrongTypeError(
            f"Unknown option {min(unknown)!r}; there are {', '.join(CruiseOptions.__annotations__)}."
        )
    if str(options.get("cost")) == "wait":
        raise MsrError(
            "A cruise does not wait. Choose from distance, time; or for ",
            Option("cost", "wait"),
            ", use `msr recommend`.",
        )
    check_choice(options.get("cost", "distance"), "cost", CruiseCost)
    check_choice(options.get("strategy") or "independent", "strategy", CruiseStrategy)
    query = make_query(city, cast(Options, options), in_fleet=in_fleet)
    if query.limit > (most := _MOST_LIMIT[query.unit]):
        raise MsrError(
            Option("limit", options["limit"]),
            f" is too long for a cruise. Give at most {format_cost(most, query.unit)}.",
        )
    return query
