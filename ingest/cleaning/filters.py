"""The rules that drop fixes. Each takes fixes in order and says which to drop."""

import numpy as np

from ingest.cleaning.fixes import Fixes, changes, previous, too_fast
from ingest.detection.status import OCCUPIED, OTHER, VACANT
from ingest.parsing.times import DAY_MS
from msr_core.arrays import Bools, Ints
from msr_core.projection import distance_m

# Milliseconds until 2100 fit in 43 bits, which leaves 20 for the cab: a million in a partition.
_TIME_BITS = 43


def in_order(fixes: Fixes) -> Ints:
    """The order by cab and time. Ties go by content, so that the order of the input leaves no trace."""
    keys = fixes.cab.astype(np.int64) << _TIME_BITS | fixes.time
    order = np.argsort(keys, kind="stable")
    repeats = ~changes(keys[order])
    tied = np.flatnonzero(repeats | np.roll(repeats, -1))
    rows = order[tied]
    content = (fixes.hail[rows], fixes.lon[rows], fixes.lat[rows], fixes.status[rows], keys[rows])
    order[tied] = rows[np.lexsort(content)]
    return order


def duplicates(fixes: Fixes) -> Bools:
    """Every fix of a cab at one moment, but the first."""
    return ~fixes.first & ~changes(fixes.time)


def spikes(fixes: Fixes) -> Bools:
    """A few fixes that the cab jumps to and back from, or that a jump cuts off at an end of its trace."""
    starts = np.flatnonzero(fixes.first | fixes.jump)
    ends = np.append(starts[1:], len(fixes))[: len(starts)]
    sizes, jumps_in = ends - starts, fixes.jump[starts]
    jumps_out = np.roll(jumps_in, -1)
    before, after = starts - 1, np.minimum(ends, len(fixes) - 1)
    skipping_m = distance_m(fixes.lat[before], fixes.lon[before], fixes.lat[after], fixes.lon[after])
    bridged = ~too_fast(skipping_m, (fixes.time[after] - fixes.time[before]) / 1000, fixes.settings)
    few = sizes <= fixes.settings.spike_fixes
    leading, trailing = ~jumps_in & jumps_out & ~np.roll(few, -1), jumps_in & ~jumps_out & ~np.roll(few, 1)
    return np.repeat(few & (jumps_in & jumps_out & bridged | leading | trailing), sizes)


def stuck(fixes: Fixes) -> Bools:
    """Cabs whose flag never changes, and stretches driven too far for one fare or one search."""
    starts, ends = fixes.runs
    whole_trace = fixes.first[starts] & np.roll(fixes.first[starts], -1)
    lasting = fixes.time[ends - 1] - fixes.time[starts] >= fixes.settings.stuck_s * 1000
    # Shorter steps are the wandering of a parked cab's receiver.
    driving = fixes.joined & (fixes.step_m > 2 * fixes.step_s)
    driven_m = np.add.reduceat(np.where(driving, fixes.step_m, 0), starts)
    far = (driven_m >= fixes.settings.stuck_m) & (fixes.status[starts] != OTHER)
    return fixes.rows_of(whole_trace & lasting | far)


def frozen(fixes: Fixes) -> Bools:
    """Stretches in which the meter runs fare after fare while the position stays on one spot."""
    limits, (starts, ends), faulty = fixes.settings, fixes.runs, np.zeros(len(fixes), bool)

    def near(rows: Ints, others: Ints | int) -> Bools:
        return (
            distance_m(fixes.lat[others], fixes.lon[others], fixes.lat[rows], fixes.lon[rows])
            <= limits.frozen_m
        )

    # A run counts up to the first fix of the next, since a fare may have no second fix of its own.
    following = np.minimum(ends, len(fixes) - 1)
    still = near(starts, following) & (fixes.cab[starts] == fixes.cab[following])
    chain = np.cumsum(changes(still))
    fares = np.bincount(chain, still & (fixes.status[starts] == OCCUPIED))
    for number in np.flatnonzero(fares >= limits.frozen_fares) if limits.frozen_fares else ():
        first, last = np.flatnonzero(chain == number)[[0, -1]]
        # The freeze began in the run before and ends in the run after. A round trip leaves the spot.
        rows = np.arange(starts[max(first - 1, 0)], ends[min(last + 1, len(ends) - 1)])
        there = near(rows, starts[first]) & (fixes.cab[rows] == fixes.cab[starts[first]])
        stay = np.cumsum(changes(there))
        begun = np.bincount(stay, there & changes(fixes.status[rows]) & (fixes.status[rows] == OCCUPIED))
        ended = np.bincount(
            stay,
            there
            & previous(there)
            & (previous(fixes.status[rows]) == OCCUPIED)
            & (fixes.status[rows] != OCCUPIED),
        )
        faulty[rows] |= (np.minimum(begun, ended) >= limits.frozen_fares)[stay]
    return faulty


def restless(fixes: Fixes, day_starts: Ints) -> Bools:
    """The days on which a cab's flag flickers throughout."""
    starts, _ = fixes.runs
    day = np.searchsorted(day_starts, starts, side="right") - 1
    fares = np.bincount(day, fixes.status[starts] == OCCUPIED, len(day_starts))
    short = np.bincount(day, fixes.brief_runs(OCCUPIED, fixes.settings.restless_fare_s), len(day_starts))
    flickering = (short >= fixes.settings.restless_fares) & (2 * short > fares)
    return np.repeat(flickering, np.diff(day_starts, append=len(fixes)))


def shared_id(fixes: Fixes, day_starts: Ints) -> Bools:
    """The days on which a trace keeps jumping between the tracks of two cabs."""
    sizes = np.diff(day_starts, append=len(fixes))
    jumps = np.diff(np.searchsorted(np.flatnonzero(fixes.jump), np.append(day_starts, len(fixes))))
    shared = (jumps >= fixes.settings.shared_id_jumps) & (jumps > fixes.settings.shared_id_share * sizes)
    return np.repeat(shared, sizes)


def days(fixes: Fixes, longitude: float) -> Ints:
    """Where each cab's days start. A day is the sun's, which needs no zone."""
    return np.flatnonzero(fixes.first | changes((fixes.time + round(longitude / 360 * DAY_MS)) // DAY_MS))


def flicker(fixes: Fixes) -> Bools:
    """Fares too short to be one, and then vacancies too short to have found one."""
    starts, limits = fixes.runs[0], fixes.settings
    fares = _blips(fixes, OCCUPIED, limits.flicker_fare_s)
    # The first fix of each run is all that the second rule looks at.
    rest = np.flatnonzero(~fares)
    heads = fixes.take(starts[rest])
    fares[rest] = heads.rows_of(_blips(heads, VACANT, limits.flicker_vacant_s))
    return fixes.rows_of(fares)


def _blips(fixes: Fixes, status: int, longest_s: float) -> Bools:
    statuses = fixes.status[fixes.runs[0]]
    between = (previous(statuses) != OTHER) & (np.roll(statuses, -1) != OTHER)
    return np.asarray(fixes.brief_runs(status, longest_s) & between)
