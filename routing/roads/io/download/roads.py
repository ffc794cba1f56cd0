"""Download the roads of a place or a box from OpenStreetMap."""

import gzip
import json
import math
import time
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import shapely

from msr_core.errors import Option
from msr_core.progress import Progress, silent
from routing.roads.errors import RoadsError
from routing.roads.geometry import checked_bounds
from routing.roads.io.context import MapReport, Pickups
from routing.roads.io.download import nominatim, overpass
from routing.roads.io.download.areas import Match, km2, outline_among, tiles_of
from routing.roads.io.download.cache import cache_file, forget, keep
from routing.roads.io.download.server import ServerError
from routing.roads.io.download.settings import DownloadSettings
from routing.roads.io.extract import Extract
from routing.roads.io.osm_text import elements_of
from routing.roads.io.reading import read_roads
from routing.roads.network import RoadNetwork

Answer = TypeVar("Answer")

_USE_A_FILE = ("give a map file with ", Option("roads"), " (OSM PBF, OSM XML or GraphML).")
_MATCHES = 10


def download_roads(
    *,
    place: str | None = None,
    bounds: tuple[float, float, float, float] | None = None,
    settings: DownloadSettings | None = None,
    pickups: Pickups | None = None,
    report: MapReport | None = None,
    progress: Progress = silent,
) -> RoadNetwork:
    """The roads of a named place or of a box (west, south, east, north), as `read_roads` gives a file's."""
    settings, place = settings or DownloadSettings(), " ".join((place or "").split())
    if bool(place) == (bounds is not None):
        raise RoadsError(
            "There is no area to download. Name one with ", Option("place"), ", or ", *_USE_A_FILE
        )
    box = None if bounds is None else checked_bounds(bounds)
    area = shapely.box(*box) if box else _outline(place, settings, progress)
    _check_size(km2(area), settings)
    tiles = tiles_of(area, settings.tile_m)
    _check_size(sum(km2(shapely.box(*tile)) for tile in tiles), settings)
    queries = [overpass.query_for(tile) for tile in tiles]
    files = [cache_file(settings, "roads", "json.gz", settings.overpass_url, query) for query in queries]
    extract = Extract()
    for done, (query, file) in enumerate(zip(queries, files, strict=True)):
        progress("Downloading the map", done, len(tiles))
        kept = f"The {done} of {len(tiles)} tiles that have arrived are kept. " if done else ""
        for element in _tile(query, file, settings, progress, kept):
            extract.add_element(element)
    if not extract.ways:
        for file in files:
            forget(file)
    _clip(extract, area)
    origin = f"The download for {box or repr(place)}"
    return read_roads(extract, pickups=pickups, report=report, origin=origin)


def _outline(place: str, settings: DownloadSettings, progress: Progress) -> Any:
    file = cache_file(settings, "roads", "json", settings.nominatim_url, place.casefold())
    search = partial(
        nominatim.search, place, Match.of, settings, file=file, limit=_MATCHES, geometry="geojson"
    )
    matches = _patiently(search, "MSR_NOMINATIM_URL", settings, progress)
    if (outline := outline_among(matches, settings.smallest_km2)) is None:
        forget(file)
        found = next((match for match in matches if match.settled), matches[0] if matches else None)
        only = f": it finds only {found.name!r}, as a point or a small site" if found and found.name else ""
        raise RoadsError(
            f"OpenStreetMap has no outline for the place {place!r}{only}. Check the spelling and add the "
            "country, as in 'Porto, Portugal', or leave out ",
            Option("place"),
            " to download the area of the data.",
        )
    _check_size(km2(outline), settings)
    from osmnx.utils_geo import buffer_geometry

    # Each island is projected on its own, since one projection does not hold across an ocean.
    islands = shapely.get_parts(outline)
    return shapely.union_all([buffer_geometry(island, settings.outline_margin_m) for island in islands])


def _check_size(area_km2: float, settings: DownloadSettings) -> None:
    if area_km2 > settings.largest_km2:
        raise RoadsError(
            f"The area to download covers {area_km2:,.0f} km², over the limit of {settings.largest_km2:,.0f}. "
            "Name a city with ",
            Option("place"),
            ", or ",
            *_USE_A_FILE,
        )


def _tile(
    query: str, file: Path, settings: DownloadSettings, progress: Progress, kept: str
) -> list[Mapping[str, Any]]:
    with suppress(OSError, ValueError, EOFError, zlib.error):
        return elements_of(gzip.decompress(file.read_bytes()))
    elements = _patiently(
        partial(overpass.fetch, query, settings), "MSR_OVERPASS_URL", settings, progress, kept
    )
    keep(file, gzip.compress(json.dumps({"elements": elements}).encode(), 1))
    return elements


def _clip(extract: Extract, area: Any) -> None:
    """Drop the ways with no node in the area."""
    extract.locate()
    shapely.prepare(area)
    for ref, way in list(extract.ways.items()):
        if not shapely.intersects_xy(area, [n[2] for n in way.nodes], [n[1] for n in way.nodes]).any():
            del extract.ways[ref]


def _patiently(
    request: Callable[[], Answer],
    variable: str,
    settings: DownloadSettings,
    progress: Progress,
    kept: str = "",
) -> Answer:
    """Make a request, again after a pause while the failure is a passing one, and explain the last failure."""
    attempt = 0
    while True:
        attempt += 1
        try:
            return request()
        except ServerError as error:
            pause_s = error.wait_s or min(settings.pause_s * 2 ** (attempt - 1), settings.longest_pause_s)
            if pause_s > settings.longest_pause_s:
                fix = f". {kept}Try again in {math.ceil(pause_s / 60):,} minutes"
            elif not error.temporary:
                fix = f". {kept}Check its address and the connection"
            elif attempt >= settings.attempts:
                fix = f" (attempts: {attempt}). {kept}Try again later"
            else:
                progress(f"Waiting {pause_s:.0f} s for the map's server", 0, 0)
                time.sleep(pause_s)
                continue
            raise RoadsError(
                f"Cannot download the map: {error}{fix}, name another server in {variable}, or ", *_USE_A_FILE
            ) from error
