"""Read an osmnx graph, from memory or from the GraphML that osmnx saves."""

import ast
import math
import warnings
from collections.abc import Hashable, Iterator, Mapping
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx
import shapely

from routing.roads.errors import RoadsError
from routing.roads.io.assembly import Link
from routing.roads.io.tags import ACCESS_KEYS, WAY_KEYS, Road, Tags, directions, road_of

_Point = tuple[float, float]
_WAY_KEYS = frozenset(WAY_KEYS) - {"oneway"}
_WGS84 = ("epsg:4326", "+init=epsg:4326", "wgs84")


def read_graphml(path: Path) -> Any:
    """The networkx graph of an uncompressed file. Raises ValueError if it is not sound."""
    try:
        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            # Without a key, a parallel edge is added even where the file repeats its id.
            return nx.read_graphml(stream, edge_key_type=lambda _: None, force_multigraph=True)
    except nx.NetworkXError as error:
        raise ValueError(error) from error


def graph_links(graph: Any, origin: str) -> list[Link]:
    """The edges that a taxi may drive."""
    # networkx makes up a bare node where an edge names one that a clipped file lacks.
    nodes = {node: data for node, data in graph.nodes(data=True) if data} or graph.nodes
    places = {node: _place(node, data, origin) for node, data in nodes.items()}
    edges = [edge for edge in graph.edges(data=True) if edge[0] in places and edge[1] in places]
    untagged = not any("highway" in data for _, _, data in edges)
    roads: dict[tuple[tuple[str, str], ...], Road | None] = {}
    links = []
    for source, target, values in edges:
        data = _as_text(values)
        tags = tuple([item for item in data.items() if item[0] in _WAY_KEYS])
        if tags not in roads:
            roads[tags] = _merged_road(dict(tags) | ({"highway": "road"} if untagged else {}))
        if (road := roads[tags]) is None or _against_the_flow(data):
            continue
        two_way = data.get("oneway", "").lower() not in ("true", "yes", "1")
        if not graph.is_directed() and (data.get("to"), data.get("from")) == (str(source), str(target)):
            source, target = target, source
        x, y = zip(*_line(values.get("geometry"), places[source], places[target]), strict=True)
        backward_kmh = road.backward_kmh if data.get("reversed") == "True" else None
        kmh = backward_kmh or road.forward_kmh or road.backward_kmh or 0.0
        link = Link(source, target, y, x, *road[:3], kmh, two_way, _number(data.get("length")))
        links.append(link)
        if two_way and not graph.is_directed():
            links.append(link._replace(source=target, target=source, lat=y[::-1], lon=x[::-1]))
    crs = str(graph.graph.get("crs") or _WGS84[0])
    return links if crs.lower() in _WGS84 else _in_degrees(links, crs, origin)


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
