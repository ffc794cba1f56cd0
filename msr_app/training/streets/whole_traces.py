"""Put a partition's vacant spells and fares back together as the traces that are matched."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from msr_app.training.selection import Selection, content_key
from msr_core.arrays import Bools, Floats, Ints, runs
from msr_core.slots import epoch_seconds

# Of a fare outside the sample, this many fixes at each end show the street and the direction there.
_END_FIXES = 3


@dataclass(frozen=True, eq=False, repr=False)
class WholeTraces:
    """Fixes in driving order. That of a pick-up or drop-off comes twice: it ends one spell and opens the next."""

    fixes: pd.DataFrame
    """The columns of the vacant table, with `cab` as a position in `cabs`, `time` in epoch seconds, and:

    `clock_hour`, `selected`, `occupied`, `hailed`, `dropoff`, `opens` (a spell), `sampled` (a fare kept whole),
    and `source`, the row of the vacant or occupied table. `joined` also holds from one spell to the next.
    """
    cabs: tuple[str, ...]
    vacant_rows: int


def all_traffic(selection: Selection) -> Selection:
    """What fares are sampled from. Every driver and every hour of the selected days says how fast traffic is."""
    return replace(selection, hours=None, cabs=None)


def in_sample(seconds: Floats, lat: Floats, share: float) -> Bools:
    """Draw about a share of some fares, by the time and place of their pick-ups alone."""
    return np.asarray(content_key(seconds + lat) / 2.0**64 < share)


def whole_traces(selection: Selection, partition: int, fare_share: float) -> WholeTraces:
    """The vacant spells that hold a selected fix, the ends of the fares around them, and a sample of fares."""
    vacant, occupied = selection.read("vacant", partition), all_traffic(selection).read("occupied", partition)
    cabs = vacant["cab"].cat.categories.union(occupied["cab"].cat.categories)
    hailed = vacant["pickup"].to_numpy().copy()
    if selection.any_dispatched and len(vacant):
        # Both tables list a partition's fares in the same order.
        hailed[hailed] = selection.dataset.read("pickups", partition, ["hail"])["hail"] != "dispatch"
    tables = [
        table.assign(cab=table["cab"].cat.set_categories(cabs).cat.codes, time=epoch_seconds(table["time"]))
        for table in (vacant.assign(hailed=hailed), occupied.assign(pickup=False, hailed=False))
    ]
    column = {name: np.concatenate([table[name].to_numpy() for table in tables]) for name in tables[0]}
    is_fare = np.arange(len(column["cab"])) >= len(vacant)
    first = np.flatnonzero(np.diff(2 * column["spell"] + is_fare, prepend=-1))
    counts, cab, time = np.diff(first, append=len(is_fare)), column["cab"], column["time"]
    wanted = _any_in(column["selected"], first) & ~is_fare[first]
    order = np.lexsort((time[first + counts - 1], time[first], cab[first]))
    first, counts, wanted = first[order], counts[order], wanted[order]

    fare, before = is_fare[first], np.roll(first + counts - 1, 1)
    follows = (cab[first] == cab[before]) & (time[first] == time[before]) & (fare != is_fare[before])
    follows[:1] = False
    sampled = fare & column["selected"][first]
    sampled &= in_sample(time[first], column["lat"][first], fare_share)
    head, tail = fare & follows & np.roll(wanted, 1), fare & np.roll(follows & wanted, -1)
    spell, rows = runs(first, counts)
    place = rows - first[spell]
    kept = (wanted | sampled)[spell]
    kept |= (head[spell] & (place < _END_FIXES)) | (tail[spell] & (place >= counts[spell] - _END_FIXES))
    opens = place == 0
    joined = np.where(opens, follows[spell], column["joined"][rows]) & np.roll(kept, 1)
    spell, rows, opens = spell[kept], rows[kept], opens[kept]
    fixes = {name: values[rows] for name, values in column.items()} | {
        "joined": joined[kept],
        "occupied": fare[spell],
        "opens": opens,
        "dropoff": opens & (follows & ~fare)[spell],
        "sampled": sampled[spell],
        "source": rows - len(vacant) * fare[spell],
    }
    return WholeTraces(pd.DataFrame(fixes, copy=False), tuple(cabs), len(vacant))


def _any_in(flags: Bools, first: Ints) -> Bools:
    return np.logical_or.reduceat(flags, first) if len(first) else flags
