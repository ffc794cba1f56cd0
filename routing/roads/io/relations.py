"""Turn the members of restriction relations into runs of links."""

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from routing.roads.io.extract import Extract, Relation
from routing.roads.io.links import Link, Restriction
from routing.roads.io.tags.conditions import Calendar
from routing.roads.io.tags.restrictions import Sign, signs_of

_Run = tuple[int, ...]
# Degrees to the left, by the word in a restriction's kind.
_TURNS = {"straight": 0, "left": 90, "u": 180, "right": -90}


class _Members(NamedTuple):
    from_ways: list[int]
    via_node: int | None
    via_ways: list[int]
    to_ways: list[int]


def restrictions_of(
    extract: Extract, links: Sequence[Link], links_of_way: Mapping[int, range], calendar: Calendar
) -> list[Restriction]:
    """The restrictions that bind a taxi. Each relation is counted in the extract as obeyed, moot or broken."""
    restrictions = []
    for relation in extract.relations.values():
        ways = [member.ref for member in relation.members if member.kind == "w"]
        if extract.covered and not any(way in extract.ways for way in ways):
            continue
        found = _Resolver(extract, links, links_of_way).resolve(relation, calendar)
        outcome = "broken" if found is None else "obeyed" if found else "moot"
        extract.counts[f"restrictions_{outcome}"] += 1
        restrictions += found or []
    return restrictions


class _Resolver(NamedTuple):
    extract: Extract
    links: Sequence[Link]
    links_of_way: Mapping[int, range]

    def resolve(self, relation: Relation, calendar: Calendar) -> list[Restriction] | None:
        """None if the relation is broken; nothing if it spares taxis, or is about a turn that none can take."""
        signs, members = signs_of(relation.tags, calendar), _members(relation)
        if signs == []:
            return []
        if signs is None or members is None:
            return None
        restrictions = []
        for start, end in product(members.from_ways, members.to_ways):
            ways = [start, *members.via_ways, end]
            if not all(way in self.extract.versions["way"] for way in ways):
                return None
            if not all(way in self.links_of_way for way in ways):
                continue
            runs = list(self._runs(start, members, end))
            if not runs and not self._touch(ways, members.via_node):
                return None
            for sign in signs:
                meant = self._meant(runs, sign)
                if runs and not meant:
                    return None
                restrictions += [Restriction(run, sign.kind.startswith("only"), sign.hours) for run in meant]
        return restrictions

    def _runs(self, start: int, members: _Members, end: int) -> Iterator[_Run]:
        """Every way to drive from one way into another, through the node or along all the ways between."""
        links, of_way = self.links, self.links_of_way
        way_of = {link: way for way in members.via_ways for link in of_way[way]}
        pending: list[_Run] = [
            (link,) for link in of_way[start] if members.via_node in (None, links[link].target)
        ]
        while pending:
            run = pending.pop()
            node = links[run[-1]].target
            if {way_of[link] for link in run[1:]} == set(members.via_ways):
                yield from ((*run, link) for link in of_way[end] if links[link].source == node)
            passed = {links[link].target for link in run}
            pending += [
                (*run, n) for n in way_of if links[n].source == node and links[n].target not in passed
            ]

    def _touch(self, ways: Sequence[int], via_node: int | None) -> bool:
        """Whether the members join up, whichever way their traffic runs."""
        nodes = [{node[0] for node in self.extract.ways[way].nodes} for way in ways]
        if via_node is not None:
            return all(via_node in each for each in nodes)
        return all(one & other for one, other in pairwise(nodes))

    def _meant(self, runs: list[_Run], sign: Sign) -> list[_Run]:
        """A way should end at the junction. Where it runs on through, the kind of turn may tell the side."""
        wanted = _TURNS.get(sign.kind.split("_")[1])
        if len(runs) < 2 or wanted is None:
            return runs
        alike = [run for run in runs if abs((self._left_degrees(run) - wanted + 180) % 360 - 180) < 60]
        return alike if len(alike) == 1 or wanted == _TURNS["u"] else []

    def _left_degrees(self, run: _Run) -> float:
        before, after = self.links[run[0]], self.links[run[-1]]
        east = math.cos(math.radians(after.lat[0]))
        arriving = complex((before.lon[-1] - before.lon[-2]) * east, before.lat[-1] - before.lat[-2])
        leaving = complex((after.lon[1] - after.lon[0]) * east, after.lat[1] - after.lat[0])
        return math.degrees(cmath.phase(leaving * arriving.conjugate()))


def _members(relation: Relation) -> _Members | None:
    """The members by role, if they have the shape of a restriction."""
    from_ways, via_nodes, via_ways, to_ways = (
        list(dict.fromkeys(member.ref for member in relation.members if (member.role, member.kind) == wanted))
        for wanted in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    )
    values = " ".join(relation.tags.values())
    sound = (
        (len(from_ways) == 1 or (from_ways and "no_entry" in values))
        and (len(to_ways) == 1 or (to_ways and "no_exit" in values))
        and len(via_nodes) + bool(via_ways) == 1
    )
    return _Members(from_ways, via_nodes[0] if via_nodes else None, via_ways, to_ways) if sound else None
