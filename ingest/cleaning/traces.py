"""From one partition's fixes to its pick-ups, drop-offs, fares and vacant driving."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from ingest.cleaning import filters
from ingest.cleaning.context import Cleaned, Context, Tally, make_table
from ingest.cleaning.fixes import Fixes, changes, previous
from ingest.detection.status import OCCUPIED, OTHER, VACANT
from ingest.parsing.repeated_hour import unfold
from ingest.report import DEVICE_FAULTS, Drops, Reason
from ingest.schema import TABLES
from msr_core.arrays import Bools, Ints

# Beyond this, a fix is too far in time from the one before to place a pick-up on a corner.
SPARSE_S = 150.0
# The rules pass over the fixes many times, which is much faster on a few cabs that fit the cache.
_GROUP_FIXES = 1 << 16


def clean_traces(rows: dict[str, pa.Array], cabs: Sequence[str], context: Context) -> Cleaned:
    """Clean the fixes of some cabs and cut them into spells. Empties `rows`, to free its memory."""
    tally, drops, tables = Tally(), list[Drops](), list[dict[str, pa.Table]]()
    fixes = _in_utc({name: rows.pop(name).to_numpy() for name in list(rows)}, context, drops)
    order = filters.in_order(fixes)
    cab_ends = np.cumsum(np.bincount(fixes.cab))
    cuts = cab_ends[:-1][changes(cab_ends // _GROUP_FIXES)[1:]]
    names, spells = pa.array(cabs, pa.string()), {VACANT: 0, OCCUPIED: 0}
    for group in np.split(order, cuts):
        kept = _apply_rules(fixes.take(group), cabs, context, tally, drops)
        _measure(kept, tally)
        tables.append(_tables(kept, names, spells))
    whole = {name: pa.concat_tables(part[name] for part in tables) for name in TABLES}
    return Cleaned(whole, Drops.joined(drops), tally)


def _apply_rules(
    fixes: Fixes, cabs: Sequence[str], context: Context, tally: Tally, drops: list[Drops]
) -> Fixes:
    _, longitude = context.centre
    rules: dict[Reason, Callable[[Fixes], Bools]] = {
        Reason.FAR_FROM_CITY: lambda fixes: ~context.near(fixes.lat, fixes.lon),
        Reason.STRAY_DATE: lambda fixes: context.stray(fixes.time),
        Reason.DUPLICATE: filters.duplicates,
        Reason.FLICKERING_CAB: lambda fixes: filters.restless(fixes, filters.days(fixes, longitude)),
        Reason.SHARED_ID: lambda fixes: filters.shared_id(fixes, filters.days(fixes, longitude)),
        Reason.SPEED_SPIKE: filters.spikes,
        Reason.STUCK_FLAG: filters.stuck,
        Reason.METER_FLICKER: filters.flicker,
        Reason.FROZEN_POSITION: filters.frozen,
    }
    every_cab = fixes.cab
    tally.counts["raw_changes"] += int(np.count_nonzero(fixes.boards))
    for reason, rule in rules.items():
        if len(fixes) and (faulty := rule(fixes)).any():
            drops.append(_drops(fixes, faulty, reason))
            if reason in DEVICE_FAULTS:
                tally.devices += context.devices(
                    reason, cabs, fixes.cab[faulty], fixes.time[faulty], np.bincount(every_cab)
                )
            fixes = fixes.without(faulty)
    # Fixes of another status stay until now, because they break the trace around them.
    drops.append(_drops(fixes, fixes.status == OTHER, Reason.OTHER_STATUS))
    return fixes


def _in_utc(columns: dict[str, np.ndarray], context: Context, drops: list[Drops]) -> Fixes:
    time, late = context.moments(columns.pop("time"), columns.pop("flags"))
    if late is time or not (time != late).any():
        return Fixes(time=time, **columns, settings=context.settings)
    time, lost = unfold(columns["cab"], time, late, columns["lat"], columns["lon"], columns["origin"])
    fixes = Fixes(time=time, **columns, settings=context.settings)
    drops.append(_drops(fixes, lost, Reason.REPEATED_HOUR))
    return fixes.without(lost)


def _drops(fixes: Fixes, faulty: Bools, reason: Reason) -> Drops:
    origins = fixes.origin[faulty]
    return Drops(origins, np.full(len(origins), reason, np.int8))


def _measure(fixes: Fixes, tally: Tally) -> None:
    kept = fixes.status != OTHER
    if not kept.any():
        return
    times = fixes.time if kept.all() else fixes.time[kept]
    tally.period_ms += [int(times.min()), int(times.max())]
    conditions = {
        "kept": kept,
        "cabs": changes(fixes.cab[kept]),
        "silences": ~fixes.first & ~fixes.joined & kept,
        "unseen_pickups": fixes.boards & ~fixes.joined,
        "sparse_steps": ~fixes.first & (fixes.step_s > SPARSE_S) & (fixes.step_m > fixes.settings.jitter_m),
    }
    tally.counts.update({name: int(np.count_nonzero(rows)) for name, rows in conditions.items()})
    steady = fixes.joined & ~changes(fixes.status)
    for name, status in (("vacant", VACANT), ("occupied", OCCUPIED)):
        steps = steady & (fixes.status == status)
        tally.counts[f"{name}_m"] += round((fixes.step_m * steps).sum())
        tally.counts[f"{name}_s"] += round((fixes.step_s * steps).sum())


def _tables(fixes: Fixes, cabs: pa.Array, spells: dict[int, int]) -> dict[str, pa.Table]:
    """`spells` counts those of each status so far, and is brought up to date."""
    pickup = fixes.boards & fixes.joined
    dropoff = (fixes.status == VACANT) & (previous(fixes.status) == OCCUPIED) & fixes.joined
    starts = fixes.first | changes(fixes.status)
    # From a change of status, what is known runs to the next change or break, whichever comes first.
    events = np.append(np.flatnonzero(starts | ~fixes.joined), len(fixes))

    def place(rows: Ints) -> dict[str, np.ndarray]:
        return {
            "cab": fixes.cab[rows],
            "time": fixes.time[rows],
            "lat": fixes.lat[rows],
            "lon": fixes.lon[rows],
        }

    def track(status: int, closing: Bools) -> dict[str, np.ndarray]:
        rows = np.flatnonzero((fixes.status == status) | closing)
        opening = starts[rows] & ~closing[rows]
        spell = np.cumsum(opening) + (spells[status] - 1)
        spells[status] += int(np.count_nonzero(opening))
        return place(rows) | {
            "spell": spell,
            "joined": fixes.joined[rows] & ~opening,
            "pickup": closing[rows],
        }

    def follow(rows: Ints, closing: Bools) -> tuple[Ints, Bools]:
        event = events[np.searchsorted(events, rows, side="right")]
        closed = np.append(closing, False)[event]
        return np.where(closed, event, event - 1), closed

    boarded, alighted = np.flatnonzero(pickup), np.flatnonzero(dropoff)
    fare_end, complete = follow(boarded, dropoff)
    fares = {f"dropoff_{name}": values for name, values in place(fare_end).items()}
    search_end, found = follow(alighted, pickup)
    # Whole millimetres add up exactly, so a cab's figures do not depend on the cabs before it.
    driven_mm = np.cumsum((fixes.step_m * 1000).astype(np.int64))
    searches = {
        "vacant_m": (driven_mm[search_end] - driven_mm[alighted]) / 1000,
        "vacant_s": (fixes.time[search_end] - fixes.time[alighted]) / 1000,
        "found_fare": found,
    }
    return {
        "vacant": make_table("vacant", cabs, track(VACANT, pickup)),
        "occupied": make_table("occupied", cabs, track(OCCUPIED, dropoff)),
        "pickups": make_table(
            "pickups", cabs, place(boarded) | fares | {"hail": fixes.hail[boarded]}, ~complete
        ),
        "dropoffs": make_table("dropoffs", cabs, place(alighted) | searches),
    }
