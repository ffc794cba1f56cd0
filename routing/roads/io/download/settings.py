"""Where to ask, and how patiently."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_cache_path


@dataclass(frozen=True, kw_only=True)
class NominatimSettings:
    """The server that finds addresses, and the outlines of places."""

    nominatim_url: str = field(
        default_factory=lambda: os.environ.get("MSR_NOMINATIM_URL") or "https://nominatim.openstreetmap.org"
    )
    """By default MSR_NOMINATIM_URL, or else OpenStreetMap's public server."""
    cache_dir: Path = field(
        default_factory=lambda: Path(os.environ.get("MSR_CACHE_DIR") or user_cache_path("msr"))
    )
    """Where answers are kept. By default MSR_CACHE_DIR, or else the user's cache."""
    interval_s: float = 1.0
    """The least time between two requests, as the public server's usage policy demands."""
    timeout_s: float = 10.0
    """How long the server may stay silent."""
    queue_s: float = 30.0
    """How long a lookup waits for those ahead of it."""
    throttled_s: float = 60.0
    """How long no request goes out after an HTTP 429, unless the server names a longer time."""
    blocked_s: float = 3600.0
    """The same after an HTTP 403, which is how the public server bans a client."""


@dataclass(frozen=True, kw_only=True)
class DownloadSettings(NominatimSettings):
    """A download is kept in the cache's `roads` folder until it is deleted."""

    overpass_url: str = field(
        default_factory=lambda: os.environ.get("MSR_OVERPASS_URL") or "https://overpass-api.de/api"
    )
    """The server of the roads."""
    timeout_s: float = 180.0
    """How long a server may stay silent."""
    attempts: int = 4
    """How often a busy or failing server is asked for one tile. One that cannot be reached is asked once."""
    pause_s: float = 30.0
    """The wait after the first failure, which doubles each time, unless the server names its own.

    Overpass names none. It asks for 30 s after an HTTP 429, and may hold a client's slot for a minute.
    """
    longest_pause_s: float = 120.0
    """If a server asks for a longer wait, the download ends and says so."""
    tile_m: float = 40_000.0
    """The longest side of a box that is asked for at once."""
    outline_margin_m: float = 500.0
    """How far beyond a place's outline roads are kept, since those along a border cross it to and fro."""
    smallest_km2: float = 1.0
    """A smaller outline is taken for a place only if it is that of a settlement or a district."""
    largest_km2: float = 25_000.0
    """More is never asked for: it is no city, and a public server should be spared it."""
