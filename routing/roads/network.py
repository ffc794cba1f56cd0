"""The street graph, as plain arrays."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import POSITIVE, Arrays, Bools, Floats, Ints, runs, starts_of, stored
from msr_core.slots import WEEK_HOURS
from routing.roads.geometry import STEPS_PER_DEGREE, Bounds

# Stored models hold positions in this tuple: add to its end only.
ROAD_CLASSES = (
    "motorway",
    "motorway_link",
    "trunk",
    "trunk_link",
    "primary",
    "primary_link",
    "secondary",
    "secondary_link",
    "tertiary",
    "tertiary_link",
    "unclassified",
    "residential",
    "living_street",
    "service",
)
EDGE_FIELDS = ("source", "target", "twin", "length_m", "free_flow_s", "road_class", "off_ground", "name")
_DEGREE_FIELDS = ("lat", "lon", "shape_lat", "shape_lon")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TurnTable:
    """The legal turns, as they were worked out when the map was read. `turns.TurnGraph` explains them."""

    repeated: Ints
    """The edge of each state beyond the edges' own."""
    first: Ints
    onward: Ints
    timed_turns: Ints
    """The turns, ascending, that are closed at some hours."""
    turn_hours: Bools
    """For each of those, and each hour of the week from Monday 00:00: whether it is closed."""
    timed_edges: Ints
    edge_hours: Bools

    @classmethod
    def from_arrays(cls, arrays: Arrays, edges: int) -> "TurnTable":
        """The table among a network's arrays. Raises ValueError if they do not agree."""
        repeated = stored(arrays, "repeated", "i", None, span=(0, edges - 1))
        states = edges + len(repeated)
        onward = stored(arrays, "onward", "i", None, span=(0, states - 1))
        first = stored(arrays, "first", "i", states + 1, span=(0, len(onward)))
        if first[0] or first[-1] != len(onward) or (np.diff(first) < 1).any():
            raise ValueError("the turns are out of order")
        timed_turns = stored(arrays, "timed_turns", "i", None, span=(0, len(onward) - 1))
        timed_edges = stored(arrays, "timed_edges", "i", None, span=(0, edges - 1))
        return cls(
            repeated=repeated,
            first=first,
            onward=onward,
            timed_turns=timed_turns,
            turn_hours=stored(arrays, "turn_hours", "b", len(timed_turns), WEEK_HOURS),
            timed_edges=timed_edges,
            edge_hours=stored(arrays, "edge_hours", "b", len(timed_edges), WEEK_HOURS),
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RoadNetwork:
    """A strongly connected, directed graph of the roads a taxi may drive. Edges are ordered by source."""

    lat: Floats
    lon: Floats
    source: Ints
    target: Ints
    twin: Ints
    """The edge that runs the other way along the same line, or -1 on a one-way road."""
    length_m: Floats
    free_flow_s: Floats
    """The time at the speed limit, or at the usual limit of the road's class where the map has none."""
    road_class: Ints
    """A position in `ROAD_CLASSES`."""
    off_ground: Bools
    """Whether the edge is a bridge or a tunnel."""
    name: Ints
    """A position in `names`."""
    names: tuple[str, ...]
    """The distinct street names. The first is the empty one."""
    shape_start: Ints
    """Edge e has the shape points `shape_start[e]:shape_start[e + 1]`, its two nodes among them."""
    shape_lat: Floats
    shape_lon: Floats
    turns: TurnTable | None = None
    """None in a model of format 1, whose map was read without them."""

    def __repr__(self) -> str:
        return f"<road network: {self.node_count} nodes, {self.edge_count} edges>"

    @property
    def node_count(self) -> int:
        """How many nodes there are."""
        return len(self.lat)

    @property
    def edge_count(self) -> int:
        """How many directed edges there are."""
        return len(self.source)

    @cached_property
    def bounds(self) -> Bounds:
        """The box around every road."""
        lat, lon = self.shape_lat, self.shape_lon
        return Bounds(float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max()))

    @cached_property
    def first_edge(self) -> Ints:
        """Node n is left by the edges from `first_edge[n]` up to `first_edge[n + 1]`."""
        return starts_of(np.bincount(self.source, minlength=self.node_count))

    @cached_property
    def motorway(self) -> Bools:
        """Whether each edge is a motorway or its ramp, where no cab may stop."""
        return self.road_class <= ROAD_CLASSES.index("motorway_link")

    @cached_property
    def roads(self) -> Ints:
        """One edge for each stretch of road: the first of two twins, and every one-way edge."""
        return np.flatnonzero((self.twin < 0) | (self.twin > np.arange(self.edge_count)))

    def line(self, edge: int) -> Floats:
        """The (lat, lon) rows of an edge, from its source to its target."""
        points = slice(self.shape_start[edge], self.shape_start[edge + 1])
        return np.column_stack([self.shape_lat[points], self.shape_lon[points]])

    def nodes_on(self, name: int) -> Ints:
        """The nodes along the street `names[name]`. Two streets meet at the nodes that they share."""
        edges = self.name == name
        return np.union1d(self.source[edges], self.target[edges])

    def with_edges(self, edges: Ints) -> "RoadNetwork":
        """The same nodes with only these edges, put in order of their sources. The turns are dropped."""
        edges = edges[np.argsort(self.source[edges], kind="stable")]
        # The spare last entry is where a twin of -1 looks.
        renumbered = np.full(self.edge_count + 1, -1, np.int32)
        renumbered[edges] = np.arange(len(edges))
        counts = np.diff(self.shape_start)[edges]
        points = runs(self.shape_start[edges], counts)[1]
        kept = {field: getattr(self, field)[edges] for field in EDGE_FIELDS}
        return replace(
            self,
            **kept | {"twin": renumbered[kept["twin"]]},
            shape_start=starts_of(counts).astype(np.int32),
            shape_lat=self.shape_lat[points],
            shape_lon=self.shape_lon[points],
            turns=None,
        )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form: coordinates in steps of 1e-7 degrees, and the names as a JSON list in bytes."""
        return {
            **{f: np.round(getattr(self, f) * STEPS_PER_DEGREE).astype(np.int32) for f in _DEGREE_FIELDS},
            **{field: getattr(self, field) for field in (*EDGE_FIELDS, "shape_start")},
            "names": np.frombuffer(json.dumps(self.names).encode(), np.uint8),
            **(vars(self.turns) if self.turns else {}),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "RoadNetwork":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not agree."""
        names = json.loads(stored(arrays, "names", "u", None).tobytes())
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise ValueError("the street names are not a list of text")
        nodes, edges, points = (len(stored(arrays, key, "i", None)) for key in ("lat", "source", "shape_lat"))
        network = cls(
            lat=arrays["lat"] / STEPS_PER_DEGREE,
            lon=stored(arrays, "lon", "i", nodes) / STEPS_PER_DEGREE,
            source=stored(arrays, "source", "i", edges, span=(0, nodes - 1)),
            target=stored(arrays, "target", "i", edges, span=(0, nodes - 1)),
            twin=stored(arrays, "twin", "i", edges, span=(-1, edges - 1)),
            length_m=stored(arrays, "length_m", "f", edges, span=POSITIVE),
            free_flow_s=stored(arrays, "free_flow_s", "f", edges, span=POSITIVE),
            road_class=stored(arrays, "road_class", "i", edges, span=(0, len(ROAD_CLASSES) - 1)),
            off_ground=stored(arrays, "off_ground", "b", edges),
            name=stored(arrays, "name", "i", edges, span=(0, len(names) - 1)),
            names=tuple(names),
            shape_start=stored(arrays, "shape_start", "i", edges + 1, span=(0, points)),
            shape_lat=arrays["shape_lat"] / STEPS_PER_DEGREE,
            shape_lon=stored(arrays, "shape_lon", "i", points) / STEPS_PER_DEGREE,
            turns=TurnTable.from_arrays(arrays, edges) if "onward" in arrays else None,
        )
        if not edges or (np.diff(network.source) < 0).any() or (np.diff(network.shape_start) < 2).any():
            raise ValueError("the edges are missing, out of order or without a line")
        return network
