"""Ask an Overpass server for the roads in one box, and tell a passing failure from a lasting one."""

import json
from collections.abc import Mapping
from typing import Any

import requests
from urllib3.exceptions import InvalidHeader, ProtocolError
from urllib3.util import Retry

from routing.roads.geometry import Bounds
from routing.roads.io.download.server import USER_AGENT, ServerError, silent_for, unreachable
from routing.roads.io.download.settings import DownloadSettings
from routing.roads.io.extract import Extract
from routing.roads.io.osm_text import IncompleteAnswerError, elements_of
from routing.roads.io.tags.roads import HIGHWAYS

_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
# The server is to give up, and say so, before the client does.
_SERVERS_SHARE = 0.9


def query_for(box: Bounds) -> str:
    """The roads that touch a box, with their nodes and their turn restrictions."""
    corners = ",".join(f"{degrees:.6f}" for degrees in (box.south, box.west, box.north, box.east))
    return (
        f'way["highway"~"^({"|".join(HIGHWAYS)})$"]["area"!="yes"]({corners})->.roads;'
        '(.roads;node(w.roads);relation(bw.roads)["type"~"^restriction"];);out;'
    )


def fetch(query: str, settings: DownloadSettings) -> list[Mapping[str, Any]]:
    """The objects of a whole and sound answer. Raises ServerError."""
    url = settings.overpass_url.rstrip("/").removesuffix("/interpreter")
    answer = _post(
        url, f"[out:json][timeout:{max(1, int(settings.timeout_s * _SERVERS_SHARE))}];{query}", settings
    )
    try:
        elements, trial = elements_of(answer), Extract()
        for element in elements:
            trial.add_element(element)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        undecodable = isinstance(error, json.JSONDecodeError | UnicodeDecodeError)
        if isinstance(error, IncompleteAnswerError) or (undecodable and answer.lstrip()[:1] in b"{"):
            raise _cut_short(url) from error
        if b"runtime error" in answer:
            raise ServerError(
                f"{url} is too busy, and answered with a runtime error", temporary=True
            ) from error
        raise ServerError(f"{url} did not answer with map data") from error
    return elements


def _post(url: str, query: str, settings: DownloadSettings) -> bytes:
    try:
        response = requests.post(
            f"{url}/interpreter",
            data={"data": query},
            headers={"User-Agent": USER_AGENT},
            timeout=settings.timeout_s,
            stream=True,
        )
    except requests.ReadTimeout as error:
        raise silent_for(url, settings.timeout_s) from error
    except ValueError as error:
        raise ServerError(f"the Overpass server {url!r} is not an http:// or https:// address") from error
    except OSError as error:
        hung_up = error.args and isinstance(error.args[0], ProtocolError)
        raise (_cut_short(url) if hung_up else unreachable(url)) from error
    with response:
        if not response.ok:
            raise ServerError(
                f"{url} answered HTTP {response.status_code}",
                temporary=response.status_code in _WORTH_RETRYING,
                wait_s=_retry_after_s(response.headers.get("Retry-After", "")),
            )
        try:
            return bytes(response.content)
        except OSError as error:
            raise _cut_short(url) from error


def _cut_short(url: str) -> ServerError:
    return ServerError(f"{url} stopped before its answer was complete", temporary=True)


def _retry_after_s(header: str) -> float | None:
    """A mirror behind a proxy may name a wait, in seconds or as a date."""
    try:
        return Retry().parse_retry_after(header)
    except InvalidHeader:
        return None
