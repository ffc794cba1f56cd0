"""What a driver wants to keep out of: streets by name, circles and GeoJSON shapes."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from msr_app.model.city import City, kept
from msr_app.units import parse_metres
from msr_core.errors import MsrError, Option, WrongTypeError

Area = str | os.PathLike[str] | tuple[float, float, float | str] | Mapping[str, Any]
"""A street's name, a circle `LAT,LON,RADIUS`, a GeoJSON file, or GeoJSON itself, such as a shapely geometry."""

MAX_AREAS = 100
_MAX_FILE_BYTES = 20 << 20
# A line or a point that was drawn by hand lies about this near the street that it means.
_LINE_MARGIN_M = 15.0
_NUMBER = r"\s*([-+−]?\d*\.?\d+)\s*"
_CIRCLE = re.compile(rf"{_NUMBER},{_NUMBER}(?:,(.*))?")
_SUFFIXES = (".geojson", ".json")


class Avoided(str):
    """An area as the user named it, which carries the edges that it closes."""

    entry: Mapping[int, float]
    """By edge: how far along it the area begins."""

    @classmethod
    def of(cls, label: str, edges: Any, entry: Any) -> "Avoided":
        """From arrays of the edges and of their entries."""
        area = cls(label)
        area.entry = dict(zip(edges.tolist(), entry.tolist(), strict=True))
        return area


@dataclass(frozen=True)
class Avoidance:
    """All the areas of a request. Those that close the same edges are equal, and so share their tables."""

    edges: frozenset[int] = frozenset()
    areas: tuple[Avoided, ...] = field(default=(), compare=False)

    def blocks(self, edge: int, fraction: float) -> bool:
        """Whether a cab at this spot would drive into an area before the end of its edge."""
        return any(fraction < area.entry.get(edge, 0) for area in self.areas)

    def holds(self, edge: int, fraction: float) -> bool:
        """Whether a cab at this spot is in an area, or past its start."""
        return any(area.entry.get(edge, 2) <= fraction for area in self.areas)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Name the areas that change nothing, which is most likely a slip."""
        return tuple(
            f"The area to avoid {area[:80]!r} touches no road of the map. Check its position: a circle is "
            "LAT,LON,RADIUS, and GeoJSON has the longitude first, in WGS84."
            for area in self.areas
            if not area.entry
        )


NOTHING = Avoidance()


def parse_avoid(city: City, avoid: Area | Sequence[Area] | None, *, files: bool = True) -> Avoidance:
    """Find the edges of one area or of several. Without `files`, text never names a file."""
    if avoid is None:
        return NOTHING
    single = not isinstance(avoid, list | tuple) or (len(avoid) == 3 and isinstance(avoid[0], int | float))
    given: Sequence[Any] = [avoid] if single else avoid  # type: ignore[assignment]
    if len(given) > MAX_AREAS:
        raise MsrError(Option("avoid"), f" takes at most {MAX_AREAS} areas. Put them in one GeoJSON.")
    areas = tuple(_area(city, each, files) for each in given)
    return Avoidance(frozenset(edge for area in areas for edge in area.entry), areas)


def _area(city: City, area: Any, files: bool) -> Avoided:
    if isinstance(area, Avoided):
        return area
    if hasattr(area, "to_crs") and area.crs:
        area = area.to_crs(4326)
    area = getattr(area, "__geo_interface__", area)
    if isinstance(area, Mapping):
        return _shapes(city, "GeoJSON", orjson.dumps(area, default=str, option=orjson.OPT_SERIALIZE_NUMPY))
    if isinstance(area, list | tuple):
        area = ",".join(map(str, area))
    if isinstance(area, os.PathLike) or (files and isinstance(area, str) and _names_file(area)):
        return _shapes(city, Path(area).name, _read(Path(area)))
    if not isinstance(area, str):
        raise WrongTypeError(
            Option("avoid"), f" takes names, circles and GeoJSON, not {type(area).__name__}."
        )
    return _circle_or_street(city, area)


def _names_file(text: str) -> bool:
    return text.lower().endswith(_SUFFIXES) or os.path.isfile(text)  # noqa: PTH113 (a long name is no error)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(_MAX_FILE_BYTES + 1)
    except OSError as error:
        raise MsrError(
            f"Cannot read {path}: {error.strerror}. Give ", Option("avoid"), " a GeoJSON file."
        ) from error
    if len(content) > _MAX_FILE_BYTES:
        raise MsrError(f"{path} is larger than {_MAX_FILE_BYTES >> 20} MB. Simplify its shapes.")
    return content


@kept(256)
def _circle_or_street(city: City, text: str) -> Avoided:
    if not (circle := _CIRCLE.fullmatch(text)):
        from msr_app.geocoding.names import street_positions

        edges = np.flatnonzero(np.isin(city.network.name, street_positions(city.network, text)))
        return Avoided.of(text, edges, np.zeros(len(edges)))
    if circle[3] is None:
        raise MsrError(
            Option("avoid", text), " has no radius. Write LAT,LON,RADIUS, as in 37.78,-122.41,300m."
        )
    import shapely

    from routing.roads.locate.areas import edges_within

    lat, lon = (float(number.replace("−", "-")) for number in circle.groups()[:2])
    radius_m = parse_metres(circle[3], "avoid")
    if abs(lat) > 90 or abs(lon) > 180:
        raise MsrError(city.snapper.why_far(lat, lon, label="the centre of the circle to avoid"))
    return Avoided.of(text, *edges_within(city.snapper.grid.flat, shapely.Point(lon, lat), radius_m))


@kept(16)
def _shapes(city: City, label: str, content: bytes) -> Avoided:
    import json

    import shapely

    from routing.roads.locate.areas import edges_within

    try:
        # Unlike orjson, json reads UTF-16 and a byte-order mark.
        parts = shapely.get_parts(
            shapely.get_parts(list(map(shapely.geometry.shape, _geometries(json.loads(content)))))
        )
        if not len(parts) or not (np.abs(shapely.get_coordinates(parts)) <= (180, 90)).all():
            raise ValueError("it has no shape in degrees of longitude and latitude")
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise MsrError(
            f"The area to avoid {label!r} is not usable GeoJSON: {error}. Give polygons, lines or points in WGS84."
        ) from error
    solid, flat = shapely.get_dimensions(parts) == 2, city.snapper.grid.flat
    found = [
        edges_within(flat, shapely.geometrycollections(parts[kind]), margin_m)
        for kind, margin_m in ((solid, 0.01), (~solid, _LINE_MARGIN_M))
        if kind.any()
    ]
    edges, entry = map(np.concatenate, zip(*found, strict=True))
    # Of two entries for one edge, the one that is written last stays.
    order = np.argsort(-entry)
    return Avoided.of(label, edges[order], entry[order])


def _geometries(item: Any) -> list[Any]:
    members = item.get("features", item.get("geometries"))
    if members is not None:
        return [geometry for member in members for geometry in _geometries(member)]
    if item.get("type") == "Feature":
        return _geometries(item["geometry"]) if item["geometry"] else []
    return [item]
