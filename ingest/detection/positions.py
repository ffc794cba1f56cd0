"""Settle how a file gives its positions: the system, the scale, and which number is the latitude."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median

from ingest.coordinates import WGS84, crs_name, to_wgs84
from ingest.detection.column_names import plain, without_unit
from ingest.detection.layouts import Layout
from ingest.errors import IngestError, for_report, with_columns
from ingest.parsing.geometries import cell_point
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
    warning: str | None = None

    def of_axes(self, y: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude from a column for each."""
        return (
            to_wgs84(y, x, self.crs)
            if self.scale == 1
            else to_wgs84(y / self.scale, x / self.scale, self.crs)
        )

    def of_points(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude from the two numbers of each point."""
        return self.of_axes(first, second) if self.point_order == "lat-lon" else self.of_axes(second, first)

    def __str__(self) -> str:
        parts = [
            self.crs if self.crs == WGS84 else f"{self.crs}, converted to {WGS84}",
            *([f"divided by {self.scale:,.0f}"] if self.scale != 1 else []),
            *([f"points as {self.point_order}"] if self.point_order else []),
        ]
        return ", ".join(parts)


def position_rule(
    name: str, sample: Sample, columns: Mapping[str, int], layout: Layout, options: ReadOptions
) -> PositionRule:
    """The user's word, else the layout's, else what the values allow. Refuses positions that cannot be."""
    crs = crs_name(options.crs or layout.crs or WGS84)
    scale = options.coordinate_scale or layout.coordinate_scale or 1
    order, warning = None, None
    if (at := next((columns[role] for role in _POINT_ROLES if role in columns), None)) is not None:
        found = [point for point in map(cell_point, sample.cells(at)) if point and any(point)] or [(0, 0)]
        x, y = (median(axis) / scale for axis in zip(*found, strict=True))
        order = options.point_order or layout.point_order or _point_order(name, sample, at, x, y)
        y, x = (x, y) if order == "lat-lon" else (y, x)
        swap = Option("point_order", "lon-lat" if order == "lat-lon" else "lat-lon")
    if "lat" in columns:
        y, x = (sample.typical(columns[role]) / scale for role in ("lat", "lon"))
        swap = with_columns(lat=sample.column(columns["lon"]), lon=sample.column(columns["lat"]))
        # Surveyors, and much of China, call the northing x.
        if (
            without_unit(sample.title(columns["lat"])) == "y"
            and abs(x) <= 90
            and "lat" not in options.columns
        ):
            warning = for_report(
                "Column y was taken as the latitude, and x as the longitude. If not, give ", swap, "."
            )
    if not crs.startswith("EPSG"):
        _check_degrees(name, y, x, swap)
    return PositionRule(crs, scale, order, warning)


def _point_order(name: str, sample: Sample, at: int, first: float, second: float) -> str:
    title, cell = plain(sample.title(at)), max(sample.cells(at), key=lambda cell: bool(cell_point(cell)))
    if 90 < max(abs(first), abs(second)) <= 180:
        return "lat-lon" if abs(first) <= 90 else "lon-lat"
    # WKT and GeoJSON both lay down longitude first, and a column with no point in it leaves no doubt.
    if "point" in cell.lower() or "[" in cell or not cell_point(cell) or title.startswith(("lon", "lng")):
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


def _check_degrees(name: str, lat: float, lon: float, swap: Option) -> None:
    if abs(lat) <= 90 and abs(lon) <= 180:
        return
    if abs(lat) <= 180 and abs(lon) <= 90:
        raise IngestError(
            f"{name}: latitudes such as {lat:g} are impossible, so latitude and longitude look swapped. Use ",
            swap,
            ".",
        )
    raise IngestError(
        f"{name}: positions such as {lat:.10g}, {lon:.10g} are not degrees. If they are projected, name "
        "their system, as in ",
        Option("crs", "EPSG:3763"),
        ". If they are millionths of a degree, give ",
        Option("coordinate_scale", 1_000_000),
        ". Otherwise check ",
        with_columns("lat", "lon"),
        ".",
    )
