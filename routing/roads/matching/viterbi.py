"""Viterbi decoding with a beam: carry the likely paths from fix to fix, and read the best one backward."""

import numpy as np

from msr_core.arrays import Floats, Ints
from msr_core.compiling import kernel, subroutine
from routing.roads.matching.candidates import CANDIDATE, PieceIndex, Records, find_candidates
from routing.roads.matching.transitions import HYPOTHESIS, LABEL, PricedGraph, Search, search_step

# A link of a hypothesis's trail: an edge that it entered (`edge` >= 0), or the share at which it put a fix.
_LINK = np.dtype([("before", "i4"), ("edge", "i4"), ("share", "f4")])
# What became of a position: the row of the path that it lies on (-1 off the map), and whether a path led to it.
PLACE = np.dtype([("row", "i4"), ("share", "f4"), ("joined", "?")], align=True)
_LINKS_PER_POSITION = 16


def decode(
    graph: PricedGraph, index: PieceIndex, x: Floats, y: Floats, limit: Floats, beam_m: float
) -> tuple[Ints, Records]:
    """The edges of the likeliest path through some positions, and the `PLACE` of each on it.

    `limit` is the most that the step to a position may cost. Where it is 0, a new chain starts.
    """
    states = len(graph.states)
    heap = len(graph.turns) + states + 1
    search = Search(
        np.empty(states, HYPOTHESIS),
        np.empty(states, CANDIDATE),
        np.full(states, -1, np.int32),
        np.zeros(states, LABEL),
        np.empty(heap),
        np.empty(heap, np.int32),
    )
    places, paths = np.zeros(len(x), PLACE), [np.zeros(0, np.int32)]
    done, room = 0, _LINKS_PER_POSITION * len(x)
    while done < len(x):
        # Pages that are never written cost nothing. A chain that outgrows the room is decoded again.
        links, path = np.empty(room, _LINK), np.empty(room, np.int32)
        search.labels[:] = 0
        reached, rows = _decode(graph, index, search, x, y, limit, beam_m, links, path, places, done)
        row = places["row"][done:reached]
        row[row >= 0] += sum(map(len, paths))
        paths.append(path[:rows])
        done, room = reached, 2 * room
    return np.concatenate(paths), places


@kernel
def _decode(
    graph: PricedGraph,
    index: PieceIndex,
    search: Search,
    x: Floats,
    y: Floats,
    limit: Floats,
    beam_m: float,
    links: Records,
    path: Ints,
    places: Records,
    start: int,
) -> tuple[int, int]:
    """Decode chains from `start` while they fit in `links` and `path`. How many positions and rows are done."""
    live = used = trail = rows = 0
    for at in range(start, len(x) + 1):
        count, best = 0, np.inf
        if at < len(x):
            count = find_candidates(index, x[at], y[at], search.candidates, search.of_edge)
        if live and count and limit[at] > 0:
            best = search_step(
                graph, search, at + 1, live, x[at], y[at], limit[at], beam_m, index.price_per_m2
            )
        for position in range(count):
            search.of_edge[search.candidates[position].edge] = -1
        joined = count > 0 and best < limit[at]
        if not joined:
            if rows + used > len(path):
                return start, rows
            if live:
                rows = _read_back(links, trail, path, rows, places, at)
            start, used, best = at, 0, _begin(search.candidates, count)
        if at < len(x):
            places[at].row, places[at].joined = -1, joined
            live, used, trail = _extend(graph, search, count, joined, best, beam_m, links, used)
            if live < 0:
                return start, rows
    return len(x), rows


@subroutine
def _begin(candidates: Records, count: int) -> float:
    """Start a chain, where a candidate costs its own price alone. The least of them."""
    best = np.inf
    for position in range(count):
        candidate = candidates[position]
        candidate.total, candidate.state = candidate.price, candidate.edge
        best = min(best, candidate.total)
    return best


@subroutine
def _extend(
    graph: PricedGraph,
    search: Search,
    count: int,
    joined: bool,
    best: float,
    beam_m: float,
    links: Records,
    used: int,
) -> tuple[int, int, int]:
    """Make the candidates within the beam the hypotheses.

    How many there are (-1 if `links` is full), how many links are used, and the trail of the best.
    """
    live, least, best_trail = 0, np.inf, 0
    for position in range(count):
        candidate = search.candidates[position]
        if candidate.total > best + beam_m:
            continue
        if used + 2 > len(links):
            return -1, 0, 0
        # The links are written from the fix backward, each pointing at the next to be written.
        trail, came, edge = used, candidate.came, candidate.edge
        links[used].before, links[used].edge, links[used].share = used + 1, -1, candidate.share
        used += 1
        if not joined:
            links[used].before, links[used].edge = -1, edge
            used += 1
        else:
            while came >= 0:
                if used == len(links):
                    return -1, 0, 0
                links[used].before, links[used].edge = used + 1, edge
                used += 1
                edge, came = graph.states[came].edge, search.labels[came].came
            earlier = search.hypotheses[-1 - came]
            links[used - 1].before = earlier.trail
            if candidate.came < 0:
                links[trail].share = candidate.share = max(candidate.share, earlier.share)
        if candidate.total < least:
            least, best_trail = candidate.total, trail
        candidate.came = trail
    for position in range(count):
        candidate = search.candidates[position]
        if candidate.total <= best + beam_m:
            hypothesis = search.hypotheses[live]
            hypothesis.cost, hypothesis.share = candidate.total - best, candidate.share
            hypothesis.state, hypothesis.trail = candidate.state, candidate.came
            live += 1
    return live, used, best_trail


@subroutine
def _read_back(links: Records, trail: int, path: Ints, rows: int, places: Records, end: int) -> int:
    """Append a trail's edges to the path, and place the positions before `end` on them. The path's new length."""
    link = trail
    while link >= 0:
        rows += int(links[link].edge >= 0)
        link = links[link].before
    link, row = trail, rows - 1
    while link >= 0:
        if links[link].edge >= 0:
            path[row] = links[link].edge
            row -= 1
        else:
            end -= 1
            places[end].row, places[end].share = row, links[link].share
        link = links[link].before
    return rows
