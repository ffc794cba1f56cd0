"""The offline stage of a build: BP-Growth in which batch pruning feeds growth, so that layers stay small."""

from collections.abc import Iterator

import numpy as np

from msr_core.arrays import Floats
from msr_core.threads import batches
from routing.engine.bp_growth.batch_pruning import Layer, grow_layer, new_workspace
from routing.engine.candidates import Candidates
from routing.engine.problem import Rules, make_rules

# Room is doubled where these do not suffice.
_FIRST_POOL_LINES = 512
_POOL_LINES_PER_ROW = 8
# Ctrl-C takes effect between blocks.
_PAIRS_PER_BLOCK = 2_000_000


def grow_candidates(probabilities: Floats, matrix: Floats, *, limit: float, max_stops: int) -> Candidates:
    """Candidates of 1 to `max_stops` stops that are exact for every start and every limit up to `limit`.

    It uses one core and frees Python's lock. Its time grows exponentially with `max_stops`.
    """
    rules = make_rules(probabilities, matrix, limit, 1, max_stops)
    *_, layer = pruned_layers(rules)
    points = len(rules.matrix)
    return Candidates(
        stops=layer.stops,
        pe=layer.pe,
        onward=layer.onward,
        points=points,
        max_stops=rules.max_stops,
        max_limit=rules.limit,
    )


def pruned_layers(rules: Rules) -> Iterator[Layer]:
    """The layers of up to 1, 2 and more stops. Each holds a best suffix for every prefix that may yet come."""
    points, lines = len(rules.matrix), _FIRST_POOL_LINES
    rows, pe = np.arange(points + 1), rules.probabilities.copy()
    below = Layer(rows[:-1, None].astype(np.int32), pe, np.zeros(points), rows, rows[1:], pe)
    yield below
    for _ in range(1, rules.max_stops):
        while not (layer := _grow(rules, below, lines)):
            lines *= 2
        yield (below := layer)


def _grow(rules: Rules, below: Layer, lines: int) -> Layer | None:
    """The next layer, unless a pool of so many lines is too small."""
    points, work = len(rules.matrix), new_workspace(rules, lines)
    room, top_pe = points * lines // _POOL_LINES_PER_ROW, max(float(below.pe.max()), 1e-100)
    stops, (pe, onward) = np.empty((room, below.stops.shape[1] + 1), np.int32), np.empty((2, room))
    layer = Layer(
        stops, pe, onward, np.zeros(points + 1, np.int64), np.empty(points, np.int64), np.empty(points)
    )
    for block in batches(points, _PAIRS_PER_BLOCK // points):
        if not grow_layer(rules, work, below, layer, block.start, block.stop, top_pe):
            return None
    used = layer.first[-1]
    return layer._replace(stops=stops[:used].copy(), pe=pe[:used].copy(), onward=onward[:used].copy())
