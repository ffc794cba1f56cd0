"""Ask Nominatim for an address that is not among a map's streets."""

from collections.abc import Mapping
from typing import Any

from msr_app.geocoding.place import AddressSettings, GeocoderError, Place
from routing.roads.geometry import Bounds
from routing.roads.io.download import nominatim
from routing.roads.io.download.cache import cache_file
from routing.roads.io.download.server import ServerError

# The best match may lie in the box and yet off the streets of the model.
_MATCHES = 5
_DAY_S = 86_400


def search(address: str, bounds: Bounds, settings: AddressSettings) -> list[Place]:
    """The matches within a box, best first, from the cache or else from the server."""
    try:
        return nominatim.search(
            address,
            _place,
            settings,
            file=cache_file(
                settings, "addresses", "json", settings.nominatim_url, address.casefold(), *bounds
            ),
            fresh_s=settings.cache_days * _DAY_S,
            limit=_MATCHES,
            viewbox=[(bounds.south, bounds.west), (bounds.north, bounds.east)],
            bounded=True,
        )
    except ServerError as error:
        raise GeocoderError(*error.parts) from error


def _place(found: Mapping[str, Any]) -> Place:
    return Place(str(found["display_name"]), float(found["lat"]), float(found["lon"]), "nominatim")
