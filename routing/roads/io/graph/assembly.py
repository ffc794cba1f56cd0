"""Put the directed stretches of road that a reader found together into a network."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from msr_core.arrays import Ints, starts_of
from msr_core.projection import METRES_PER_DEGREE, great_circle_m
from routing.roads.errors import RoadsError
from routing.roads.geometry import Bounds, rounded
from routing.roads.io.context import Pickups
from routing.roads.io.graph.expansion import as_words, expand
from routing.roads.io.graph.parts import fleets_part
from routing.roads.io.graph.pruning import prune, turn_table
from routing.roads.io.links import Link, Streets
from routing.roads.network import RoadNetwork

# An edge of no length would have no speed and no direction.
SHORTEST_EDGE_M = 0.01
# The two directions of one road may differ in length by this much in a converted file.
_TWIN_TOLERANCE_M = 1.0
# Nodes are numbered in bands of this height, so that a search finds its neighbours close by in memory.
_BAND_M = 500.0


def assemble(
    streets: Streets, origin: str, bounds: Bounds | None, pickups: Pickups | None, counts: Counter[str]
) -> RoadNetwork:
    """The fleet's strongly connected part of the links that touch `bounds`. Errors name the `origin`."""
    links = streets.links
    if not links:
        raise RoadsError(
            f"{origin} has no road that a taxi may drive. Use a map with the city's streets: ways with a "
            "`highway` tag, and their nodes."
        )
    numbers: dict[Hashable, int] = {}
    network = _network(links, numbers)
    if not (np.abs(network.shape_lat).max() <= 90 and np.abs(network.shape_lon).max() <= 180):
        raise RoadsError(
            f"{origin} has coordinates that are not degrees. Save it in WGS84, or name its `crs` in the file."
        )
    wanted = np.ones(network.edge_count, bool)
    if bounds:
        inside = bounds.holds(network.shape_lat, network.shape_lon)
        wanted = np.logical_or.reduceat(inside, network.shape_start[:-1])
        if not wanted.any():
            raise elsewhere(origin, bounds, network.bounds)
    closed = as_words(link.closed_hours for link in links)
    gates = as_words(streets.gates.get(node, 0) for node in numbers)
    turns = expand(network, streets.restrictions, closed, gates)
    turns = prune(turns, wanted, closed, partial(fleets_part, network, pickups, counts))
    if not len(turns.state):
        raise RoadsError(
            f"{origin} has no roads that join up: none leads back to its start. Use a larger map."
        )
    edges = np.unique(turns.edge[turns.state])
    network = _renumbered(network, edges)
    edges = edges[np.argsort(network.source[edges], kind="stable")]
    table = turn_table(turns, edges, closed)
    counts["edges_cut_off"] = int(wanted.sum()) - len(edges)
    counts["edges_closed_at_times"] = len(table.timed_edges)
    return replace(network.with_edges(edges), turns=table)


def elsewhere(origin: str, wanted: Bounds, covered: Bounds) -> RoadsError:
    """The error for a map of another place."""
    return RoadsError(
        f"{origin} has no road within {wanted}: it covers {covered}. Use a map of the city where the cabs "
        "drove, and check that their latitude and longitude are not swapped."
    )


def _network(links: Sequence[Link], numbers: dict[Hashable, int]) -> RoadNetwork:
    """An edge for each link, in their order. The `numbers` of the nodes are filled in."""
    source = np.array([numbers.setdefault(link.source, len(numbers)) for link in links], np.int32)
    target = np.array([numbers.setdefault(link.target, len(numbers)) for link in links], np.int32)
    names = {"": 0}
    name = np.array([names.setdefault(link.name, len(names)) for link in links], np.int32)
    start = starts_of(np.array([len(link.lat) for link in links]))
    shape_lat = rounded(np.fromiter(chain.from_iterable(link.lat for link in links), np.float64))
    shape_lon = rounded(np.fromiter(chain.from_iterable(link.lon for link in links), np.float64))
    lat, lon = np.empty(len(numbers)), np.empty(len(numbers))
    for nodes, points in ((source, start[:-1]), (target, start[1:] - 1)):
        lat[nodes], lon[nodes] = shape_lat[points], shape_lon[points]
    steps = np.append(great_circle_m(shape_lat[:-1], shape_lon[:-1], shape_lat[1:], shape_lon[1:]), 0)
    steps[start[1:] - 1] = 0
    given = np.array([link.length_m for link in links])
    length_m = np.where(np.isfinite(given) & (given > 0), given, np.add.reduceat(steps, start[:-1]))
    length_m = np.maximum(length_m, SHORTEST_EDGE_M)
    return RoadNetwork(
        lat=lat,
        lon=lon,
        source=source,
        target=target,
        twin=_twins(links, length_m.tolist()),
        length_m=length_m,
        free_flow_s=3.6 * length_m / np.array([link.kmh for link in links]),
        road_class=np.array([link.road_class for link in links], np.int8),
        off_ground=np.array([link.off_ground for link in links]),
        name=name,
        names=tuple(names),
        shape_start=start,
        shape_lat=shape_lat,
        shape_lon=shape_lon,
    )


def _twins(links: Sequence[Link], length_m: list[float]) -> Ints:
    twin = [-1] * len(links)
    single: dict[tuple[Hashable, Hashable], list[int]] = {}
    for edge, link in enumerate(links):
        if not link.two_way:
            continue
        others = single.get((link.target, link.source), [])
        alike = [other for other in others if abs(length_m[other] - length_m[edge]) <= _TWIN_TOLERANCE_M]
        if alike:
            # Two roads of one length may join the same junctions, as the halves of a crescent do.
            other = next(
                (e for e in alike if (links[e].lat[1], links[e].lon[1]) == (link.lat[-2], link.lon[-2])),
                alike[0],
            )
            others.remove(other)
            twin[edge], twin[other] = other, edge
        else:
            single.setdefault((link.source, link.target), []).append(edge)
    return np.array(twin, np.int32)


def _renumbered(network: RoadNetwork, edges: Ints) -> RoadNetwork:
    nodes = np.unique(network.source[edges])
    band = np.floor(network.lat[nodes] * METRES_PER_DEGREE / _BAND_M)
    nodes = nodes[np.lexsort((network.lat[nodes], network.lon[nodes], band))]
    number = np.zeros(network.node_count, np.int32)
    number[nodes] = np.arange(len(nodes))
    names = np.union1d([0], network.name[edges])
    return replace(
        network,
        lat=network.lat[nodes],
        lon=network.lon[nodes],
        source=number[network.source],
        target=number[network.target],
        name=np.searchsorted(names, network.name).astype(np.int32),
        names=tuple(network.names[name] for name in names),
    )
