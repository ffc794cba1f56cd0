"""Find the edges that cabs most likely drove between pairs of positions."""

from typing import NamedTuple

import numpy as np

from msr_core.arrays import Floats, Ints, least_of_each, starts_of
from msr_core.compiling import allocating_kernel
from msr_core.threads import batches, in_threads
from routing.roads.locate.snapping import Snapper
from routing.roads.paths.heap import drop_least, push

_BATCH = 2048
# Fixes this close together share one look-up. It is 11 m or less, finer than GPS among buildings.
_STEP_DEGREES = 1e-4
_LOOKUPS = 4096


class Spots(NamedTuple):
    """The spots on directed edges where each position may be: those from `first` up to `last`."""

    first: Ints
    last: Ints
    edge: Ints
    fraction: Floats
    offset_m: Floats
    """How much farther from the position than the nearest spot."""


class Matches(NamedTuple):
    """The share of an edge that an observation drove, for every such pair."""

    observation: Ints
    edge: Ints
    share: Floats


def moving_spots(snapper: Snapper, lat: Floats, lon: Floats, *, reach_m: float, slack_m: float) -> Spots:
    """Every road within reach and almost as near as the nearest: a moving cab may be on a motorway too."""
    row, column = (np.round(degrees / _STEP_DEGREES) for degrees in (lat, lon))
    _, sample, place = np.unique(row * (720 / _STEP_DEGREES) + column, return_index=True, return_inverse=True)
    lat, lon, flat = row[sample] * _STEP_DEGREES, column[sample] * _STEP_DEGREES, snapper.grid.flat

    def look(batch: slice) -> tuple[Ints, Ints, Floats, Floats]:
        near = snapper.grid.near(lat[batch], lon[batch], reach_m)
        nearest_m = np.full(_LOOKUPS, np.inf)
        np.minimum.at(nearest_m, near.position, near.distance_m)
        offset_m = near.distance_m - nearest_m[near.position]
        pair = near.position * flat.network.edge_count + flat.edge[near.piece]
        kept = np.flatnonzero(offset_m <= slack_m)
        kept = kept[np.argsort(pair[kept], kind="stable")]
        kept = kept[least_of_each(pair[kept], offset_m[kept])]
        piece = near.piece[kept]
        return (
            near.position[kept] + batch.start,
            flat.edge[piece],
            flat.fraction(piece, near.share[kept]),
            offset_m[kept],
        )

    spots = _both_ways(
        snapper,
        len(lat),
        *map(np.concatenate, zip(*in_threads(look, batches(len(lat), _LOOKUPS)), strict=True)),
    )
    return spots._replace(first=spots.first[place], last=spots.last[place])


def standing_spots(snapper: Snapper, lat: Floats, lon: Floats, *, reach_m: float) -> Spots:
    """The street of each position within reach, as a query would be snapped to it."""
    snaps = snapper.snap(lat, lon)
    found = np.flatnonzero(snaps.distance_m <= reach_m)
    return _both_ways(
        snapper, len(lat), found, snaps.edge[found], snaps.fraction[found], np.zeros(len(found))
    )


def _both_ways(
    snapper: Snapper, count: int, position: Ints, edge: Ints, fraction: Floats, offset_m: Floats
) -> Spots:
    edges = np.column_stack([edge, snapper.network.twin[edge]]).ravel()
    real = edges >= 0
    starts = starts_of(np.bincount(position.repeat(2)[real], minlength=count))
    fractions = np.column_stack([fraction, 1 - fraction]).ravel()
    return Spots(
        starts[:-1], starts[1:], edges[real].astype(np.int64), fractions[real], offset_m.repeat(2)[real]
    )


def match(
    snapper: Snapper, spots: Spots, edge_s: Floats, most_s: Floats, *, offset_s_per_m: float
) -> Matches:
    """The fastest way of each observation, if there is one within its `most_s`.

    The positions of `spots` are the observations' starts, and then their ends.
    """
    network, count = snapper.network, len(most_s)
    x, y = snapper.grid.flat.plane.offsets(network.lat, network.lon)
    # The search is steered by the straight line at a pace that hardly any road beats.
    pace = float(np.quantile(edge_s / network.length_m, 0.005))
    graph = (
        network.first_edge,
        network.source.astype(np.int64),
        network.target.astype(np.int64),
        edge_s,
        x * pace,
        y * pace,
    )
    ranges = np.column_stack(
        [spots.first[:count], spots.last[:count], spots.first[count:], spots.last[count:]]
    )
    offset_s = spots.offset_m * offset_s_per_m

    def work(batch: slice) -> tuple[Ints, Ints, Floats]:
        found = np.array(_match(*graph, spots.edge, spots.fraction, offset_s, ranges[batch], most_s[batch]))
        observation, edge, share = found.reshape(-1, 3).T
        return observation.astype(np.int64) + batch.start, edge.astype(np.int64), share

    return Matches(*map(np.concatenate, zip(*in_threads(work, batches(count, _BATCH)), strict=True)))


