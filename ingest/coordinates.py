"""Conversion of coordinates to WGS84."""

import re
from functools import cache
from typing import Any

import numpy as np

from ingest.errors import IngestError
from msr_core.arrays import Bools, Floats
from msr_core.errors import Option

WGS84, GCJ02, BD09, NMEA = "WGS84", "GCJ-02", "BD-09", "NMEA degrees and minutes"
_NAMES = {
    "wgs84": WGS84,
    "epsg4326": WGS84,
    "4326": WGS84,
    "gcj02": GCJ02,
    "bd09": BD09,
    "bd09ll": BD09,
    "nmea": NMEA,
}

# Countries use one UTM zone well into the next.
_MARGIN_DEGREES = 3
# The Krasovsky 1940 ellipsoid, on which GCJ-02 is defined.
_AXIS_M, _ECCENTRICITY_SQUARED = 6_378_245.0, 0.006693421622965943


def possible(lat: Floats, lon: Floats) -> Bools:
    """Whether each is a place on Earth other than (0, 0), which receivers report when they have no fix."""
    return np.asarray((np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0)))


def crs_name(given: str) -> str:
    """The usual spelling of a coordinate system, after checking that it is one."""
    bare = re.sub(r"[-_: ]", "", given).lower()
    if bare in _NAMES:
        return _NAMES[bare]
    if not (code := re.fullmatch(r"(?:epsg)?(\d+)", bare)):
        raise IngestError(
            Option("crs", given), " is not known. Use wgs84, gcj02, bd09, nmea, or a code like EPSG:3763."
        )
    _transformer(f"EPSG:{code[1]}")
    return f"EPSG:{code[1]}"


def to_wgs84(y: Floats, x: Floats, crs: str) -> tuple[Floats, Floats]:
    """Latitude and longitude from northing and easting. (0, 0) stays so, and is dropped later."""
    if crs == WGS84:
        return y, x
    with np.errstate(all="ignore"):
        if crs == GCJ02:
            lat, lon = _from_gcj02(y, x)
        elif crs == BD09:
            lat, lon = _from_gcj02(*_bd09_to_gcj02(y, x))
        elif crs == NMEA:
            lat, lon = _from_nmea(y), _from_nmea(x)
        else:
            # pyproj takes an array of one value for a scalar.
            lon, lat = (
                axis[:-2] for axis in _transformer(crs).transform(np.pad(x, (0, 2)), np.pad(y, (0, 2)))
            )
    unset = (y == 0) & (x == 0) | np.isnan(x + y)
    return np.where(unset, y, lat), np.where(unset, x, lon)


def declared_name(crs: str) -> str:
    """The name of a system that a table declares, as WKT, PROJJSON or a code."""
    system = _transformer(crs).source_crs
    return WGS84 if system.name.startswith("WGS 84") and system.is_geographic else str(system.name)


def serves(crs: str, lat: float, lon: float) -> bool:
    """Whether a place lies in or near the area for which a system is meant."""
    import pyproj

    if (area := pyproj.CRS(crs).area_of_use) is None:
        return True
    width = area.east - area.west + (360 if area.east < area.west else 0)
    within = (lon - area.west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
    return bool(within and area.south - _MARGIN_DEGREES <= lat <= area.north + _MARGIN_DEGREES)


def _from_nmea(numbers: Floats) -> Floats:
    degrees, minutes = np.divmod(np.abs(numbers), 100)
    return np.where(minutes < 60, np.copysign(degrees + minutes / 60, numbers), np.inf)


@cache
def _transformer(crs: str) -> Any:
    import pyproj

    try:
        system = pyproj.CRS(crs)
        if system.is_projected or system.is_geographic:
            return pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        pass
    raise IngestError(Option("crs", crs), " is not a system of map coordinates. Check the code.")


def _from_gcj02(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """The shift is defined from WGS84 and varies slowly, so two rounds of undoing it reach centimetres."""
    shifted = (lat > 0.8) & (lat < 55.9) & (lon > 72.0) & (lon < 137.9)
    true_lat, true_lon = lat, lon
    for _ in range(2):
        north, east = _gcj02_shift(true_lat, true_lon)
        true_lat, true_lon = lat - north * shifted, lon - east * shifted
    return true_lat, true_lon


def _gcj02_shift(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    x, y = lon - 105, lat - 35

    def waves(angle: Floats, *terms: tuple[float, float]) -> Any:
        return sum(height * np.sin(angle * np.pi * frequency) for height, frequency in terms) * 2 / 3

    shared = waves(x, (20, 6), (20, 2)) + 0.1 * x * y
    north_m = -100 + 2 * x + 3 * y + 0.2 * y * y + 0.2 * np.sqrt(np.abs(x)) + shared
    north_m += waves(y, (20, 1), (40, 1 / 3), (160, 1 / 12), (320, 1 / 30))
    east_m = 300 + x + 2 * y + 0.1 * x * x + 0.1 * np.sqrt(np.abs(x)) + shared
    east_m += waves(x, (20, 1), (40, 1 / 3), (150, 1 / 12), (300, 1 / 30))
    squash = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(lat)) ** 2
    meridian_m = _AXIS_M * (1 - _ECCENTRICITY_SQUARED) / squash**1.5
    parallel_m = _AXIS_M / np.sqrt(squash) * np.cos(np.radians(lat))
    return np.degrees(north_m / meridian_m), np.degrees(east_m / parallel_m)


def _bd09_to_gcj02(lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    x, y, frequency = lon - 0.0065, lat - 0.006, np.pi * 3000 / 180
    radius = np.hypot(x, y) - 0.00002 * np.sin(y * frequency)
    angle = np.arctan2(y, x) - 0.000003 * np.cos(x * frequency)
    return radius * np.sin(angle), radius * np.cos(angle)
