"""Cut OpenStreetMap ways into links at their junctions."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterator, Sequence

from routing.roads.io.extract import Extract, Node
from routing.roads.io.links import Link, Streets
from routing.roads.io.relations import restrictions_of
from routing.roads.io.tags.access import node_minutes
from routing.roads.io.tags.conditions import ALL_HOURS, Calendar, closed_hours
from routing.roads.io.tags.roads import road_of


def streets_of(extract: Extract, calendar: Calendar) -> Streets:
    """A link for each open direction between junctions. A road ends at a missing node or a barrier."""
    roads = {ref: road for ref, way in extract.ways.items() if (road := road_of(way.tags, calendar))}
    uses = Counter(node[0] for ref in roads for node in extract.ways[ref].nodes)
    gates: dict[Hashable, int] = {
        node: hours
        for node, tags in extract.node_tags.items()
        if node in uses and (hours := closed_hours(node_minutes(tags, calendar)))
    }
    links: list[Link] = []
    links_of_way = {}
    for ref, road in roads.items():
        before = len(links)
        for part, stretch in enumerate(_stretches(extract.ways[ref].nodes, uses, gates)):
            ids, lat, lon = zip(*stretch, strict=True)
            # Each side of a barrier gets a node of its own, so that both can be reached and neither crossed.
            first, last = (
                (end, ref, part) if gates.get(end) == ALL_HOURS else end for end in (ids[0], ids[-1])
            )
            two_way = bool(road.forward and road.backward)
            if road.forward:
                links.append(Link(first, last, lat, lon, *road[:3], *road.forward, two_way))
            if road.backward:
                links.append(Link(last, first, lat[::-1], lon[::-1], *road[:3], *road.backward, two_way))
        links_of_way[ref] = range(before, len(links))
    return Streets(links, restrictions_of(extract, links, links_of_way, calendar), gates)


def _stretches(
    nodes: Sequence[Node], uses: Counter[int], gates: Collection[Hashable]
) -> Iterator[list[Node]]:
    stretch: list[Node] = []
    for node in nodes:
        if stretch and node[0] == stretch[-1][0]:
            continue
        known = not math.isnan(node[1] + node[2])
        if known:
            stretch.append(node)
        if not known or uses[node[0]] > 1 or node[0] in gates:
            if len(stretch) > 1:
                yield stretch
            stretch = [node] if known else []
    if len(stretch) > 1:
        yield stretch
