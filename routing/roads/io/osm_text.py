"""Read OpenStreetMap XML and Overpass JSON, with what editors and Overpass add, and osmium would drop."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.parsers import expat

from routing.roads.geometry import Bounds
from routing.roads.io.extract import Extract, Member, Node, Relation


class IncompleteAnswerError(ValueError):
    """Overpass gave up partway, and sent what it had with a remark."""


def check_remark(remark: str) -> None:
    """Raise IncompleteAnswerError unless a remark of Overpass is only advice."""
    if any(word in remark.lower() for word in ("error", "timed out", "out of memory")):
        raise IncompleteAnswerError(f"Overpass remarked {' '.join(remark.split())[:200]!r}")


def elements_of(answer: bytes) -> list[Mapping[str, Any]]:
    """The objects in a whole answer of Overpass. Raises ValueError for anything else."""
    parsed = json.loads(answer)
    if not isinstance(parsed, dict) or not isinstance(elements := parsed.get("elements"), list):
        raise ValueError("it has no list of elements")
    check_remark(str(parsed.get("remark", "")))
    return elements


def read_json(path: Path, bounds: Bounds | None) -> Extract:
    """The objects of a saved answer of Overpass."""
    extract = Extract(bounds)
    for element in elements_of(path.read_bytes()):
        extract.add_element(element)
    return extract


def read_xml(path: Path, bounds: Bounds | None) -> Extract:
    """The objects of an uncompressed file. Raises ValueError if it is not sound."""
    reader = _XmlReader(Extract(bounds))
    try:
        with path.open("rb") as stream:
            reader.parser.ParseFile(stream)
    except expat.ExpatError as error:
        raise ValueError(error) from error
    return reader.extract


class _XmlReader:
    def __init__(self, extract: Extract) -> None:
        self.extract, self.parser = extract, expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._object: dict[str, str] = {}
        self._tags: dict[str, str] = {}
        self._nodes: list[dict[str, str]] = []
        self._members: list[Member] = []
        self._remark: list[str] = []
        # An augmented diff of Overpass holds each object as it was, in <old>, and the deleted ones too.
        self._old = self._deleting = False

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "nd":
            self._nodes.append(attributes)
        elif name == "tag":
            self._tags[attributes["k"]] = attributes.get("v", "")
        elif name in ("node", "way", "relation"):
            self._object, self._tags, self._nodes, self._members = attributes, {}, [], []
        elif name == "member":
            self._members.append(
                Member(attributes["type"][:1], int(attributes["ref"]), attributes.get("role", ""))
            )
        elif name == "remark":
            self.parser.CharacterDataHandler = self._remark.append
        elif name == "action":
            self._deleting = attributes.get("type") == "delete"
        elif name == "old":
            self._old = True

    def _end(self, name: str) -> None:
        if name in ("node", "way", "relation"):
            if not self._old:
                self._add(name, self._object)
        elif name == "remark":
            self.parser.CharacterDataHandler = None
            check_remark("".join(self._remark))
        elif name in ("old", "action"):
            self._old, self._deleting = False, self._deleting and name == "old"

    def _add(self, name: str, attributes: dict[str, str]) -> None:
        extract, ref, version = self.extract, int(attributes["id"]), int(attributes.get("version", 0))
        dead = self._deleting or attributes.get("action") == "delete" or attributes.get("visible") == "false"
        if name == "node":
            extract.add_node(extract.node(ref, attributes), version, self._tags, dead=dead)
        elif name == "way":
            extract.add_way(ref, version, self._tags, map(self._node, self._nodes), dead=dead)
        else:
            extract.add_relation(ref, version, Relation(self._tags, self._members), dead=dead)

    def _node(self, attributes: dict[str, str]) -> Node:
        return self.extract.node(attributes.get("ref"), attributes)
