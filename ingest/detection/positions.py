"""Settle how a file gives its positions: the system, the scale, and which number is the latitude."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import median

import numpy as np
import pyarrow as pa

from ingest.coordinates import NMEA, WGS84, crs_name, to_wgs84
from ingest.detection.column_names import plain, without_unit, words_of
from ingest.detection.layouts import Layout
from ingest.detection.qualifiers import is_negative, scale_in_title
from ingest.errors import IngestError, Message, with_columns
from ingest.parsing.axes import axis_values, thousands_mark
from ingest.parsing.geometries import cell_point, cell_srid, is_geometry
from ingest.parsing.timezones import zone_at
from ingest.readers.sample import Sample
from ingest.settings import ReadOptions
from msr_core.arrays import Floats
from msr_core.errors import Option

_POINT_ROLES = ("position", "polyline", "dropoff_position")


@dataclass(frozen=True)
class PositionRule:
    """From a file's numbers to WGS84."""

    crs: str
    scale: float
    point_order: str | None
    """The order within a point or a polyline, if the file has such a column."""
    thousands: str | None = None
    """The character that sets thousands apart in a column for one axis."""
    negative: tuple[str, ...] = ()
    """The roles whose title says that they count south or west."""

    def of_axes(self, y: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude from a column for each."""
        return to_wgs84(*((y, x) if self.scale == 1 else (y / self.scale, x / self.scale)), self.crs)

    def of_points(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude from the two numbers of each point."""
        return self.of_axes(first, second) if self.point_order == "lat-lon" else self.of_axes(second, first)

    def __str__(self) -> str:
        parts = [
            self.crs if self.crs == WGS84 else f"{self.crs}, converted to {WGS84}",
            *([f"divided by {self.scale:,.10g}"] if self.scale != 1 else []),
            *([f"points as {self.point_order}"] if self.point_order else []),
            *([f"thousands set apart by {self.thousands!r}"] if self.thousands else []),
            *(f"{role} counted {'south' if role.endswith('lat') else 'west'}" for role in self.negative),
        ]
        return ", ".join(parts)


def position_rule(
    name: str, sample: Sample, columns: Mapping[str, int], layout: Layout, options: ReadOptions
) -> tuple[PositionRule, list[Message]]:
    """The user's word, else the layout's, else what the table says or its values allow, and the doubts left.

    Refuses positions that cannot be.
    """
    stated, scale = options.crs or layout.crs, options.coordinate_scale or layout.coordinate_scale
    order, thousands, doubts = None, None, list[Message]()
    if (at := next((columns[role] for role in _POINT_ROLES if role in columns), None)) is not None:
        cells = {cell: point for cell in sample.cells(at) if (point := cell_point(cell)) and any(point)}
        xs, ys = np.array(list(cells.values()) or [(0, 0)], float).T
        first, second = (_typical(axis) / (scale or 1) for axis in (xs, ys))
        order = options.point_order or layout.point_order or _point_order(name, sample, at, first, second)
        ys, xs = (xs, ys) if order == "lat-lon" else (ys, xs)
        swap = Option("point_order", "lon-lat" if order == "lat-lon" else "lat-lon")
        if not (stated or "lat" in columns) and (srid := cell_srid(next(iter(cells), ""))):
            stated = f"EPSG:{srid}"
    if "lat" in columns:
        axes = [sample.cells(columns[role]) for role in ("lat", "lon")]
        thousands = thousands_mark(axes[0] + axes[1])
        ys, xs = (axis_values(pa.array(axis, pa.string()), thousands)[0] for axis in axes)
        swap = with_columns(lat=sample.column(columns["lon"]), lon=sample.column(columns["lat"]))
        scale = scale or scale_in_title(sample.title(columns["lat"]))
        # Surveyors, and much of China, call the northing x.
        if (
            without_unit(sample.title(columns["lat"])) == "y"
            and abs(_typical(xs)) <= 90 * (scale or 1)
            and "lat" not in options.columns
        ):
            doubts.append(
                ("Column y was taken as the latitude, and x as the longitude. If not, give ", swap, ".")
            )
    crs = crs_name(stated or WGS84)
    if not stated and _look_like_nmea(ys, xs) and scale in (None, 100):
        crs = WGS84 if scale else NMEA
        doubts.append(_nmea_doubt(_typical(ys), _typical(xs), scaled=bool(scale)))
    if not crs.startswith("EPSG"):
        per_degree = (scale or 1) * (100 if crs == NMEA else 1)
        y, x = _typical(ys) / per_degree, _typical(xs) / per_degree
        _check_degrees(name, y, x, swap, scale or 1)
        if crs == WGS84 and _look_sexagesimal(ys / per_degree) and _look_sexagesimal(xs / per_degree):
            doubts.append(
                (
                    f"The digits of positions such as {y:.6f}, {x:.6f} look like minutes and seconds, since no "
                    "pair of them "
                    "reaches 60. They were read as decimals. If that is wrong, write them as 37°46'12\".",
                )
            )
        if options.coordinate_scale and not options.tz and (y or x) and abs(y) <= 9 and abs(x) <= 18:
            doubts.append(
                (
                    "The scale may be ten times too large: ",
                    *_where(y, x, scale or 1),
                    ", and ",
                    *_where(10 * y, 10 * x, (scale or 1) / 10),
                    ". Confirm the city with ",
                    Option("tz"),
                    ".",
                )
            )
    return PositionRule(crs, scale or 1, order, thousands, tuple(_counted_backwards(sample, columns))), doubts


def _typical(values: Floats) -> float:
    usable = values[np.isfinite(values) & (values != 0)]
    return float(median(usable.tolist() or [0]))


def _counted_backwards(sample: Sample, columns: Mapping[str, int]) -> Iterator[str]:
    for role, at in columns.items():
        side = {"lat": "north_south", "lon": "east_west"}.get(role.removeprefix("dropoff_"))
        title = sample.title(at)
        # Among trips, lat_s is the start's.
        word = (words_of(title) or [""])[-1] if "dropoff_lat" not in columns or title.endswith(")") else ""
        if side and len(words_of(title)) > 1 and is_negative(side, word):
            yield role


def _look_like_nmea(ys: Floats, xs: Floats) -> bool:
    """Whether they are no degrees, but fit ddmm.mmmm: the two digits before the point stay under 60."""
    y, x = abs(_typical(ys)), abs(_typical(xs))
    numbers = np.abs(np.append(ys, xs))
    numbers = numbers[np.isfinite(numbers)]
    return (
        max(y, x) > 180
        and y <= 9000
        and x <= 18000
        and float(np.mean(numbers % 100 < 60)) > 0.98
        and bool((numbers % 1).any())
    )


def _look_sexagesimal(degrees: Floats) -> bool:
    """Whether they fit dd.mmss: they cross from one minute to another, and the seconds take many values below 60."""
    digits = np.floor(np.abs(degrees[np.isfinite(degrees) & (degrees != 0)]) % 1 * 1e4 + 1e-6)
    minutes, seconds = map(np.unique, np.divmod(digits, 100))
    return len(minutes) > 1 and len(seconds) >= 20 and bool(max(minutes[-1], seconds[-1]) < 60)


def _nmea_doubt(y: float, x: float, *, scaled: bool) -> Message:
    start, scale = (
        f"Positions such as {y:.10g}, {x:.10g} look like NMEA's degrees and minutes",
        Option("coordinate_scale", 100),
    )
    if scaled:
        return (
            f"{start}, which ",
            scale,
            " puts up to 44 km off. Give ",
            Option("crs", "nmea"),
            " in its place, or confirm it with ",
            Option("crs", "wgs84"),
            ".",
        )
    return f"{start}, and were read so. Confirm that with ", Option("crs", "nmea"), "."


def _where(lat: float, lon: float, scale: float) -> Message:
    return Option(
        "coordinate_scale", round(scale) if scale >= 1 else scale
    ), f" puts them at {lat:.2f}, {lon:.2f} ({zone_at(lat, lon)})"


def _point_order(name: str, sample: Sample, at: int, first: float, second: float) -> str:
    title, cell = plain(sample.title(at)), max(sample.cells(at), key=lambda cell: bool(cell_point(cell)))
    if 90 < max(abs(first), abs(second)) <= 180:
        return "lat-lon" if abs(first) <= 90 else "lon-lat"
    # WKT and GeoJSON both lay down longitude first, and a column with no point in it leaves no doubt.
    if is_geometry(cell) or "[" in cell or not cell_point(cell) or title.startswith(("lon", "lng")):
        return "lon-lat"
    if title.startswith("lat"):
        return "lat-lon"
    raise IngestError(
        f"{name}: in positions such as '{cell[:40]}', either number could be the latitude. "
        "Say which comes first with ",
        Option("point_order", "lat-lon"),
        " or ",
        Option("point_order", "lon-lat"),
        ".",
    )


def _check_degrees(name: str, lat: float, lon: float, swap: Option, scale: float) -> None:
    if abs(lat) <= 90 and abs(lon) <= 180:
        return
    if abs(lat) <= 180 and abs(lon) <= 90:
        raise IngestError(
            f"{name}: latitudes such as {lat:g} are impossible, so latitude and longitude look swapped. Use ",
            swap,
            ".",
        )
    more = 10 ** math.ceil(math.log10(max(abs(lat) / 90, abs(lon) / 180)))
    raise IngestError(
        f"{name}: positions such as {lat * scale:.10g}, {lon * scale:.10g} are not degrees. If they are "
        "projected, name their system with ",
        Option("crs", "EPSG:CODE"),
        ". If they are fractions of a degree, ",
        *_where(lat / more, lon / more, scale * more),
        ". If they are degrees and minutes without the point, add ",
        Option("crs", "nmea"),
        " to a scale 100 times smaller. Otherwise check ",
        with_columns("lat", "lon"),
        ".",
    )
