"""The streets' rates in every hour of the week, as the page colours them."""

import zlib
from base64 import b64encode
from typing import Any

import numpy as np
import shapely

from clustering.blocks.rates import BlockRates
from msr_app.cruising.rates import per_100_m
from msr_app.model.city import City
from msr_app.output.maps.streets import encoded_lines
from msr_core.slots import WEEK_HOURS

# The legend is a run of as many of these as the page has colours.
_PERCENTS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 4, 8, 15, 30)
_CLASSES = 5
# The share of all hails on the streets in the highest class, at least.
_SHARE_IN_TOP = 0.1


def rate_layer(city: City, rates: BlockRates) -> dict[str, Any]:
    """A line for each street that is ever coloured, with its class in each hour, on one scale for all hours.

    A street takes the colour of its better direction.
    """
    blocks = city.blocks
    seen = np.flatnonzero(rates.passes > 0)
    hours = range(WEEK_HOURS)
    percent = np.array(
        [100 * per_100_m(rates.cautious(hour)[seen], blocks.length_m[seen]) for hour in hours], np.float32
    )
    hails = np.array([rates.arrivals_per_s(hour)[seen] for hour in hours], np.float32)
    reached = sum(hails[percent >= each].sum() > _SHARE_IN_TOP * hails.sum() for each in _PERCENTS[_CLASSES:])
    bounds = _PERCENTS[reached : reached + _CLASSES]
    twin = city.network.twin[blocks.first_edge[seen]]
    street = np.where(twin < 0, seen, np.minimum(seen, blocks.of_edge[twin]))
    classes = np.zeros((len(blocks), WEEK_HOURS), np.uint8)
    ranks = np.array([percent >= bound for bound in bounds], np.uint8).sum(axis=0, dtype=np.uint8).T
    for direction in (street == seen, street != seen):
        classes[street[direction]] = np.maximum(classes[street[direction]], ranks[direction])
    drawn = np.flatnonzero(classes.any(axis=1))
    owner, places = blocks.lines(city.network, drawn)
    return {
        "percents": bounds,
        "hours": WEEK_HOURS,
        "lines": encoded_lines(shapely.linestrings(places, indices=owner)) if len(drawn) else [],
        "classes": b64encode(zlib.compress(classes[drawn].tobytes())).decode(),
    }
