"""Small invented maps, laid out in metres east and north of one corner."""

import math
from xml.sax.saxutils import quoteattr

import networkx as nx
import numpy as np
import pytest

from msr_core.projection import METRES_PER_DEGREE
from routing.roads.io.reading import read_roads
from routing.roads.turns import turn_graph

_ATTRIBUTES = ("id", "lat", "lon", "version", "visible", "action")


class Sketch:
    """Ways through (east, north) points. Ways that share a point share its node."""

    def __init__(self, folder):
        self.folder, self.ids, self.ways, self.node_tags = folder, {}, [], {}
        self.relations = []

    @staticmethod
    def at(east, north):
        return 45 + north / METRES_PER_DEGREE, -70 + east / METRES_PER_DEGREE / math.cos(math.radians(45))

    def way(self, *points, **tags):
        nodes = [self.ids.setdefault(point, len(self.ids) + 1) for point in points]
        self.ways.append((nodes, {"highway": "residential"} | tags))
        return self

    def restrict(self, start, via, end, **tags):
        """A relation among ways, by name. `via` is a point, or a list of ways; the others may be lists too."""
        ids = {way.get("name"): n + 1 for n, (_, way) in enumerate(self.ways)}
        members = [
            {"type": "node", "ref": self.ids[each], "role": role}
            if isinstance(each, tuple)
            else {"type": "way", "ref": ids.get(each, 999_999), "role": role}
            for role, given in (("from", start), ("via", via), ("to", end))
            for each in (given if isinstance(given, list) else [given])
        ]
        relation = {"type": "relation", "id": len(self.relations) + 1, "members": members}
        self.relations.append(relation | {"tags": {"type": "restriction"} | tags})
        return self

    def ring(self):
        """Three sides of a square, which leave (0, 0) to (200, 0) for the way under test."""
        return self.way((0, 0), (0, 200), (200, 200), (200, 0), name="Long Way")

    def short_cut(self, **tags):
        """From (-100, 0) to (300, 0) is 400 m through Short Cut, and 800 m round Long Way."""
        self.ring().way((-100, 0), (0, 0), name="West").way((200, 0), (300, 0), name="East")
        return self.way((0, 0), (100, 0), (200, 0), **{"name": "Short Cut"} | tags)

    def across_m(self, network=None, week_hour=0):
        """The drives over a `short_cut` map, eastward and westward."""
        network, ends = network or self.network(), [(-100, 0), (300, 0)]
        return self.drive_m(network, *ends, week_hour), self.drive_m(network, *ends[::-1], week_hour)

    def grid(self, size=5):
        """Blocks of 200 m. Row 1 runs east only and row 2 west only."""
        for line in range(size):
            steps = range(0, 200 * size, 200)
            oneway = {1: "yes", 2: "-1"}.get(line, "no")
            self.way(*((x, 200 * line) for x in steps), name=f"Row {line}", oneway=oneway)
            self.way(*((200 * line, y) for y in steps), name=f"Column {line}", highway="secondary")
        return self

    def elements(self):
        nodes = [
            {
                "type": "node",
                "id": node,
                "lat": round(lat, 7),
                "lon": round(lon, 7),
                "tags": self.node_tags.get(point, {}),
            }
            for point, node in self.ids.items()
            for lat, lon in [self.at(*point)]
        ]
        ways = [
            {"type": "way", "id": n + 1, "nodes": way, "tags": tags}
            for n, (way, tags) in enumerate(self.ways)
        ]
        return nodes + ways + self.relations

    def write(self, elements=None):
        lines = []
        for element in elements or self.elements():
            kind = element["type"]
            head = " ".join(f'{key}="{element[key]}"' for key in _ATTRIBUTES if key in element)
            body = [f'<nd ref="{node}"/>' for node in element.get("nodes", [])]
            body += [
                '<member type="{type}" ref="{ref}" role="{role}"/>'.format(**m)
                for m in element.get("members", [])
            ]
            body += [f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in element["tags"].items()]
            lines.append(f"<{kind} {head}>{''.join(body)}</{kind}>")
        path = self.folder / "map.osm"
        path.write_text(
            '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n", "utf-8"
        )
        return path

    def network(self):
        return read_roads(self.write())

    def node(self, network, east, north):
        lat, lon = self.at(east, north)
        (node,) = np.flatnonzero((abs(network.lat - lat) < 1e-6) & (abs(network.lon - lon) < 1e-6))
        return node

    def drive_m(self, network, start, end, week_hour=0):
        """The shortest legal drive between two nodes, by networkx on the turn graph; None if there is none."""
        turns, graph = turn_graph(network), nx.DiGraph()
        state = np.repeat(np.arange(len(turns.edge)), np.diff(turns.first))
        for turn in np.setdiff1d(np.arange(len(state)), turns.closed_at(week_hour)):
            graph.add_edge(
                state[turn], turns.onward[turn], weight=network.length_m[turns.edge[turns.onward[turn]]]
            )
        leaving = np.flatnonzero(network.source == self.node(network, *start))
        for edge in np.setdiff1d(leaving, turns.closed_edges_at(week_hour)):
            graph.add_edge("start", edge, weight=network.length_m[edge])
        for arriving in np.flatnonzero(network.target[turns.edge] == self.node(network, *end)):
            graph.add_edge(arriving, "end", weight=0)
        metres = (
            nx.single_source_dijkstra_path_length(graph, "start").get("end") if "start" in graph else None
        )
        return metres and round(metres)


@pytest.fixture
def sketch(tmp_path):
    return Sketch(tmp_path)


@pytest.fixture
def edges_of():
    """A network's edges in a form that does not depend on their order."""

    def listed(network):
        return sorted(
            (
                network.line(edge).round(6).tolist(),
                network.names[network.name[edge]],
                round(network.free_flow_s[edge], 1),
                bool(network.twin[edge] >= 0),
            )
            for edge in range(network.edge_count)
        )

    return listed
