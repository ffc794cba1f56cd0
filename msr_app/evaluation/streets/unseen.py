"""What vacant cabs did on the streets in the unseen data, gathered partition by partition."""

from dataclasses import dataclass

import pandas as pd
from scipy.sparse import csr_array

from clustering.blocks.counts import BlockCounts
from msr_app.evaluation.groups import Groups
from msr_app.evaluation.streets.habits import count_turns
from msr_app.evaluation.streets.searches import Searches, sample_searches
from msr_app.training.selection import cab_keys
from msr_app.training.streets.block_rates import BlockCounter
from msr_app.training.streets.match_report import MatchReport
from msr_app.training.streets.matching import MatchedDriving
from msr_core.slots import SLOTS, slots_of


@dataclass(frozen=True, eq=False)
class UnseenDriving:
    """These add up, and their size follows the map and the number of starts, not the fleet."""

    counts: BlockCounts
    """The period is the group times `SLOTS`, plus the slot."""
    turns: csr_array
    """For `Habits`."""
    searches: Searches
    report: MatchReport

    def __add__(self, other: "UnseenDriving") -> "UnseenDriving":
        return UnseenDriving(
            self.counts + other.counts,
            self.turns + other.turns,
            self.searches + other.searches,
            self.report + other.report,
        )


def gather(
    driving: MatchedDriving, dropoffs: pd.DataFrame, counter: BlockCounter, groups: Groups, starts: int
) -> UnseenDriving:
    """One partition's part, from its matched driving and its selected drop-offs."""
    group = groups.of(driving.clock_hour, cab_keys(driving.cabs)[driving.cab])
    return UnseenDriving(
        counter.count(driving, group * SLOTS + slots_of(driving.clock_hour), len(groups) * SLOTS),
        count_turns(driving, counter.network.edge_count),
        sample_searches(driving, dropoffs, counter.network.length_m, groups, starts),
        driving.report,
    )
