"""Name places by their streets."""

import unicodedata
from typing import NamedTuple

import numpy as np

from routing.roads.locate.grid import Grid
from routing.roads.paths.path import Spots

# Coordinates are kept to about a centimetre.
_TOUCHING_M = 0.05


class _Street(NamedTuple):
    name: str
    nodes: set[int]


def name_spots(grid: Grid, spots: Spots, *, reach_m: float = 150.0) -> list[str]:
    """Each spot's street and the nearest within reach that meets it, as in "Market Street & 5th Street".

    Of streets that meet at the spot, the larger comes first. Where none meets it, the next nearest is joined
    by "near". A spot with no name near gets "".
    """
    network = grid.flat.network
    lat, lon = np.array([spots.place(network, row) for row in range(len(spots.edge))]).T
    near = grid.near(lat, lon, reach_m)
    edge, touching = grid.flat.edge[near.piece], near.distance_m < _TOUCHING_M
    usable = (network.name[edge] > 0) & ~network.motorway[edge] & (touching | ~network.off_ground[edge])
    order = np.lexsort((network.name[edge], network.road_class[edge], near.distance_m.round(), ~touching))
    order = order[usable[order]]
    found: list[dict[str, _Street]] = [{} for _ in lat]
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
