"""Download the roads of a place or a box from OpenStreetMap."""

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_cache_path

from msr_core.errors import Option
from msr_core.projection import METRES_PER_DEGREE, Plane
from routing.roads.errors import RoadsError
from routing.roads.geometry import Bounds, checked_bounds
from routing.roads.io import cache
from routing.roads.io.assembly import Link, assemble
from routing.roads.network import RoadNetwork

Answer = TypeVar("Answer")

_USE_A_FILE = ("give a map file with ", Option("roads"), " (OSM PBF, OSM XML or GraphML).")
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


@dataclass(frozen=True, kw_only=True)
class DownloadSettings:
    """Where to ask, and how patiently."""

    cache_dir: Path = field(
        default_factory=lambda: Path(os.environ.get("MSR_CACHE_DIR") or user_cache_path("msr"))
    )
    """Downloads are kept in its `roads` folder until they are deleted."""
    overpass_url: str = field(
        default_factory=lambda: os.environ.get("MSR_OVERPASS_URL") or "https://overpass-api.de/api"
    )
    """The server of the roads."""
    nominatim_url: str = field(
        default_factory=lambda: os.environ.get("MSR_NOMINATIM_URL") or "https://nominatim.openstreetmap.org"
    )
    """The server that finds the outline of a place."""
    timeout_s: float = 180.0
    """How long a server may stay silent."""
    attempts: int = 3
    """How often a busy or failing server is asked. One that cannot be reached is asked once."""
    pause_s: float = 10.0
    """The wait after the first failure, which doubles each time, unless the server names its own."""
    longest_pause_s: float = 60.0
    """No wait is longer, whatever the server asks for."""
    largest_km2: float = 25_000.0
    """A larger area is refused: it is no city, and a public server should not be asked for it."""


def download_roads(
    *,
    place: str | None = None,
    bounds: tuple[float, float, float, float] | None = None,
    settings: DownloadSettings | None = None,
) -> RoadNetwork:
    """The roads of a named place, of a box (west, south, east, north), or of the place within the box."""
    settings = settings or DownloadSettings()
    box = None if bounds is None else checked_bounds(bounds)
    place = " ".join((place or "").split())
    if not place and not box:
        raise RoadsError(
            "There is no area to download. Name one with ", Option("place"), ", or ", *_USE_A_FILE
        )
    servers = settings.overpass_url, settings.nominatim_url if place else None
    file = cache.cache_file(
        Path(settings.cache_dir).expanduser(), place.casefold(), box and tuple(box), servers
    )
    network = cache.load(file)
    if network is None:
        origin = f"The download for {place!r}" if place else f"The download for {box}"
        network = assemble(_fetch(place, box, settings), origin=origin)
        cache.keep(file, network)
    return network


def _fetch(place: str, box: Bounds | None, settings: DownloadSettings) -> list[Link]:
    import shapely

    from routing.roads.io import overpass

    with (
        tempfile.TemporaryDirectory(prefix="msr-download-") as scratch,
        overpass.configured(
            overpass_url=settings.overpass_url.rstrip("/").removesuffix("/interpreter"),
            nominatim_url=settings.nominatim_url.rstrip("/").removesuffix("/search"),
            timeout_s=settings.timeout_s,
            scratch=scratch,
        ),
    ):
        area = shapely.box(*(box or (-180, -90, 180, 90)))
        if place:
            outline = _ask(
                lambda: overpass.outline_of(place), settings.nominatim_url, "MSR_NOMINATIM_URL", settings
            )
            area = area.intersection(outline)
            if not area.area:
                raise RoadsError(
                    f"The place {place!r} lies within {Bounds(*outline.bounds)}, and not within {box}. Name "
                    "the city where the cabs drove, with its country."
                )
        _check_size(area, settings.largest_km2)
        return _ask(lambda: overpass.links_within(area), settings.overpass_url, "MSR_OVERPASS_URL", settings)


def _check_size(area: Any, largest_km2: float) -> None:
    km2 = area.area * METRES_PER_DEGREE * Plane.around(area.centroid.y, area.centroid.x).east_m / 1e6
    if km2 > largest_km2:
        raise RoadsError(
            f"The area to download covers {km2:,.0f} km², over the limit of {largest_km2:,.0f}. Name a city with ",
            Option("place"),
            ", or ",
            *_USE_A_FILE,
        )


def _ask(request: Callable[[], Answer], url: str, variable: str, settings: DownloadSettings) -> Answer:
    """Make a request, again after a pause while the server is busy, and explain a failure."""
    import requests

    from routing.roads.io.overpass import IncompleteAnswerError

    fix = (f"name another server in {variable}, or ", *_USE_A_FILE)
    attempt = 0
    while True:
        attempt += 1
        pause_s = settings.pause_s * 2 ** (attempt - 1)
        try:
            return request()
        except RoadsError:
            raise
        except requests.HTTPError as error:
            response: Any = error.response
            fault = f"answered HTTP {response.status_code}"
            if response.status_code not in _WORTH_RETRYING:
                raise RoadsError(f"The server {url} {fault}. Check its address, ", *fix) from error
            if (asked := response.headers.get("Retry-After", "")).isdecimal():
                pause_s = int(asked)
        except requests.ReadTimeout:
            fault = f"did not answer within {settings.timeout_s:g} s"
        except (IncompleteAnswerError, requests.exceptions.ChunkedEncodingError):
            fault = "stopped before its answer was complete"
        except OSError as error:
            raise RoadsError(
                f"Cannot reach {url} to download the roads: this computer may be offline. "
                "Check the connection, ",
                *fix,
            ) from error
        except (ValueError, LookupError, TypeError) as error:
            raise RoadsError(
                f"The server {url} did not answer with map data. Check its address, ", *fix
            ) from error
        if attempt >= settings.attempts:
            raise RoadsError(f"The server {url} {fault} (attempts: {attempt}). Try again later, ", *fix)
        time.sleep(min(pause_s, settings.longest_pause_s))
