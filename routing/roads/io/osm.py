"""Read OpenStreetMap XML and PBF."""

from functools import cache
from pathlib import Path

import osmium

from routing.roads.geometry import Bounds
from routing.roads.io.assembly import Link, elsewhere
from routing.roads.io.tags import HIGHWAYS, blocks, road_of
from routing.roads.io.ways import Node, Way, links_of


def osm_links(path: Path, form: str, origin: str, bounds: Bounds | None) -> list[Link]:
    """The roads of an uncompressed file of the form `osm` or `pbf` that touch `bounds`."""
    # An absolute path cannot be taken for a URL, which osmium would fetch.
    file = osmium.io.File(str(path.resolve()), form)
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    # Nodes get a pass of their own, because Overpass may write them after the ways.
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    barriers = {n.id for n in nodes.with_filter(osmium.filter.KeyFilter("barrier")) if blocks(dict(n.tags))}

    @cache
    def drawn() -> dict[int, Node]:
        """Nodes made in an editor have negative ids, which osmium's index does not hold."""
        return {
            node.id: (node.id, node.lat, node.lon)
            for node in osmium.FileProcessor(file, osmium.osm.NODE)
            if isinstance(node, osmium.osm.Node) and node.id < 0 and node.location.valid()
        }

    highways = osmium.filter.TagFilter(*(("highway", highway) for highway in HIGHWAYS))
    ways, covered = [], None
    for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(highways).with_filter(locations):
        if not isinstance(way, osmium.osm.Way) or way.deleted or not (road := road_of(dict(way.tags))):
            continue
        line = [
            (n.ref, n.lat, n.lon) if n.location.valid() else drawn().get(n.ref) if n.ref < 0 else None
            for n in way.nodes
        ]
        if not any(line):
            continue
        box = _box([node for node in line if node])
        covered = _union(covered or box, box)
        if bounds is None or _overlap(box, bounds):
            ways.append(Way(road, line))
    if bounds and covered and not ways:
        raise elsewhere(origin, bounds, covered)
    return links_of(ways, barriers)


def _box(nodes: list[Node]) -> Bounds:
    _, lat, lon = zip(*nodes, strict=True)
    return Bounds(min(lon), min(lat), max(lon), max(lat))


def _union(a: Bounds, b: Bounds) -> Bounds:
    return Bounds(min(a.west, b.west), min(a.south, b.south), max(a.east, b.east), max(a.north, b.north))


def _overlap(a: Bounds, b: Bounds) -> bool:
    return a.west <= b.east and b.west <= a.east and a.south <= b.north and b.south <= a.north
