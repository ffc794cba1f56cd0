"""The paper's backward recursion, over many sequences at once."""

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats
from routing.engine.candidates import Candidates
from routing.engine.checks import LARGEST
from routing.engine.problem import ANY, Rules

Routes = NDArray[np.int32]
"""One sequence of points a row, padded with `ANY`."""


def lines(rules: Rules, routes: Routes) -> tuple[Floats, Floats]:
    """Each sequence's `pe` and `base`: from `d` away from its source it costs `base + pe * d`."""
    last = routes[np.arange(len(routes)), (routes != ANY).sum(axis=1) - 1]
    waited = rules.wait_probabilities[last]
    pe, base, after = waited, waited * rules.wait_time + (1 - waited) * rules.limit, np.full_like(last, ANY)
    for stop in routes.T[::-1]:
        chance = np.where(stop == ANY, 0.0, rules.probabilities[stop])
        base = (1 - chance) * (base + pe * np.where(after == ANY, 0.0, rules.matrix[stop, after]))
        pe, after = chance + (1 - chance) * pe, stop
    return np.minimum(pe, 1.0), base


def costs_from(rules: Rules, routes: Routes, start: Floats) -> Floats:
    """What each sequence costs a cab at these distances from the points."""
    pe, base = lines(rules, routes)
    return base + pe * start[routes[:, 0]]


def candidates_of(rules: Rules, routes: Routes, *, max_limit: float = LARGEST) -> Candidates:
    """Sequences as candidates, each once."""
    stops = np.unique(routes, axis=0)
    pe, onward = lines(rules._replace(limit=0.0), stops)
    return Candidates(stops=stops, pe=pe, onward=onward, points=len(rules.matrix), max_limit=max_limit)
