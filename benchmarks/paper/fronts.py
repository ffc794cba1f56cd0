"""Batch pruning as the paper's Algorithm 2 has it: for each source, the Pareto front of F1 and 1 - PE."""

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats
from msr_core.compiling import kernel
from routing.engine.bp_growth.layer_kernels import Hulls
from routing.engine.bp_growth.layers import Layers

_ROOM = 20_000


@kernel
def _sweep(probabilities: Floats, layer: Floats, members: NDArray[np.int64], fronts: Hulls) -> None:
    """Rows are sets in the order of their bit masks. A front is in order of rising 1 - PE and falling F1."""
    size = len(layer)
    mask = (1 << size) - 1
    for row in range(layer.shape[1]):
        miss, place = 1.0, 0
        for point in range(len(probabilities)):
            members[place] = point
            place += mask >> point & 1
        for place in range(size):
            miss *= 1 - probabilities[members[place]]
        for place in range(size):
            source, onward = members[place], layer[place, row]
            xs, ys, states = fronts.miss[source], fronts.onward[source], fronts.states[source]
            count, low, high = fronts.sizes[source], 0, fronts.sizes[source]
            while low < high:
                middle = (low + high) >> 1
                low, high = (middle + 1, high) if xs[middle] <= miss else (low, middle)
            if low and ys[low - 1] <= onward:
                continue
            low -= low > 0 and xs[low - 1] == miss
            while high < count and ys[high] >= onward:
                high += 1
            move = low + 1 - high
            if count + move > len(xs):
                raise MemoryError
            for step in range(count - high):
                old = count - 1 - step if move > 0 else high + step
                xs[old + move], ys[old + move], states[old + move] = xs[old], ys[old], states[old]
            xs[low], ys[low], states[low], fronts.sizes[source] = (
                miss,
                onward,
                row * size + place,
                count + move,
            )
        lowest = mask & -mask
        mask = (mask + lowest) | ((mask ^ (mask + lowest)) >> 2) // lowest


def pareto_states(layers: Layers) -> NDArray[np.int64]:
    """The states of the newest layer over which no other of the same source takes iterative precedence."""
    points, room = len(layers.points), min(_ROOM, layers.layer.size // len(layers.points))
    shape = (points, room)
    fronts = Hulls(np.zeros(points, np.int64), np.empty(shape), np.empty(shape), np.empty(shape, np.int64))
    _sweep(layers.pool.probabilities, layers.layer, np.empty(points + 1, np.int64), fronts)
    return fronts.states[np.arange(room) < fronts.sizes[:, None]]
