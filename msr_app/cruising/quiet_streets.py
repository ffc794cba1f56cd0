"""Tell when a cruise's promise rests on streets that empty cabs enter only when they are called."""

import numpy as np

from msr_app.cruising.rates import rates_of
from msr_app.cruising.results import CruiseRoute
from msr_app.model.city import City, edge_hazard, kept
from msr_core.arrays import Bools
from msr_core.slots import HOURS

# A street is quiet if it sees under this share of the passes of the street on which a typical hail happens.
# Being relative, that holds for a fleet of any size.
_QUIET = 0.01
QUIET_STREETS = (
    "Most of this chance comes from streets that empty cabs hardly ever drive at this hour. Fares there were "
    "probably called by radio, so a cab that only passes may find far fewer."
)


def promise_alone(city: City, week_hour: int, route: CruiseRoute) -> tuple[float, float]:
    """About the probability of a fare on a route if no other cab was sent, and the part of it on quiet streets."""
    edges, hazard = np.array(list(dict.fromkeys(route.walk.path.edges))), edge_hazard(city, week_hour)
    assert hazard is not None
    fares = -np.expm1(-hazard[edges]) * np.exp(hazard[edges] - hazard[edges].cumsum())
    return float(fares.sum()), float(fares @ _quiet(city, week_hour)[edges])


@kept(16)
def _quiet(city: City, week_hour: int) -> Bools:
    """By edge."""
    quiet = rates_of(city).passes_per_hour(week_hour) < _QUIET * _typical_passes_per_hour(city)
    return quiet[city.blocks.of_edge]


@kept(1)
def _typical_passes_per_hour(city: City) -> float:
    rates = rates_of(city)
    passes = np.repeat(rates.passes, rates.hails.round().astype(np.int64))
    hours = len(city.info.days) * len(city.info.settings["hours"] or range(HOURS))
    return float(np.median(passes)) / hours if len(passes) else 0.0
