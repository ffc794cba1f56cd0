"""What an address lookup takes and gives."""

from dataclasses import dataclass
from typing import Literal

from msr_app.results import JsonResult
from msr_core.checking import checked_settings
from msr_core.errors import MsrError
from routing.roads.io.download.settings import NominatimSettings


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


@checked_settings
@dataclass(frozen=True, kw_only=True)
class AddressSettings(NominatimSettings):
    """How streets are matched, and where and how patiently to ask for other addresses.

    Examples:
        >>> AddressSettings(nominatim_url="http://localhost:8080", interval_s=0).timeout_s
        10.0
    """

    junction_m: float = 40.0
    """Streets whose nodes come this near meet: a map often splits a wide crossing into several."""
    apart_m: float = 300.0
    """Junctions this far apart are different places."""
    cache_days: float = 30.0
    """Answers are kept in the cache's `addresses` folder, and an older one is asked for again."""
