"""A model's street rates: the reason why it has none, and figures by which streets compare."""

import numpy as np

from clustering.blocks.rates import BlockRates
from msr_app.model.city import City
from msr_core.arrays import Floats
from msr_core.errors import MsrError


def rates_of(city: City) -> BlockRates:
    """The rates of the blocks. Raises MsrError where the model has none."""
    if city.block_rates is not None:
        return city.block_rates
    if city.info.estimated:
        raise MsrError(
            "This model was built from trip records, which show no vacant driving, so it has no rate for each "
            "street. Use `msr recommend`, which routes through its pick-up points, or build from GPS traces."
        )
    raise MsrError(
        "This model has no rate for each street, as a model of format 1 has none. Rebuild it with `msr build`, "
        "or use `msr recommend`, which routes through its pick-up points."
    )


def per_100_m(probability: Floats, length_m: Floats) -> Floats:
    """The probability of a hail in 100 m of each block, by which long and short ones can be compared."""
    return np.asarray(1 - (1 - probability) ** (100 / length_m))


def busiest_streets(city: City, week_hour: int, count: int) -> list[tuple[str, float, float]]:
    """The named streets with the most hails an hour, with those and the probability in 100 m where cabs drive."""
    rates, names = rates_of(city), city.network.names
    name = city.network.name[city.blocks.first_edge]
    hails = np.bincount(name, 3600 * rates.arrivals_per_s(week_hour), len(names))
    driven_m = np.bincount(name, rates.passes_per_hour(week_hour) * city.blocks.length_m, len(names))
    best = [each for each in np.argsort(-hails).tolist() if each and hails[each]][:count]
    return [(names[each], hails[each], -np.expm1(-100 * hails[each] / driven_m[each])) for each in best]
