"""Name places by their streets."""

import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from routing.roads.locate.grid import Grid
from routing.roads.network import RoadNetwork


class _Street(NamedTuple):
    name: str
    nodes: set[int]


def name_nodes(network: RoadNetwork, nodes: ArrayLike, *, reach_m: float = 150.0) -> list[str]:
    """Each node's street and the nearest within reach that meets it, as in "Market Street & 5th Street".

    Of streets that meet at the node, the larger comes first. Where none meets it, the next nearest is joined
    by "near". A node of -1, or with no name near, gets "".
    """
    nodes = np.asarray(nodes, np.int64).reshape(-1)
    grid = Grid.of(network)
    near = grid.near(network.lat[nodes], network.lon[nodes], reach_m)
    edge, node = grid.flat.edge[near.piece], nodes[near.position]
    touching = (network.source[edge] == node) | (network.target[edge] == node)
    usable = (node >= 0) & (network.name[edge] > 0) & ~network.motorway[edge]
    usable &= touching | ~network.off_ground[edge]
    order = np.lexsort((network.name[edge], network.road_class[edge], near.distance_m.round(), ~touching))
    order = order[usable[order]]
    found: list[dict[str, _Street]] = [{} for _ in nodes]
    for position, each in zip(near.position[order].tolist(), edge[order].tolist(), strict=True):
        name = network.names[network.name[each]]
        street = found[position].setdefault(_spelling(name), _Street(name, set()))
        street.nodes.update((network.source[each], network.target[each]))
    return [_joined(*streets.values()) if streets else "" for streets in found]


def _joined(own: _Street, *others: _Street) -> str:
    for other in others:
        if own.nodes & other.nodes:
            return f"{own.name} & {other.name}"
    return f"{own.name} near {others[0].name}" if others else own.name


def _spelling(name: str) -> str:
    """Maps spell one street with and without its accents and capitals."""
    return "".join(
        char for char in unicodedata.normalize("NFD", name.casefold()) if not unicodedata.combining(char)
    )
