"""From an address to a place on the model's map."""

from collections.abc import Mapping
from typing import Any

from msr_app.geocoding.place import AddressSettings, GeocoderError, Place
from msr_app.geocoding.streets import Streets
from msr_app.model.city import City
from msr_core.checking import checked, settings_from
from msr_core.errors import MsrError, Option

# Nominatim's own limit.
_LONGEST_ADDRESS = 255
_FIX = (' Name two streets that meet, as in "Market St & 5th St", or give the location with ', Option("at"))


@checked
def find_address(
    model: City, address: str, *, settings: AddressSettings | Mapping[str, Any] | None = None
) -> Place:
    """Find the place on a model's map that an address means.

    The model's own street names come first, which needs no network. Any other address is sent to Nominatim.

    Args:
        model: The city to look in.
        address: Two streets that meet, one street, a pick-up point's name, or anything that Nominatim knows.
            Case, accents and the usual abbreviations do not matter.
        settings: How streets are matched, and which server is asked.

    Returns:
        The place, in WGS84 degrees, with any warning about how the address was read.

    Raises:
        GeocoderError: Nominatim was needed, and gave no answer.
        MsrError: The address is empty, fits several places, or fits none on the map.

    Examples:
        >>> import msr_app
        >>> msr_app.find_address(msr_app.demo(), "fiddler st and market rd").name
        'Fiddler Street & Market Road'
    """
    settings = settings_from(AddressSettings, settings, "settings")
    address = " ".join(address.encode(errors="replace").decode().split())
    if not 0 < len(address) <= _LONGEST_ADDRESS:
        raise MsrError(
            Option("address"), f" takes 1 to {_LONGEST_ADDRESS} characters, not {len(address)}.", *_FIX, "."
        )
    streets = Streets(model, settings)
    if place := streets.find(address):
        return place

    from msr_app.geocoding.remote import search

    unknown = f"The address {address!r} is not among the model's streets"
    try:
        matches = search(address, model.network.bounds, settings)
    except GeocoderError as error:
        raise GeocoderError(
            f"{unknown}, and {error}.{streets.hint(address)}",
            *_FIX,
            ", or another server in MSR_NOMINATIM_URL.",
        ) from error
    for place in matches:
        if model.snapper.snap(place.lat, place.lon).edge[0] >= 0:
            return place
    found = f"only {matches[0].name}, which is far from the map" if matches else "nothing in the map's area"
    raise MsrError(f"{unknown}, and Nominatim finds {found}.{streets.hint(address)}", *_FIX, ".")
