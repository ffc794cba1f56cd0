"""Tell apart the two passes of the hour that the end of daylight saving repeats."""

import numpy as np

from ingest.parsing.times import DAY_MS
from msr_core.arrays import Bools, Floats, Ints
from msr_core.projection import distance_m

# Each fix must be this many times nearer to the one before it than to the other pass at that time.
_MARGIN = 2.0


def unfold(cab: Ints, early: Ints, late: Ints, lat: Floats, lon: Floats, origin: Ints) -> tuple[Ints, Bools]:
    """For each fix, the moment it was taken, and whether that cannot be told.

    It is `early` or `late`, which differ only in a repeated hour.
    """
    time, doubtful, lost = early.copy(), early != late, np.zeros(len(early), bool)
    rows = np.flatnonzero(doubtful)
    nights = cab[rows].astype(np.int64) << 20 | (early[rows] + DAY_MS // 2) // DAY_MS
    for night in np.unique(nights):
        own = rows[nights == night]
        hour_ms = late[own[0]] - early[own[0]]
        near = ~doubtful & (cab == cab[own[0]])
        near &= (early > early[own].min() - hour_ms) & (early < late[own].max() + hour_ms)
        around = np.flatnonzero(near)
        second = _by_file_order(own, around, early, origin)
        if second is None:
            second = _by_continuity(own, around, early, hour_ms, lat, lon)
            lost[own] = not _beyond_doubt(own, around, second, early, lat, lon)
        time[own[second]] = late[own[second]]
    return time, lost


def _beyond_doubt(own: Ints, around: Ints, second: Bools, early: Ints, lat: Floats, lon: Floats) -> bool:
    """Whether the fixes can be dealt out in no other way. Mixed up, two passes would make fares of each other's."""
    if second.all() or not second.any():
        # One pass alone is sure only where the shift begins or ends in it.
        before, after = (early[around] < early[own].min()).any(), (early[around] > early[own].max()).any()
        return bool(before != after and before != second.any())
    tracks = [rows[np.argsort(early[rows])] for rows in (own[~second], own[second])]
    for track, other in (tracks, tracks[::-1]):
        rival = other[np.maximum(np.searchsorted(early[other], early[track[1:]], side="right") - 1, 0)]
        own_m, rival_m = (
            distance_m(lat[rows], lon[rows], lat[track[1:]], lon[track[1:]]) for rows in (track[:-1], rival)
        )
        if (rival_m <= _MARGIN * own_m).any():
            return False
    return True


def _by_file_order(own: Ints, around: Ints, early: Ints, origin: Ints) -> Bools | None:
    """Rows written in order, oldest or newest first, step back once, where the clocks did."""
    rows = np.concatenate([own, around])
    for direction in (1, -1):
        order = np.argsort(direction * origin[rows], kind="stable")
        back = np.flatnonzero(np.diff(early[rows[order]]) < 0)
        if len(back) == 1 and len(rows) > 3 and (order[back[0] : back[0] + 2] < len(own)).all():
            return np.asarray(np.argsort(order)[: len(own)] > back[0])
    return None


def _by_continuity(own: Ints, around: Ints, early: Ints, hour_ms: int, lat: Floats, lon: Floats) -> Bools:
    """Split the fixes into the two smoothest tracks: one from the fix before, one to the fix after.

    Fixes are dealt out in clock order. After each, the state is the last fix of the other track.
    """
    order = np.lexsort((lon[own], lat[own], early[own]))
    rows, size = own[order], len(own)
    start, end = early[rows[0]], early[rows[-1]]
    before, after = around[early[around] < start], around[early[around] > end]

    def strain(a: Ints | int, b: Ints | int, shift_ms: int = 0) -> Floats:
        # Squared distance over time is least for steady driving. The root favours evenly spaced fixes.
        seconds = np.abs(early[b] - early[a] - shift_ms) / 1000 + 1
        return np.asarray(distance_m(lat[a], lon[a], lat[b], lon[b]) ** 2 / seconds + seconds**2 / 60)

    def edge(anchors: Ints, latest: bool, shift_ms: int) -> Floats:
        if not len(anchors):
            return np.zeros(size)
        anchor = anchors[np.argmax(early[anchors]) if latest else np.argmin(early[anchors])]
        return strain(rows, anchor, shift_ms)

    # The cost of opening and of closing each track at each fix. Across the change the two must meet.
    opening = [edge(before, True, 0), ((early[rows] - start) / 1000) ** 2 / 60]
    closing = [((end - early[rows]) / 1000) ** 2 / 60, edge(after, False, hour_ms)]
    # cost[t, j]: the newest fix is on track t, and the other track's last is j - 1, or it has none.
    cost = np.full((2, size + 1), np.inf)
    cost[:, 0] = opening[0][0], opening[1][0]
    came_from = np.zeros((size, 2), np.int64)
    for new in range(1, size):
        steps = strain(rows[:new], rows[new])
        switches = [cost[1 - track, :new] + np.append(opening[track][new], steps[:-1]) for track in (0, 1)]
        cost[:, :new] += steps[-1]
        came_from[new] = [np.argmin(options) for options in switches]
        cost[:, new] = [options.min() for options in switches]
    for track in (0, 1):
        # A cab seen on both sides of the change, and in only one of the two hours, was silent for the other.
        unused = (hour_ms / 1000) ** 2 / 60 if len(before if track else after) else 0
        cost[track] += closing[track][-1] + np.append(unused, closing[1 - track])
    track, other = map(int, np.unravel_index(np.argmin(cost), cost.shape))
    second = np.zeros(size, bool)
    for newest in range(size - 1, -1, -1):
        second[order[newest]] = track
        if other == newest:
            track, other = 1 - track, int(came_from[newest, track])
    return second
