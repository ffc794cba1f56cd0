"""Ask a Nominatim server, within its usage policy. Every process that shares the cache takes its turn."""

import json
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from filelock import FileLock, Timeout
from geopy import exc
from geopy.adapters import RequestsAdapter
from geopy.geocoders import Nominatim

from routing.roads.io.download.cache import cache_file, keep
from routing.roads.io.download.server import USER_AGENT, ServerError, silent_for, unreachable
from routing.roads.io.download.settings import NominatimSettings

Match = TypeVar("Match")

_NOT_A_MATCH = (ValueError, TypeError, AttributeError, LookupError)
# These stand in for the lock and the files of a cache that cannot be written.
_UNSHARED_TURN = threading.Lock()
_UNSHARED_BACK_OFF: dict[Path, float] = {}


def search(
    query: str,
    read: Callable[[Any], Match],
    settings: NominatimSettings,
    *,
    file: Path,
    fresh_s: float = math.inf,
    **options: Any,
) -> list[Match]:
    """The matches, best first, from the cache's `file` or else from the server. Raises ServerError.

    `read` makes a match of each JSON object, and the `options` are those of geopy's `geocode`.
    """
    if (matches := _kept(file, fresh_s, read)) is not None:
        return matches
    url = settings.nominatim_url.rstrip("/").removesuffix("/search")
    back_off = cache_file(settings, "addresses", "back-off", url)
    with _turn(back_off.parent, settings) as wait_s:
        # Whoever had the turn before may have asked the same, or been refused.
        if (matches := _kept(file, fresh_s, read)) is not None:
            return matches
        if (left_s := _back_off_end(back_off) - time.time()) > 0:
            fault = f"{url} refused an earlier request, and is left alone for {math.ceil(left_s):,} s more"
            raise ServerError(fault, temporary=True, wait_s=left_s)
        time.sleep(wait_s)
        try:
            found = _ask(url, query, settings, options)
            matches = [read(each) for each in found]
        except ServerError as error:
            if error.wait_s:
                _back_off(back_off, time.time() + error.wait_s)
            raise
        except _NOT_A_MATCH as error:
            raise ServerError(f"{url} did not answer as Nominatim does") from error
        keep(file, json.dumps(found).encode())
    return matches


def _kept(file: Path, fresh_s: float, read: Callable[[Any], Match]) -> list[Match] | None:
    with suppress(OSError, *_NOT_A_MATCH):
        if time.time() - file.stat().st_mtime < fresh_s:
            return [read(each) for each in json.loads(file.read_bytes())]
    return None


def _back_off(file: Path, end: float) -> None:
    try:
        file.write_text(repr(end))
    except OSError:
        _UNSHARED_BACK_OFF[file] = end


def _back_off_end(file: Path) -> float:
    with suppress(OSError, ValueError):
        return float(file.read_text())
    return _UNSHARED_BACK_OFF.get(file, 0.0)


@contextmanager
def _turn(folder: Path, settings: NominatimSettings) -> Iterator[float]:
    """Keep out every thread and process that shares the cache, and yield how long to wait before asking."""
    stamp, wait_s = folder / "last-request", settings.interval_s
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(folder / "lock", timeout=settings.queue_s))
            since_s = time.time() - stamp.stat().st_mtime if stamp.exists() else wait_s
            stamp.touch()
            held.callback(stamp.touch)
            wait_s -= min(max(since_s, 0), wait_s)
        except Timeout:
            raise ServerError("too many other lookups are waiting for Nominatim", temporary=True) from None
        except OSError:
            # With no cache to write in, nothing tells when the last request was, so the whole interval passes.
            held.enter_context(_UNSHARED_TURN)
        yield wait_s


def _ask(url: str, query: str, settings: NominatimSettings, options: dict[str, Any]) -> list[Any]:
    try:
        server = urlsplit(url)
        geocoder = Nominatim(
            user_agent=USER_AGENT,
            scheme=server.scheme or "none",
            domain=server.netloc + server.path,
            timeout=settings.timeout_s,
            # A retry would come sooner than the interval allows.
            adapter_factory=partial(RequestsAdapter, max_retries=0),
        )
    except (exc.GeopyError, ValueError):
        raise ServerError(f"the Nominatim server {url!r} is not an http:// or https:// address") from None
    try:
        with geocoder:
            return [each.raw for each in geocoder.geocode(query, exactly_one=False, **options) or ()]
    except exc.GeopyError as error:
        raise _explained(error, url, settings) from error


def _explained(error: Exception, url: str, settings: NominatimSettings) -> ServerError:
    status = getattr(error.__cause__, "status_code", None)
    if status:
        fault = f"{url} failed or refused (HTTP {status})"
        least_s = {429: settings.throttled_s, 403: settings.blocked_s}.get(status, 0)
        wait_s = max(least_s, getattr(error, "retry_after", None) or 0)
        return ServerError(fault, temporary=status == 429 or status >= 500, wait_s=wait_s or None)
    # geopy calls a server that stalls in its answer unavailable.
    if isinstance(error, exc.GeocoderTimedOut) or "timed out" in str(error):
        return silent_for(url, settings.timeout_s)
    if isinstance(error, exc.GeocoderUnavailable):
        return unreachable(url)
    if isinstance(error, exc.GeocoderParseError):
        return ServerError(f"{url} did not answer as Nominatim does")
    return ServerError(f"{url} failed or refused ({error})", temporary=True)
