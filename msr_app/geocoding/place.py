"""What an address lookup takes and gives."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from msr_app.recommendation.results import JsonResult
from msr_core.errors import MsrError
from routing.roads.io.download import DownloadSettings


class GeocoderError(MsrError):
    """The address may be right, but the Nominatim server gave no answer.

    It was unreachable, silent, refusing or not a Nominatim server, so the same address may work later.
    """


@dataclass(frozen=True)
class Place(JsonResult):
    """What an address was taken to mean.

    Attributes:
        name: The junction, street or point as the map spells it, or Nominatim's name for the place.
        lat: The latitude, in WGS84 degrees.
        lon: The longitude, in WGS84 degrees.
        source: Whether the model's own street names or Nominatim gave it.
        warnings: What to know about the match, such as that a long street's middle was taken.
    """

    name: str
    lat: float
    lon: float
    source: Literal["model", "nominatim"]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class AddressSettings:
    """How streets are matched, and where and how patiently to ask for other addresses.

    Examples:
        >>> AddressSettings(nominatim_url="http://localhost:8080", interval_s=0).timeout_s
        10.0
    """

    junction_m: float = 40.0
    """Streets whose nodes come this near meet: a map often splits a wide crossing into several."""
    apart_m: float = 300.0
    """Junctions this far apart are different places."""
    nominatim_url: str = field(default_factory=lambda: DownloadSettings().nominatim_url)
    """By default MSR_NOMINATIM_URL, or else OpenStreetMap's public server."""
    cache_dir: Path = field(default_factory=lambda: DownloadSettings().cache_dir)
    """Answers are kept in its `addresses` folder. By default MSR_CACHE_DIR, or else the user's cache."""
    cache_days: float = 30.0
    """An older answer is asked for again."""
    interval_s: float = 1.0
    """The least time between two requests, as the public server's usage policy demands."""
    timeout_s: float = 10.0
    """How long the server may stay silent."""
    queue_s: float = 30.0
    """How long a lookup waits for those ahead of it."""
