"""From matched driving to the rates of blocks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clustering.blocks.counts import BlockCounts
from clustering.blocks.fitting import BlockMap, fit_rates
from clustering.blocks.passes import Traversals, find_passes
from clustering.blocks.rates import BlockRates
from clustering.blocks.settings import BlockSettings
from clustering.blocks.shrinkage import FOLDS
from clustering.settings import PassSettings
from msr_app.training.selection import cab_keys
from msr_app.training.streets.matching import MatchedDriving
from msr_core.arrays import Floats, Ints
from msr_core.projection import Plane
from msr_core.slots import HOURS, WEEK_HOURS, week_hours_of
from routing.roads.blocks import Blocks
from routing.roads.network import RoadNetwork

# With fewer days than this, half of them would say too little about the other half.
_DAYS_FOR_FOLDS = 4


@dataclass(frozen=True, eq=False)
class BlockCounter:
    """Counts the passes of one network's blocks. It pickles, and threads may share it."""

    network: RoadNetwork
    blocks: Blocks
    passing: PassSettings
    settings: BlockSettings

    @cached_property
    def node_xy(self) -> Floats:
        """By node: metres east and north."""
        return Plane.around(self.network.lat, self.network.lon).project(self.network.lat, self.network.lon)

    def count(self, driving: MatchedDriving, period: Ints, periods: int) -> BlockCounts:
        """The selected vacant passes. Each counts in the `period` of its last row."""
        rows = np.flatnonzero(~driving.occupied)
        edge = driving.edge[rows]
        driven = (driving.leave_share[rows] - driving.enter_share[rows]).astype(np.float64)
        traversals = Traversals(
            spell=driving.spell[rows],
            joined=driving.joined[rows],
            block=self.blocks.of_edge[edge],
            share=driven * self.blocks.share[edge],
            length_m=driven * self.network.length_m[edge],
            enter_s=driving.enter_s[rows],
            leave_s=driving.leave_s[rows],
            xy=self.node_xy[self.network.source[edge]],
            hailed=driving.hailed[rows],
        )
        passes = find_passes(traversals, self.passing, self.settings.corner_m)
        last = rows[passes.last_row]
        return BlockCounts.of(
            passes, np.where(driving.selected[last], period[last], -1), periods, len(self.blocks)
        )

    def count_for_fit(self, driving: MatchedDriving, days: int) -> BlockCounts:
        """`count` by fold and hour of the week. The folds are alternate days, if there are enough `days`."""
        if days >= _DAYS_FOR_FOLDS:
            fold = driving.clock_hour // HOURS
        else:
            fold = cab_keys(driving.cabs)[driving.cab] + driving.clock_hour
        period = fold % FOLDS * WEEK_HOURS + week_hours_of(driving.clock_hour)
        return self.count(driving, period, FOLDS * WEEK_HOURS)

    def fit(self, counts: BlockCounts, clock_hours: Ints, likeness: Floats) -> BlockRates:
        """The rates, from the sum of `count_for_fit`, the hours of the data, and what each says about another."""
        network, first_edge = self.network, self.blocks.first_edge
        ends = np.column_stack([network.source[first_edge], network.target[self.blocks.last_edge]])
        blocks = BlockMap(
            length_m=self.blocks.length_m,
            xy=self.node_xy[ends].mean(axis=1),
            road_class=network.road_class[first_edge],
            street=network.name[first_edge],
            road=np.sort(ends, axis=1) @ [network.node_count, 1],
            may_stop=~network.motorway[first_edge] & ~counts.fed_by_queue(self.passing),
        )
        hours_seen = np.bincount(week_hours_of(clock_hours), minlength=WEEK_HOURS).astype(np.float64)
        return fit_rates(counts, blocks, hours_seen, likeness, self.settings)
