"""Real searches for a fare, each from a drop-off. Every route of an evaluation sets out where one of them did."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from msr_app.evaluation.groups import Groups
from msr_app.training.selection import cab_keys, content_key, keys_of_rows
from msr_app.training.streets.matching import MatchedDriving
from msr_core.arrays import Floats, Ints, runs, sums_before
from msr_core.slots import epoch_seconds, slots_of, week_hours_of

OPENING_M = 500.0
"""So much of each search is kept, to compare with the advice: some five blocks."""


@dataclass(frozen=True, eq=False)
class Searches:
    """An even sample, indexed by a key that looks random. Samples add up."""

    table: pd.DataFrame
    """A search sets out `fraction` along `edge`, which is -1 off the map, in a `week_hour`, `slot` and `group`.

    It lasts `vacant_s`, and `road_m` along the roads or `vacant_m` in straight lines between fixes. Where it has
    not `found_fare`, those are lower bounds."""
    openings: pd.DataFrame
    """The `metres` on each `edge` in the first `OPENING_M` of the searches, as far as they were matched."""
    most: int

    def __add__(self, other: "Searches") -> "Searches":
        table = pd.concat([self.table, other.table]).sort_index().head(self.most)
        openings = pd.concat([self.openings, other.openings])
        return Searches(table, openings[openings.index.isin(table.index)], self.most)

    @property
    def on_map(self) -> pd.DataFrame:
        """The searches that routes can be compared with."""
        return self.table[self.table["edge"] >= 0]


def sample_searches(
    driving: MatchedDriving, dropoffs: pd.DataFrame, length_m: Floats, groups: Groups, most: int
) -> Searches:
    """Draw from a partition's selected drop-offs, and follow them along its matched driving."""
    cab_key, time_s = keys_of_rows(dropoffs["cab"]), epoch_seconds(dropoffs["time"])
    key, drawn = np.unique(content_key(time_s, cab_key), return_index=True)
    key, drawn = key[:most], drawn[:most]
    hour = dropoffs["clock_hour"].to_numpy()[drawn]
    table = dropoffs[["vacant_m", "vacant_s", "found_fare"]].iloc[drawn].set_axis(key)
    table = table.assign(
        week_hour=week_hours_of(hour), slot=slots_of(hour), group=groups.of(hour, cab_key[drawn])
    )

    first = np.flatnonzero(driving.dropoff)
    matched_key = content_key(driving.enter_s[first], cab_keys(driving.cabs)[driving.cab[first]])
    key, found = np.intersect1d(matched_key, key, return_indices=True)[:2]
    first = first[found]
    search, row = runs(first, _spell_ends(driving, first) - first)
    row_m = (driving.leave_share[row] - driving.enter_share[row]) * length_m[driving.edge[row]].astype(
        np.float64
    )
    until_s = driving.enter_s[first] + table.loc[key, "vacant_s"].to_numpy()
    road_m = np.bincount(search, row_m * (driving.enter_s[row] <= until_s[search]), len(first))
    breaks = ~driving.joined[row] & (row > first[search])
    whole = (np.bincount(search, breaks, len(first)) == 0) & (
        np.bincount(search, driving.pickup[row], len(first)) > 0
    )
    matched = {
        "edge": driving.edge[first],
        "fraction": driving.enter_share[first].astype(np.float64),
        # Where the cab left the map or the match, the straight lines may tell of more driving.
        "road_m": np.where(whole, road_m, np.maximum(road_m, table.loc[key, "vacant_m"])),
    }
    before_m = sums_before(row_m, np.searchsorted(search, search))
    early = (before_m < OPENING_M) & (
        sums_before(breaks.astype(np.float64), np.searchsorted(search, search)) + breaks == 0
    )
    openings = {"edge": driving.edge[row], "metres": np.minimum(row_m, OPENING_M - before_m)}
    return Searches(
        table.join(pd.DataFrame(matched, key).reindex(table.index, fill_value=-1)),
        pd.DataFrame(openings, key[search])[early],
        most,
    )


def _spell_ends(driving: MatchedDriving, first: Ints) -> Ints:
    """For some vacant rows: the first row after their spell."""
    ends = np.append(
        np.flatnonzero(driving.occupied | (np.diff(driving.spell, prepend=-1) != 0)), len(driving)
    )
    return np.asarray(ends[np.searchsorted(ends, first, side="right")])
