"""Read an osmnx graph, from memory or from the GraphML that osmnx saves."""

import ast
import math
import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import product
from operator import or_
from pathlib import Path
from typing import Any

import networkx as nx
import shapely

from routing.roads.errors import RoadsError
from routing.roads.io.links import Link, Streets
from routing.roads.io.tags.access import KEY_STEMS, NODE_KEYS, implies_one_way, node_minutes
from routing.roads.io.tags.conditions import Calendar, Tags, closed_hours
from routing.roads.io.tags.roads import Passage, Road, road_of

_Point = tuple[float, float]
_STEMS = KEY_STEMS | {"highway", "name", "ref", "junction", "bridge", "tunnel", "maxspeed"}
_WGS84 = ("epsg:4326", "+init=epsg:4326", "wgs84")


def read_graphml(path: Path) -> Any:
    """The networkx graph of an uncompressed file. Raises ValueError if it is not sound."""
    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            # Without a key, a parallel edge is added even where the file repeats its id.
            return nx.read_graphml(stream, edge_key_type=lambda _: None, force_multigraph=True)
    except nx.NetworkXError as error:
        raise ValueError(error) from error


def graph_streets(graph: Any, origin: str, calendar: Calendar) -> Streets:
    """The edges that a taxi may drive, and any barriers whose tags osmnx was asked to keep."""
    # networkx makes up a bare node where an edge names one that a clipped file lacks.
    nodes = {node: data for node, data in graph.nodes(data=True) if data} or graph.nodes
    places = {node: _place(node, data, origin) for node, data in nodes.items()}
    edges = [edge for edge in graph.edges(data=True) if edge[0] in places and edge[1] in places]
    untagged = not any("highway" in data for _, _, data in edges)
    roads: dict[tuple[tuple[str, str], ...], Road | None] = {}
    links = []
    for source, target, values in edges:
        data = _as_text(values)
        tags = tuple([item for item in data.items() if item[0].partition(":")[0] in _STEMS])
        if tags not in roads:
            # The graph's own edges tell which way the traffic runs.
            known = dict(tags) | {"oneway": "no"} | ({"highway": "road"} if untagged else {})
            roads[tags] = _merged_road(known, calendar)
        if (road := roads[tags]) is None or _against_the_flow(data):
            continue
        two_way = data.get("oneway", "").lower() not in ("true", "yes", "1")
        if not graph.is_directed() and (data.get("to"), data.get("from")) == (str(source), str(target)):
            source, target = target, source
        x, y = zip(*_line(values.get("geometry"), places[source], places[target]), strict=True)
        along, against = _passages(road, data.get("reversed", "False"))
        length_m = _number(data.get("length"))
        if along:
            links.append(Link(source, target, y, x, *road[:3], *along, two_way, length_m))
        if against and two_way and not graph.is_directed():
            links.append(Link(target, source, y[::-1], x[::-1], *road[:3], *against, two_way, length_m))
    gates = {
        node: closed_hours(node_minutes(_as_text(data), calendar))
        for node, data in nodes.items()
        if not data.keys().isdisjoint(NODE_KEYS)
    }
    crs = str(graph.graph.get("crs") or _WGS84[0])
    return Streets(links if crs.lower() in _WGS84 else _in_degrees(links, crs, origin), [], gates)


def _passages(road: Road, is_reversed: str) -> tuple[Passage | None, Passage | None]:
    """Along an edge and against it. An edge merged from ways drawn in both directions obeys the rules of both."""
    if is_reversed in ("True", "False"):
        return (road.backward, road.forward) if is_reversed == "True" else (road.forward, road.backward)
    both = _strictest([road.forward, road.backward])
    return both, both


def _strictest(passages: Sequence[Passage | None]) -> Passage | None:
    """The first, closed whenever any of them is."""
    known = [passage for passage in passages if passage]
    if len(known) < len(passages):
        return None
    return Passage(known[0].kmh, reduce(or_, (passage.closed_hours for passage in known)))


def _as_text(values: Mapping[str, Any]) -> dict[str, str]:
    """An edge's attributes as a file holds them. A graph made from a table has NaN for a missing one."""
    texts = ((key, str(value)) for key, value in values.items() if key != "geometry" and value is not None)
    return {key: text for key, text in texts if text not in ("", "nan")}


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def _place(node: Hashable, data: Mapping[str, Any], origin: str) -> _Point:
    x, y = _number(data.get("x")), _number(data.get("y"))
    if not math.isfinite(x + y):
        raise RoadsError(f"{origin} has no numeric x and y on its node {node!r}. Make the graph with osmnx.")
    return x, y


def _line(geometry: Any, start: _Point, end: _Point) -> list[_Point]:
    """The x and y of an edge from start to end; a straight line if it has no geometry that can be read."""
    if isinstance(geometry, str):
        geometry = shapely.from_wkt(geometry, on_invalid="ignore")
    inner = shapely.get_coordinates(geometry).tolist() if isinstance(geometry, shapely.LineString) else []
    if inner and math.dist(inner[0], start) > math.dist(inner[-1], start):
        inner.reverse()
    return [start, *inner[1:-1], end]


def _against_the_flow(data: Tags) -> bool:
    """Whether osmnx made this edge up, by taking a motorway or a circular junction for a two-way road."""
    if data.get("reversed") != "True" or data.get("oneway") == "True":
        return False
    return implies_one_way(data)


@lru_cache(1024)
def _values(text: str) -> tuple[str, ...]:
    """The values of a tag. osmnx writes a Python list where it merged ways that differ."""
    if text.startswith("[") and text.endswith("]"):
        try:
            return tuple(sorted(map(str, ast.literal_eval(text)))) or ("",)
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            pass
    return (text,)


def _variants(tags: Tags) -> Iterator[Tags]:
    plain = {key: ";".join(_values(v)) if key == "maxspeed" else _values(v)[0] for key, v in tags.items()}
    for highway, (key, value) in product(
        _values(tags.get("highway", "")),
        [("", ""), *((k, v) for k in tags if k.partition(":")[0] in KEY_STEMS for v in _values(tags[k]))],
    ):
        yield plain | {"highway": highway, key: value}


def _merged_road(tags: Tags, calendar: Calendar) -> Road | None:
    """An edge that was merged from several ways is open only if all are, and has the highest class."""
    variants = [road_of(variant, calendar) for variant in _variants(tags)]
    roads = sorted((road for road in variants if road), key=lambda road: road.road_class)
    if len(roads) < len(variants):
        return None
    forward, backward = _strictest([r.forward for r in roads]), _strictest([r.backward for r in roads])
    return roads[0]._replace(forward=forward, backward=backward)


def _in_degrees(links: list[Link], crs: str, origin: str) -> list[Link]:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transform = Transformer.from_crs(crs, 4326, always_xy=True).transform
    except ProjError as error:
        raise RoadsError(f"{origin} names an unknown `crs`, {crs!r}. Save the graph in WGS84.") from error
    lines = (transform(link.lon, link.lat) for link in links)
    return [link._replace(lat=lat, lon=lon) for link, (lon, lat) in zip(links, lines, strict=True)]
