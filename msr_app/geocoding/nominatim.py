"""Ask a Nominatim server for an address, within its usage policy."""

import hashlib
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import orjson
from filelock import FileLock, Timeout
from geopy.adapters import RequestsAdapter
from geopy.exc import GeocoderParseError, GeocoderTimedOut, GeocoderUnavailable, GeopyError
from geopy.geocoders import Nominatim

from msr_app.geocoding.place import AddressSettings, GeocoderError, Place
from msr_app.version import VERSION
from msr_core.atomic import replacing
from msr_core.errors import MsrError
from routing.roads.geometry import Bounds

# The best match may lie in the box and yet off the streets of the model.
_MATCHES = 5
_DAY_S = 86_400
_UNSHARED_TURN = threading.Lock()


def search(address: str, bounds: Bounds, settings: AddressSettings) -> list[Place]:
    """The matches within a box, best first, from the cache or else from the server."""
    folder = Path(settings.cache_dir).expanduser() / "addresses"
    key = repr((settings.nominatim_url, address.casefold(), tuple(bounds)))
    file = folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.json"
    if (places := _kept(file, settings)) is not None:
        return places
    with _turn(folder, settings) as wait_s:
        # Whoever had the turn before may have asked the same.
        if (places := _kept(file, settings)) is None:
            time.sleep(wait_s)
            places = _ask(address, bounds, settings)
            with suppress(MsrError), replacing(file) as stream:
                stream.write(orjson.dumps(places))
    return places


def _kept(file: Path, settings: AddressSettings) -> list[Place] | None:
    with suppress(OSError, ValueError, TypeError, KeyError):
        if time.time() - file.stat().st_mtime < settings.cache_days * _DAY_S:
            kept = orjson.loads(file.read_bytes())
            return [
                Place(str(each["name"]), float(each["lat"]), float(each["lon"]), "nominatim") for each in kept
            ]
    return None


@contextmanager
def _turn(folder: Path, settings: AddressSettings) -> Iterator[float]:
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
            raise GeocoderError("too many other addresses are waiting for Nominatim") from None
        except OSError:
            # With no cache to write in, nothing tells when the last request was, so the whole interval passes.
            held.enter_context(_UNSHARED_TURN)
        yield wait_s


def _ask(address: str, bounds: Bounds, settings: AddressSettings) -> list[Place]:
    url = settings.nominatim_url
    try:
        server = urlsplit(url.rstrip("/").removesuffix("/search"))
        geocoder = Nominatim(
            user_agent=f"msr/{VERSION} (taxi route recommendation)",
            scheme=server.scheme or "none",
            domain=server.netloc + server.path,
            timeout=settings.timeout_s,
            # A retry would come sooner than the interval allows.
            adapter_factory=partial(RequestsAdapter, max_retries=0),
        )
    except (GeopyError, ValueError):
        raise GeocoderError(f"the Nominatim server {url!r} is not an http:// or https:// address") from None
    corners = [(bounds.south, bounds.west), (bounds.north, bounds.east)]
    try:
        with geocoder:
            found = geocoder.geocode(
                address, exactly_one=False, limit=_MATCHES, viewbox=corners, bounded=True
            )
        return [Place(str(each.address), each.latitude, each.longitude, "nominatim") for each in found or ()]
    except GeocoderTimedOut as error:
        raise GeocoderError(f"{url} did not answer within {settings.timeout_s:g} s") from error
    except GeocoderUnavailable as error:
        raise GeocoderError(f"{url} cannot be reached: this computer may be offline") from error
    except (GeocoderParseError, TypeError, AttributeError, LookupError) as error:
        raise GeocoderError(f"{url} did not answer as Nominatim does") from error
    except (GeopyError, ValueError) as error:
        raise GeocoderError(f"{url} failed or refused ({error})") from error
