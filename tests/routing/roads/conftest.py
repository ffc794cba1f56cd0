"""Small invented maps, laid out in metres east and north of one corner."""

import math
from xml.sax.saxutils import quoteattr

import numpy as np
import pytest

from msr_core.projection import METRES_PER_DEGREE
from routing.roads.io.reading import read_roads


class Sketch:
    """Ways through (east, north) points. Ways that share a point share its node."""

    def __init__(self, folder):
        self.folder, self.ids, self.ways, self.node_tags = folder, {}, [], {}

    @staticmethod
    def at(east, north):
        return 45 + north / METRES_PER_DEGREE, -70 + east / METRES_PER_DEGREE / math.cos(math.radians(45))

    def way(self, *points, **tags):
        nodes = [self.ids.setdefault(point, len(self.ids) + 1) for point in points]
        self.ways.append((nodes, {"highway": "residential"} | tags))
        return self

    def ring(self):
        """Three sides of a square, which leave (0, 0) to (200, 0) for the way under test."""
        return self.way((0, 0), (0, 200), (200, 200), (200, 0), name="Long Way")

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
        return nodes + [
            {"type": "way", "id": n + 1, "nodes": way, "tags": tags}
            for n, (way, tags) in enumerate(self.ways)
        ]

    def write(self, elements=None):
        lines = []
        for element in elements or self.elements():
            kind = element["type"]
            head = " ".join(f'{key}="{element[key]}"' for key in ("id", "lat", "lon") if key in element)
            body = [f'<nd ref="{node}"/>' for node in element.get("nodes", [])]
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
