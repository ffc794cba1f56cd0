"""Cut lines and edges at spots along them."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from msr_core.arrays import Floats, Ints, starts_of
from msr_core.projection import great_circle_m
from routing.roads.geometry import rounded
from routing.roads.network import EDGE_FIELDS, RoadNetwork


def part_of(line: Floats, start: float, end: float) -> Floats:
    """The (lat, lon) rows of a line between two fractions of its length."""
    run_m = np.concatenate([[0], np.cumsum(great_circle_m(*line[:-1].T, *line[1:].T))])
    start_m, end_m = start * run_m[-1], end * run_m[-1]
    ends = np.column_stack([np.interp([start_m, end_m], run_m, degrees) for degrees in line.T])
    return np.vstack([ends[:1], line[(start_m < run_m) & (run_m < end_m)], ends[1:]])


def split_edges(network: RoadNetwork, edges: Ints, fractions: Floats) -> tuple[RoadNetwork, Ints]:
    """Add a node at each spot, on the edge and on its twin. Old nodes keep their numbers.

    The spots are distinct, strictly within their edges, and on the first of two twins.
    """
    nodes = network.node_count + np.arange(len(edges))
    places = np.empty((len(edges), 2))
    parts: list[tuple[int, int, int, int, float]] = []
    lines = []
    for edge in np.unique(edges).tolist():
        spots = np.flatnonzero(edges == edge)
        spots = spots[np.argsort(fractions[spots])]
        stops = [network.source[edge], *nodes[spots], network.target[edge]]
        for step, (start, end) in enumerate(pairwise([0.0, *fractions[spots], 1.0])):
            line = rounded(part_of(network.line(edge), start, end))
            if step:
                places[spots[step - 1]] = line[0]
            number, twin = network.edge_count + len(parts), int(network.twin[edge])
            parts.append((edge, stops[step], stops[step + 1], number + 1 if twin >= 0 else -1, end - start))
            lines.append(line)
            if twin >= 0:
                parts.append((twin, stops[step + 1], stops[step], number, end - start))
                lines.append(line[::-1])
    if not parts:
        return network, nodes
    parent, source, target, twins, share = map(np.array, zip(*parts, strict=True))
    added = {field: getattr(network, field)[parent] for field in EDGE_FIELDS}
    added |= {"source": source, "target": target, "twin": twins}
    added |= {field: added[field] * share for field in ("length_m", "free_flow_s")}
    shape, counts = np.vstack(lines), np.append(np.diff(network.shape_start), [len(line) for line in lines])
    joined: dict[str, Any] = {}
    for field, values in added.items():
        old = getattr(network, field)
        joined[field] = np.append(old, values.astype(old.dtype))
    whole = replace(
        network,
        **joined,
        lat=np.append(network.lat, places[:, 0]),
        lon=np.append(network.lon, places[:, 1]),
        shape_start=starts_of(counts),
        shape_lat=np.append(network.shape_lat, shape[:, 0]),
        shape_lon=np.append(network.shape_lon, shape[:, 1]),
    )
    return whole.with_edges(np.setdiff1d(np.arange(whole.edge_count), parent)), nodes
