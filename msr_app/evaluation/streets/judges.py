"""Two judges of a walk: the unseen data's own raw rates by block, and by cell of the map.

The cells know nothing of which street or side a fare was matched to, so they guard against a flaw of matching
that the planner and the first judge would share.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array

from clustering.blocks.counts import BlockCounts
from msr_app.evaluation.groups import leaving_out
from msr_app.training.streets.block_rates import BlockCounter
from msr_core.arrays import Floats, runs
from msr_core.slots import HOURS, SLOTS
from routing.roads.locate.grid import Flat
from routing.roads.network import RoadNetwork

JUDGES = ("block", "cell")
CELL_M = 150.0
# Streets are dealt to the cells in pieces no longer than this.
_PIECE_M = 15.0
# One pass with one hail would else put that hail at the very start of the block.
_MOST_PROBABLE = 0.95


class Judges:
    """Each judge speaks once for all the data, and once more for the data without each group."""

    def __init__(self, counts: BlockCounts, counter: BlockCounter) -> None:
        network, self._blocks = counter.network, counter.blocks
        self.groups = counts.exposure.shape[0] // SLOTS
        street = ~network.motorway[self._blocks.first_edge]
        hailed = street & ~counts.fed_by_queue(counter.passing)
        self._edge_m = diags_array(1.0 * hailed[self._blocks.of_edge]) @ _metres_in_cells(network)
        edges = np.arange(network.edge_count)
        block_m = csr_array((np.ones(len(edges)), (self._blocks.of_edge, edges))) @ self._edge_m
        hails = counts.hails @ diags_array(1.0 * hailed)
        # In the raw rate of a block, a pass that found a fare is a whole pass.
        self._by_block = hails, counts.exposure + hails / 2
        self._by_cell = hails @ diags_array(1 / self._blocks.length_m) @ block_m, counts.exposure @ block_m

    def hazards(self, slot: int) -> Floats:
        """[edge, judge, 1 + group left out]."""
        by_block = -np.log1p(-np.minimum(self._rates(*self._by_block, slot), _MOST_PROBABLE))
        by_edge = by_block.T[self._blocks.of_edge] * self._blocks.share[:, None]
        return np.stack([by_edge, self._edge_m @ self._rates(*self._by_cell, slot).T], axis=1)

    def _rates(self, hails: csr_array, passes: csr_array, slot: int) -> Floats:
        """[1 + group left out, place]. Where the slot saw no pass, the narrowest window that did stands in."""
        weekend, hour = np.divmod(np.arange(SLOTS), HOURS)
        apart = np.minimum((hour - hour[slot]) % HOURS, (hour[slot] - hour) % HOURS)
        alike = weekend == weekend[slot]
        rates = np.zeros((1 + self.groups, passes.shape[1]))
        for window in (apart < HOURS, apart <= 3, alike & (apart <= 1), alike & (apart == 0)):
            chosen = csr_array(np.kron(np.eye(self.groups), window))
            found, tried = (leaving_out((chosen @ table).toarray()) for table in (hails, passes))
            np.divide(found, tried, out=rates, where=tried > 1e-6)
        return rates


def _metres_in_cells(network: RoadNetwork) -> csr_array:
    """[edge, cell]."""
    flat = Flat(network)
    pieces = np.ceil(network.length_m / _PIECE_M).astype(np.int64)
    edge, piece = runs(np.zeros(len(pieces), np.int64), pieces)
    first, last = flat.run_m[network.shape_start[:-1]], flat.run_m[network.shape_start[1:] - 1]
    middle = first[edge] + (piece + 0.5) / pieces[edge] * (last - first)[edge]
    column, row = ((np.interp(middle, flat.run_m, axis) // CELL_M).astype(np.int64) for axis in flat.points)
    cell = np.unique(row * (column.max() + 1) + column, return_inverse=True)[1]
    return csr_array(((network.length_m / pieces)[edge], (edge, cell)))
