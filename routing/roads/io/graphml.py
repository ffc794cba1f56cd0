"""Read the GraphML that osmnx saves."""

import ast
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import IO
from xml.etree.ElementTree import iterparse

from routing.roads.errors import RoadsError
from routing.roads.io.assembly import Link
from routing.roads.io.tags import ACCESS_KEYS, WAY_KEYS, Road, Tags, directions, road_of

_Data = dict[str, str]
_WAY_KEYS = frozenset(WAY_KEYS) - {"oneway"}
_WGS84 = ("epsg:4326", "+init=epsg:4326", "wgs84")


def graphml_links(stream: IO[bytes], origin: str) -> list[Link]:
    """The edges that a taxi may drive."""
    graph, nodes, edges = _parse(stream)
    places = {node: _place(node, data, origin) for node, data in nodes.items()}
    untagged = not any("highway" in data for _, _, data in edges)
    roads: dict[tuple[tuple[str, str], ...], Road | None] = {}
    links = []
    for source, target, data in edges:
        tags = tuple([item for item in data.items() if item[0] in _WAY_KEYS])
        if tags not in roads:
            roads[tags] = _merged_road(dict(tags) | ({"highway": "road"} if untagged else {}))
        road = roads[tags]
        if road is None or source not in places or target not in places or _against_the_flow(data):
            continue
        two_way = data.get("oneway", "").lower() not in ("true", "yes", "1")
        undirected = graph["edgedefault"] == "undirected"
        if undirected and (data.get("to"), data.get("from")) == (source, target):
            source, target = target, source
        x, y = _line(data.get("geometry", ""), places[source], places[target])
        backward_kmh = road.backward_kmh if data.get("reversed") == "True" else None
        kmh = backward_kmh or road.forward_kmh or road.backward_kmh or 0.0
        link = Link(source, target, y, x, *road[:3], kmh, two_way, _number(data.get("length", "")))
        links.append(link)
        if undirected and two_way:
            links.append(link._replace(source=target, target=source, lat=y[::-1], lon=x[::-1]))
    crs = graph.get("crs", _WGS84[0])
    return links if crs.lower() in _WGS84 else _in_degrees(links, crs, origin)


def _parse(stream: IO[bytes]) -> tuple[_Data, dict[str, _Data], list[tuple[str, str, _Data]]]:
    keys: dict[str | None, str] = {}
    graph, nodes, edges = {"edgedefault": "directed"}, {}, []
    for _, element in iterparse(stream):
        tag = element.tag
        if tag.endswith("data"):
            continue
        kind = tag.rpartition("}")[2]
        if kind == "key":
            keys[element.get("id")] = element.get("attr.name", "")
        elif kind in ("edge", "node", "graph"):
            data = {keys.get(child.get("key"), ""): child.text for child in element if child.text}
            if kind == "edge":
                edges.append((element.get("source", ""), element.get("target", ""), data))
            elif kind == "node":
                nodes[element.get("id", "")] = data
            else:
                graph |= data | element.attrib
            element.clear()
    return graph, nodes, edges


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _place(node: str, data: _Data, origin: str) -> tuple[float, float]:
    x, y = _number(data.get("x", "")), _number(data.get("y", ""))
    if not math.isfinite(x + y):
        raise RoadsError(
            f"The node {node!r} of {origin} has no numeric x and y. Save the graph with `osmnx.save_graphml`."
        )
    return x, y


def _line(wkt: str, start: tuple[float, float], end: tuple[float, float]) -> tuple[list[float], list[float]]:
    """The x and y of an edge from start to end; a straight line if it has no geometry that can be read."""
    try:
        inner = (
            [(float(p[0]), float(p[1])) for p in map(str.split, wkt[wkt.index("(") + 1 : -1].split(","))]
            if wkt
            else []
        )
    except (ValueError, IndexError):
        inner = []
    if len(inner) < 3:
        return [start[0], end[0]], [start[1], end[1]]
    if math.dist(inner[0], start) > math.dist(inner[-1], start):
        inner.reverse()
    x, y = zip(start, *inner[1:-1], end, strict=True)
    return list(x), list(y)


def _against_the_flow(data: _Data) -> bool:
    """Whether osmnx made this edge up, by taking a motorway or a circular junction for a two-way road."""
    if data.get("reversed") != "True" or data.get("oneway") == "True":
        return False
    return not directions({key: data[key] for key in ("highway", "junction") if key in data})[1]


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
        [("", ""), *((k, v) for k in (*ACCESS_KEYS, "service") if k in tags for v in _values(tags[k]))],
    ):
        yield plain | {"highway": highway, key: value}


def _merged_road(tags: Tags) -> Road | None:
    """An edge that was merged from several ways is open only if all are, and has the highest class."""
    variants = [road_of(variant) for variant in _variants(tags)]
    roads = [road for road in variants if road]
    return min(roads, key=lambda road: road.road_class) if len(roads) == len(variants) else None


def _in_degrees(links: list[Link], crs: str, origin: str) -> list[Link]:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transform = Transformer.from_crs(crs, 4326, always_xy=True).transform
    except ProjError as error:
        raise RoadsError(f"{origin} names an unknown `crs`, {crs!r}. Save the graph in WGS84.") from error
    lines = (transform(link.lon, link.lat) for link in links)
    return [link._replace(lat=lat, lon=lon) for link, (lon, lat) in zip(links, lines, strict=True)]
