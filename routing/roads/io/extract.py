"""Gather OpenStreetMap objects, in any order and from any format, keeping the latest live version of each."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from routing.roads.geometry import Bounds
from routing.roads.io.tags.access import NODE_KEYS
from routing.roads.io.tags.conditions import Tags
from routing.roads.io.tags.restrictions import is_restriction
from routing.roads.io.tags.roads import HIGHWAYS

Node = tuple[int, float, float]
"""An id, a latitude and a longitude, which are NaN where they are not known."""


class Way(NamedTuple):
    """A highway and its nodes, in order."""

    tags: Tags
    nodes: Sequence[Node]


class Member(NamedTuple):
    """An object in a relation. Its `kind` is `n`, `w` or `r`."""

    kind: str
    ref: int
    role: str


class Relation(NamedTuple):
    """A turn restriction."""

    tags: Tags
    members: Sequence[Member]


class Extract:
    """The objects that bear on driving within some bounds.

    A file may hold an object twice: merged extracts and Overpass repeat it, and a history has all its versions.
    """

    def __init__(self, bounds: Bounds | None = None) -> None:
        self.bounds = bounds
        self.covered: Bounds | None = None
        """The box around the roads that lie outside the bounds."""
        self.ways: dict[int, Way] = {}
        self.relations: dict[int, Relation] = {}
        self.node_tags: dict[int, Tags] = {}
        """Of the nodes that may stop a taxi. Filled by `locate`."""
        self.versions: dict[str, dict[int, int]] = {"way": {}, "relation": {}}
        """Of every way and relation met, kept or not."""
        self.counts: Counter[str] = Counter()
        # Most nodes of a file are on no road, which only its end tells. So they wait in little memory.
        self._ids, self._node_versions, self._degrees = array("q"), array("q"), array("d")
        self._tagged: dict[tuple[int, int], Tags] = {}
        self._unnumbered: dict[tuple[float, float], int] = {}

    def add_node(self, node: Node, version: int, tags: Tags, *, dead: bool = False) -> None:
        """Take a node. A way breaks off at a dead one."""
        self._ids.append(node[0])
        self._node_versions.append(version)
        self._degrees.extend((math.inf, math.inf) if dead else node[1:])
        if dead:
            self.counts["deleted_objects"] += 1
        elif tags and any(key in tags for key in NODE_KEYS):
            self._tagged[node[0], version] = tags

    def add_way(
        self, ref: int, version: int, tags: Tags, nodes: Iterable[Node], *, dead: bool = False
    ) -> None:
        """Take a way, whose nodes may bring their own positions."""
        if not self._replaces("way", ref, version, dead, bare=not tags):
            return
        self.ways.pop(ref, None)
        if not dead and tags.get("highway") in HIGHWAYS and not self._outside(line := list(nodes)):
            self.ways[ref] = Way(tags, line)

    def add_relation(self, ref: int, version: int, relation: Relation, *, dead: bool = False) -> None:
        """Take a relation."""
        if self._replaces("relation", ref, version, dead, bare=not relation.tags):
            self.relations.pop(ref, None)
            if not dead and is_restriction(relation.tags):
                self.relations[ref] = relation

    def add_element(self, element: Mapping[str, Any]) -> None:
        """Take an object as Overpass writes it in JSON."""
        kind, ref, version = element["type"], int(element["id"]), int(element.get("version", 0))
        tags, dead = element.get("tags", {}), element.get("visible") is False
        if kind == "node":
            self.add_node(self.node(ref, element), version, tags, dead=dead)
        elif kind == "way":
            refs, places = element.get("nodes"), element.get("geometry")
            pairs = zip(refs or [None] * len(places or ()), places or [None] * len(refs or ()), strict=True)
            self.add_way(ref, version, tags, (self.node(node, at or {}) for node, at in pairs), dead=dead)
        elif kind == "relation":
            members = [Member(m["type"][:1], int(m["ref"]), m["role"]) for m in element.get("members", ())]
            self.add_relation(ref, version, Relation(tags, members), dead=dead)

    def node(self, ref: int | str | None, place: Mapping[str, Any]) -> Node:
        """A node from its id and its `lat` and `lon`. Where Overpass leaves out ids, ways meet by position."""
        lat, lon = float(place.get("lat", math.nan)), float(place.get("lon", math.nan))
        if ref is None:
            ref = self._unnumbered.setdefault((lat, lon), len(self._unnumbered) - 2**62)
        return int(ref), lat, lon

    def locate(self) -> None:
        """Once all is added: give the ways the positions of their nodes, and keep those that touch the bounds."""
        ids, versions = np.array(self._ids), np.array(self._node_versions)
        degrees = np.array(self._degrees).reshape(-1, 2)
        used = np.fromiter((node[0] for way in self.ways.values() for node in way.nodes), np.int64)
        rows = np.flatnonzero(np.isin(ids, used))
        rows = rows[np.argsort(versions[rows], kind="stable")]
        latest = dict(zip(ids[rows].tolist(), versions[rows].tolist(), strict=True))
        self.node_tags = {
            ref: tags for (ref, version), tags in self._tagged.items() if latest.get(ref) == version
        }
        rows = rows[~np.isnan(degrees[rows, 0])]
        known = np.where(np.isinf(degrees[rows]), np.nan, degrees[rows])
        nodes = {node[0]: node for node in zip(ids[rows].tolist(), *known.T.tolist(), strict=True)}
        located = ((ref, way.tags, [nodes.get(n[0], n) for n in way.nodes]) for ref, way in self.ways.items())
        self.ways = {ref: Way(tags, line) for ref, tags, line in located if not self._outside(line)}

    def _replaces(self, kind: str, ref: int, version: int, dead: bool, *, bare: bool) -> bool:
        """Whether an object takes the place of any copy met before. `out skel` repeats one without its tags."""
        before = self.versions[kind].get(ref)
        self.counts["deleted_objects"] += dead
        if before is not None:
            self.counts["superseded_objects"] += bool(before and version and before != version)
            if version < before or (version == before and bare and not dead):
                return False
        self.versions[kind][ref] = version
        return True

    def _outside(self, line: Sequence[Node]) -> bool:
        if self.bounds is None or not (known := [node for node in line if not math.isnan(node[1])]):
            return False
        _, lat, lon = zip(*known, strict=True)
        box = Bounds(min(lon), min(lat), max(lon), max(lat))
        if box.overlaps(self.bounds):
            return False
        self.covered = box.union(self.covered or box)
        return True
