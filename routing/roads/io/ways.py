"""Cut OpenStreetMap ways into links at their junctions."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from routing.roads.io.assembly import Link
from routing.roads.io.tags import Road

Node = tuple[int, float, float]
"""An id, a latitude and a longitude."""


class Way(NamedTuple):
    """A road and its nodes, in order. A node that a clipped extract lacks is None."""

    road: Road
    nodes: Sequence[Node | None]


def links_of(ways: Sequence[Way], barriers: Collection[int]) -> list[Link]:
    """A link for each open direction between junctions. A road ends at a missing node or a barrier."""
    uses = Counter(node[0] for way in ways for node in way.nodes if node)
    links = []
    for number, (road, nodes) in enumerate(ways):
        for part, stretch in enumerate(_stretches(nodes, uses, barriers)):
            ids, lat, lon = zip(*stretch, strict=True)
            # Each side of a barrier gets a node of its own, so that both can be reached and neither crossed.
            first, last = ((end, number, part) if end in barriers else end for end in (ids[0], ids[-1]))
            two_way = bool(road.forward_kmh and road.backward_kmh)
            if road.forward_kmh:
                links.append(Link(first, last, lat, lon, *road[:3], road.forward_kmh, two_way))
            if road.backward_kmh:
                links.append(Link(last, first, lat[::-1], lon[::-1], *road[:3], road.backward_kmh, two_way))
    return links


def _stretches(
    nodes: Sequence[Node | None], uses: Counter[int], barriers: Collection[int]
) -> Iterator[list[Node]]:
    stretch: list[Node] = []
    for node in (*nodes, None):
        if node and stretch and node == stretch[-1]:
            continue
        if node:
            stretch.append(node)
        if node is None or uses[node[0]] > 1 or node[0] in barriers:
            if len(stretch) > 1:
                yield stretch
            stretch = [node] if node else []
