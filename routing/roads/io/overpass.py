"""Fetch the ways of an area with osmnx, keeping their tags as they were mapped."""

import json
import socket
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import osmnx as ox
import requests
from osmnx._errors import InsufficientResponseError

from msr_core.errors import Option
from routing.roads.errors import RoadsError
from routing.roads.io.assembly import Link
from routing.roads.io.tags import HIGHWAYS, NODE_KEYS, WAY_KEYS, blocks, road_of
from routing.roads.io.ways import Way, links_of

_USER_AGENT = "msr (taxi route recommendation; through OSMnx)"
_FILTER = f'["highway"~"^({"|".join(HIGHWAYS)})$"]["area"!="yes"]'
# osmnx turns these ways round, and leaves the tag that says to.
_TURNED = ("-1", "reverse", "T")
_SETTINGS_LOCK = threading.Lock()


class IncompleteAnswerError(requests.RequestException):
    """Overpass gave up partway, and sent what it had with a remark."""


@contextmanager
def configured(*, overpass_url: str, nominatim_url: str, timeout_s: float, scratch: str) -> Iterator[None]:
    """Set osmnx's global settings, and afterwards put back all that it and we changed."""
    ours = {
        "overpass_url": overpass_url,
        "nominatim_url": nominatim_url,
        "requests_timeout": max(1, round(timeout_s)),
        # The parts of a large area that have arrived are not asked for again on a retry.
        "cache_folder": scratch,
        "use_cache": True,
        "cache_only_mode": False,
        "http_user_agent": _USER_AGENT,
        "http_referer": _USER_AGENT,
        # Each of these three stops osmnx from waiting without end, or from asking a public DNS server.
        "requests_kwargs": {"hooks": {"response": _check}},
        "overpass_rate_limit": False,
        "doh_url_template": None,
        # One edge for each pair of nodes, with the `oneway` tag untouched.
        "all_oneway": True,
        "useful_tags_way": list(WAY_KEYS),
        "useful_tags_node": list(NODE_KEYS),
    }
    with _SETTINGS_LOCK:
        theirs, getaddrinfo = {name: getattr(ox.settings, name) for name in ours}, socket.getaddrinfo
        vars(ox.settings).update(ours)
        try:
            yield
        finally:
            vars(ox.settings).update(theirs)
            socket.getaddrinfo = getaddrinfo


def _check(response: requests.Response, **_: Any) -> None:
    """Raise for an answer that osmnx would retry without end, or take for a whole map."""
    response.raise_for_status()
    if response.is_redirect:
        return
    answer = json.loads(response.content)
    if isinstance(answer, dict) and "error" in str(answer.get("remark", "")):
        raise IncompleteAnswerError(answer["remark"])


def outline_of(place: str) -> Any:
    """The shapely polygon of a named place."""
    try:
        return ox.geocode_to_gdf(place).geometry.iloc[0].buffer(0)
    except (InsufficientResponseError, TypeError) as error:
        raise RoadsError(
            f"OpenStreetMap has no outline for the place {place!r}. Check the spelling and add the "
            "country, as in 'Porto, Portugal', or leave out ",
            Option("place"),
            " to download the area of the data.",
        ) from error


def links_within(area: Any) -> list[Link]:
    """The roads in a shapely polygon."""
    try:
        graph = ox.graph_from_polygon(
            area, simplify=False, retain_all=True, truncate_by_edge=True, custom_filter=_FILTER
        )
    except InsufficientResponseError:
        return []
    pairs: dict[int, list[tuple[int, int]]] = defaultdict(list)
    tags = {}
    for first, second, data in graph.edges(data=True):
        pairs[data["osmid"]].append((second, first) if data.get("oneway") in _TURNED else (first, second))
        tags[data["osmid"]] = data
    ways = [
        Way(road, [(node, graph.nodes[node]["y"], graph.nodes[node]["x"]) for node in chain])
        for osmid in sorted(pairs)
        if (road := road_of(tags[osmid]))
        for chain in _chains(pairs[osmid])
    ]
    return links_of(ways, {node for node, data in graph.nodes(data=True) if blocks(data)})


def _chains(pairs: list[tuple[int, int]]) -> Iterator[list[int]]:
    """String the steps of one way together again. The area's border may have cut it into several runs."""
    onward = defaultdict(list)
    for first, second in sorted(pairs):
        onward[first].append(second)
    entered = {second for _, second in pairs}
    for start in sorted(onward, key=entered.__contains__):
        while onward[start]:
            chain = [start]
            while onward[chain[-1]]:
                chain.append(onward[chain[-1]].pop())
            yield chain