@allocating_kernel
def _match(
    first_edge: Ints,
    source: Ints,
    target: Ints,
    edge_s: Floats,
    x_s: Floats,
    y_s: Floats,
    spot_edge: Ints,
    fraction: Floats,
    offset_s: Floats,
    ranges: Ints,
    most_s: Floats,
) -> Floats:
    """A* from any start spot to any end spot. Rows of observation, edge and share."""
    nodes = len(x_s)
    cost, came = np.empty(nodes), np.empty(nodes, np.int64)
    # These hold the number of the last observation that touched a node, which spares clearing them.
    seen, done, wanted = np.full(nodes, -1), np.full(nodes, -1), np.full(nodes, -1)
    keys, items = (
        np.empty(len(source) + len(spot_edge) + 1),
        np.empty(len(source) + len(spot_edge) + 1, np.int32),
    )
    rows, used = np.empty((nodes + 2, 3)), 0
    for trip in range(len(ranges)):
        start_first, start_last, end_first, end_last = ranges[trip]
        if start_first == start_last or end_first == end_last:
            continue
        goal, spread_s = source[spot_edge[end_first]], 0.0
        for end in range(end_first, end_last):
            node = source[spot_edge[end]]
            wanted[node] = trip
            spread_s = max(spread_s, np.sqrt((x_s[node] - x_s[goal]) ** 2 + (y_s[node] - y_s[goal]) ** 2))
        best, best_end, same_edge_start, size = most_s[trip], -1, -1, 0
        for start in range(start_first, start_last):
            edge = spot_edge[start]
            for end in range(end_first, end_last):
                total = offset_s[start] + (fraction[end] - fraction[start]) * edge_s[edge] + offset_s[end]
                if spot_edge[end] == edge and fraction[end] >= fraction[start] and total < best:
                    best, best_end, same_edge_start = total, end, start
            node, total = target[edge], offset_s[start] + (1 - fraction[start]) * edge_s[edge]
            if seen[node] != trip or total < cost[node]:
                seen[node], cost[node], came[node] = trip, total, -1 - start
                left_s = np.sqrt((x_s[node] - x_s[goal]) ** 2 + (y_s[node] - y_s[goal]) ** 2)
                push(keys, items, size, total + left_s, node)
                size += 1
        while size and keys[0] - spread_s < best:
            here = items[0]
            size -= 1
            drop_least(keys, items, size)
            if done[here] == trip:
                continue
            done[here] = trip
            if wanted[here] == trip:
                for end in range(end_first, end_last):
                    total = cost[here] + fraction[end] * edge_s[spot_edge[end]] + offset_s[end]
                    if source[spot_edge[end]] == here and total < best:
                        best, best_end, same_edge_start = total, end, -1
            for edge in range(first_edge[here], first_edge[here + 1]):
                node, total = target[edge], cost[here] + edge_s[edge]
                if seen[node] != trip or (total < cost[node] and done[node] != trip):
                    seen[node], cost[node], came[node] = trip, total, edge
                    left_s = np.sqrt((x_s[node] - x_s[goal]) ** 2 + (y_s[node] - y_s[goal]) ** 2)
                    push(keys, items, size, total + left_s, node)
                    size += 1
        if best_end < 0:
            continue
        if used + nodes + 2 > len(rows):
            rows = np.concatenate((rows, rows))
        edge, share = spot_edge[best_end], fraction[best_end]
        arrived = same_edge_start >= 0
        if arrived:
            share -= fraction[same_edge_start]
        while True:
            rows[used, 0], rows[used, 1], rows[used, 2] = trip, edge, share
            used += 1
            if arrived:
                break
            edge, share = came[source[edge]], 1.0
            if edge < 0:
                edge, share, arrived = spot_edge[-1 - edge], 1 - fraction[-1 - edge], True
    return rows[:used]
