"""Read OpenStreetMap PBF."""

import math
from pathlib import Path
from typing import Any

import osmium

from routing.roads.geometry import Bounds
from routing.roads.io.extract import Extract, Member, Node, Relation
from routing.roads.io.tags.access import NODE_KEYS


def read_pbf(path: Path, bounds: Bounds | None) -> Extract:
    """The objects of a file."""
    # An absolute path cannot be taken for a URL, which osmium would fetch.
    file = osmium.io.File(str(path.resolve()), "pbf")
    if not osmium.FileProcessor(file, osmium.osm.NOTHING).header.has_multiple_object_versions:
        # osmium's index of positions spares Python most nodes. But it knows nothing of versions or of an
        # editor's negative ids, and it wipes out positions that the ways bring along.
        extract = _read(file, bounds, indexed=True)
        nodes = [node for way in extract.ways.values() for node in way.nodes]
        located = extract.covered or any(not math.isnan(node[1]) for node in nodes)
        if located and not extract.counts.total() and all(node[0] > 0 for node in nodes):
            return extract
    return _read(file, bounds, indexed=False)


def _read(file: osmium.io.File, bounds: Bounds | None, *, indexed: bool) -> Extract:
    extract = Extract(bounds)
    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
    others: Any = osmium.FileProcessor(file, osmium.osm.WAY | osmium.osm.RELATION)
    if indexed:
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        nodes.with_filter(locations).with_filter(osmium.filter.KeyFilter(*NODE_KEYS))
        others.with_filter(locations)
    for node in nodes:
        extract.add_node(_node(node.id, node.location), node.version, dict(node.tags), dead=node.deleted)
    for each in others:
        # Copying tags is slow, and most ways are buildings.
        tags = dict(each.tags) if "highway" in each.tags or each.is_relation() else {}
        if each.is_way():
            line = (_node(node.ref, node.location) for node in each.nodes) if tags else ()
            extract.add_way(each.id, each.version, tags, line, dead=each.deleted)
        else:
            members = [Member(member.type, member.ref, member.role) for member in each.members]
            extract.add_relation(each.id, each.version, Relation(tags, members), dead=each.deleted)
    return extract


def _node(ref: int, location: osmium.osm.Location) -> Node:
    return (ref, location.lat, location.lon) if location.valid() else (ref, math.nan, math.nan)
