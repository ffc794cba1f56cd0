"""The loops of growth with a batch pruning that may feed it. docs/methods/engine.md has the proof.

The slack is what is left of the limit when a cab reaches a point. A sequence then saves `pe * slack - onward`
against the limit: a line. What follows a source is a line too, whose `cost` includes the leg from the source.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Bools, Floats, Ints
from msr_core.compiling import kernel, subroutine
from routing.engine.candidates import Routes
from routing.engine.problem import ANY, Rules

# The steps of PE at which `Workspace.bar` is tabulated. More let fewer lines through, but take longer to fill.
_BINS = 32
# A pool is pruned when it has gained so many lines, which raises the bar for the rest.
_NEW_LINES = 128
_UNUSED = 1 << 30

_BRANCH = np.dtype([("low", "f8"), ("high", "f8"), ("depth", "i8"), ("ban", "i8")])
"""An interval of slack, on which one more point is banned than at the depth above."""


class Layer(NamedTuple):
    """The sequences that are kept of up to some number of stops, a row each, in order of source."""

    stops: Routes
    pe: Floats
    onward: Floats
    first: Ints
    """The first row of each source, and then the number of rows."""
    envelope_end: Ints
    """A source's rows up to this one are its envelope. The others stand in where a stop is banned."""
    chord: Floats
    """No sequence from a source saves more than this times the slack."""


class Workspace(NamedTuple):
    """Room for the pool of one source: the lines that may follow it. Line 0 ends the route there."""

    pe: Floats
    cost: Floats
    row: Ints
    """In the layer below."""
    depth: Ints
    """The fewest bans under which a line is on an envelope."""
    rivals: Ints
    pieces: Ints
    edges: Floats
    """An envelope: its lines from left to right, and the slacks between which they hold."""
    branches: NDArray[np.void]
    bans: Ints
    bar: Floats
    """By PE: a line that costs this or more is nowhere better than the pool, whatever is banned."""
    successors: Ints
    listed: Bools


def new_workspace(rules: Rules, lines: int) -> Workspace:
    """Room for a pool of so many lines."""
    points, stops = len(rules.matrix), rules.max_stops
    pe, cost, edges = np.empty((3, lines + 1))
    row, depth, rivals, pieces = np.empty((4, lines), np.int64)
    branches, bans = np.empty(lines * stops**2, _BRANCH), np.empty(stops, np.int64)
    successors, listed = np.empty(points, np.int64), np.zeros(points, np.bool_)
    bar = np.empty(_BINS + 2)
    return Workspace(pe, cost, row, depth, rivals, pieces, edges, branches, bans, bar, successors, listed)


@subroutine
def _holds(stops: Routes, row: int, point: int) -> bool:
    found = False
    if row != ANY:
        for place in range(stops.shape[1]):
            found |= stops[np.uint64(row), place] == point
    return found


@subroutine
def _is_allowed(work: Workspace, stops: Routes, line: int, depth: int) -> bool:
    banned = False
    for level in range(1, depth + 1):
        banned |= _holds(stops, work.row[line], work.bans[level])
    return not banned


@subroutine
def _envelope(work: Workspace, stops: Routes, size: int, depth: int, low: float, high: float) -> int:
    """Find the upper envelope on an interval of the lines that are not banned, and count its pieces."""
    pe, cost = work.pe, work.cost
    left = right = 0
    at_low = at_high = 0.0
    for line in range(size):
        saves_low, saves_high = pe[line] * low - cost[line], pe[line] * high - cost[line]
        if (saves_low > at_low or saves_high > at_high) and _is_allowed(work, stops, line, depth):
            if saves_low > at_low:
                left, at_low = line, saves_low
            if saves_high > at_high:
                right, at_high = line, saves_high
    rivals = 0
    if pe[right] > pe[left]:
        # Any piece between the two is above them where they cross.
        crossing = (cost[right] - cost[left]) / (pe[right] - pe[left])
        level = pe[left] * crossing - cost[left]
        for line in range(size):
            if (pe[line] * crossing - cost[line] > level or line == right) and _is_allowed(
                work, stops, line, depth
            ):
                work.rivals[rivals] = line
                rivals += 1
    count, work.edges[0] = 0, low
    while left != ANY:
        # Each piece is steeper than the last, so this ends whatever the rounding.
        following, until = ANY, high
        for index in range(rivals):
            line = work.rivals[index]
            overtakes = (cost[line] - cost[left]) / (pe[line] - pe[left]) if pe[line] > pe[left] else high
            if overtakes < until:
                following, until = line, overtakes
        if until > work.edges[count] or following == ANY:
            work.pieces[count], work.edges[count + 1] = left, until
            count += 1
        left = following
    return count


@subroutine
def _raise_bar(bar: Floats, step: float, slack: float, saving: float) -> None:
    """Let through every line that saves more than this at that slack."""
    for knot in range(len(bar)):
        bar[knot] = max(bar[knot], knot * step * slack - saving)


@subroutine
def _clears(bar: Floats, per_step: float, pe: float, cost: float) -> bool:
    """Whether a line may be of use. The true bar is convex in PE, so its chords err on the safe side."""
    position = pe * per_step
    below = np.uint64(position)
    return cost < bar[below] + (position - below) * (bar[below + np.uint64(1)] - bar[below])  # type: ignore[no-any-return]


