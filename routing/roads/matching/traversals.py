"""Spell out a matched path as timed traversals of edges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Bools, Floats, Ints
from msr_core.compiling import kernel
from routing.roads.matching.matcher import MatchedPath, Step


class Traversals(NamedTuple):
    """A row for each part of an edge that was driven, in order. Standing adds time to a row, never rows."""

    edge: Ints
    enter_share: NDArray[np.float32]
    leave_share: NDArray[np.float32]
    enter_s: Floats
    leave_s: Floats
    """Between two fixes, the pace is taken to be even."""
    enter_fix: Ints
    """The last fix at or before entering."""
    leave_fix: Ints
    """The first fix at or after leaving."""
    joined: Bools
    """Whether the row goes on from the one before."""


def traversals(path: MatchedPath, length_m: Floats, seconds: Floats, cut: Bools) -> Traversals:
    """The rows of a path, given each edge's length and each fix's time. A new row starts at every `cut` fix."""
    most = len(path.edge) + int(np.count_nonzero(cut))
    kinds = (np.int32, np.float32, np.float32, np.float64, np.float64, np.int32, np.int32, np.bool_)
    rows = Traversals(*(np.empty(most, kind) for kind in kinds))  # type: ignore[arg-type]
    matched, length_m = path.step == Step.MATCHED, length_m.astype(np.float64, copy=False)
    count = _fill(path.edge, path.row, path.share, matched, length_m, seconds, cut, rows)
    return Traversals(*(column[:count] for column in rows))  # type: ignore[arg-type]


@kernel
def _fill(
    edge: Ints,
    row: Ints,
    share: Floats,
    matched: Bools,
    length_m: Floats,
    seconds: Floats,
    cut: Bools,
    rows: Traversals,
) -> int:
    last = -1
    for fix in range(len(row)):
        if row[fix] < 0:
            continue
        if matched[fix]:
            start, end = row[fix - 1], row[fix]
            driven_m = -share[fix - 1] * length_m[edge[start]]
            whole_m = driven_m + share[fix] * length_m[edge[end]]
            for at in range(start, end):
                whole_m += length_m[edge[at]]
            for at in range(start, end):
                driven_m += length_m[edge[at]]
                part = min(driven_m / max(whole_m, 1e-9), 1.0)
                moment = seconds[fix - 1] + part * (seconds[fix] - seconds[fix - 1])
                rows.leave_share[last], rows.leave_s[last], rows.leave_fix[last] = 1, moment, fix
                last += 1
                rows.edge[last], rows.enter_share[last], rows.enter_s[last] = edge[at + 1], 0, moment
                rows.enter_fix[last], rows.joined[last] = fix - 1, True
            rows.leave_share[last], rows.leave_s[last], rows.leave_fix[last] = share[fix], seconds[fix], fix
        if cut[fix] or not matched[fix]:
            last += 1
            rows.edge[last], rows.joined[last] = edge[row[fix]], matched[fix]
            rows.enter_share[last] = rows.leave_share[last] = share[fix]
            rows.enter_s[last] = rows.leave_s[last] = seconds[fix]
            rows.enter_fix[last] = rows.leave_fix[last] = fix
    return last + 1