@subroutine
def _prune(work: Workspace, stops: Routes, size: int, bans: int, limit: float, step: float) -> int:
    """Keep a best line for every slack and every choice of so many banned points. Return how many there are."""
    for line in range(size):
        work.depth[line] = _UNUSED if line else bans
    for knot in range(len(work.bar)):
        work.bar[knot] = 0.0
    root, pending = work.branches[0], 1
    root["low"], root["high"], root["depth"] = 0.0, limit, 0
    while pending:
        pending -= 1
        branch = work.branches[pending]
        depth = branch["depth"]
        work.bans[depth] = branch["ban"]
        count = _envelope(work, stops, size, depth, branch["low"], branch["high"])
        for piece in range(count):
            line = work.pieces[piece]
            row, work.depth[line] = work.row[line], min(work.depth[line], depth)
            if depth == bans or row == ANY:
                for edge in range(piece + 1 if piece and depth == bans else piece, piece + 2):
                    slack = work.edges[edge]
                    _raise_bar(work.bar, step, slack, work.pe[line] * slack - work.cost[line])
                continue
            for place in range(stops.shape[1]):
                # Neighbouring pieces that share a stop share the branch that bans it.
                stop, last = stops[row, place], piece
                if stop == ANY or (piece and _holds(stops, work.row[work.pieces[piece - 1]], stop)):
                    continue
                while last + 1 < count and _holds(stops, work.row[work.pieces[last + 1]], stop):
                    last += 1
                child, pending = work.branches[pending], pending + 1
                child["low"], child["high"] = work.edges[piece], work.edges[last + 1]
                child["depth"], child["ban"] = depth + 1, stop
    kept = 0
    for line in range(size):
        if work.depth[line] != _UNUSED:
            work.pe[kept], work.cost[kept] = work.pe[line], work.cost[line]
            work.row[kept], work.depth[kept] = work.row[line], work.depth[line]
            kept += 1
    return kept


@subroutine
def _list_successors(work: Workspace, below: Layer, source: int) -> int:
    """Put first the points that followed the source in the layer below, and count them. They set a high bar."""
    count = 0
    for row in range(below.first[source], below.first[source + 1] if below.stops.shape[1] > 1 else 0):
        point = below.stops[row, 1]
        if point != ANY and not work.listed[point]:
            work.successors[count], work.listed[point] = point, True
            count += 1
    likely = count
    for point in range(len(work.listed)):
        if not work.listed[point] and point != source:
            work.successors[count] = point
            count += 1
        work.listed[point] = False
    return likely


@subroutine
def _fill_pool(rules: Rules, work: Workspace, below: Layer, source: int, step: float) -> int:
    """Put the source before the sequences of the layer below, and prune. The size, or 0 if there is no room."""
    legs, bar, per_step = rules.matrix[source], work.bar, 1 / step
    bans = rules.max_stops - below.stops.shape[1] - 1
    work.pe[0], work.cost[0], work.row[0] = 0.0, 0.0, ANY
    likely = _list_successors(work, below, source)
    # Nothing is gained after a certain passenger.
    others = len(legs) - 1 if rules.probabilities[source] < 1 else 0
    size, turn = 1, 0
    while True:
        size = kept = _prune(work, below.stops, size, bans, rules.limit, step)
        end = min(likely, others) if turn < likely else others
        while turn < end and size < kept + _NEW_LINES:
            point, turn = np.uint64(work.successors[np.uint64(turn)]), turn + 1
            leg, first = legs[point], below.first[point]
            if not _clears(bar, per_step, below.chord[point], below.chord[point] * leg):
                continue
            useful = False
            for signed in range(first, below.envelope_end[point]):
                row = np.uint64(signed)
                useful |= _clears(bar, per_step, below.pe[row], below.onward[row] + below.pe[row] * leg)
            for signed in range(first, below.first[point + np.uint64(1)] if useful else 0):
                row = np.uint64(signed)
                pe, cost = below.pe[row], below.onward[row] + below.pe[row] * leg
                if _clears(bar, per_step, pe, cost) and not _holds(below.stops, signed, source):
                    if size == len(work.row):
                        return 0
                    work.pe[size], work.cost[size], work.row[size] = pe, cost, signed
                    size += 1
        if turn == others and size == kept:
            return size


@kernel
def grow_layer(
    rules: Rules, work: Workspace, below: Layer, layer: Layer, first: int, end: int, top_pe: float
) -> bool:
    """Fill a layer for some sources, after those before them. False if it or the workspace needs more room."""
    for source in range(first, end):
        size, row = _fill_pool(rules, work, below, source, top_pe / _BINS), layer.first[source]
        if not size or row + size > len(layer.pe):
            return False
        probability, most = rules.probabilities[source], 0.0
        for standing_in in range(2):
            layer.envelope_end[source] = row
            for line in range(size):
                if (work.depth[line] > 0) == standing_in:
                    layer.pe[row] = min(probability + (1 - probability) * work.pe[line], 1.0)
                    layer.onward[row] = (1 - probability) * work.cost[line]
                    most = max(most, layer.pe[row] - layer.onward[row] / max(rules.limit, 1e-100))
                    layer.stops[row, 0] = source
                    for place in range(below.stops.shape[1]):
                        layer.stops[row, place + 1] = below.stops[work.row[line], place] if line else ANY
                    row += 1
        layer.first[source + 1], layer.chord[source] = row, most
    return True
