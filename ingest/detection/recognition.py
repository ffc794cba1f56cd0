"""Tell which known layout a file has."""

import re

from ingest.detection.column_names import plain
from ingest.detection.columns import typical
from ingest.detection.layouts import Layout, known_layouts
from ingest.detection.sniffing import Sample
from ingest.parsing.geometries import cell_point
from ingest.parsing.time_patterns import is_serial, is_time
from ingest.parsing.values import status_word


def recognise(sample: Sample, stem: str) -> Layout | None:
    """The first known layout that fits, if any."""
    if sample.header is None:
        return next((layout for layout in known_layouts().values() if _fits(layout, sample, stem)), None)
    present = set(map(plain, sample.header))
    named = (layout for layout in known_layouts().values() if layout.header)
    return next((layout for layout in named if present.issuperset(map(plain, layout.header))), None)


def _fits(layout: Layout, sample: Sample, stem: str) -> bool:
    if not layout.fields or layout.fields != sample.width:
        return False
    at = {role: int(position) - 1 for role, position in layout.columns.items()}
    times = [at[role] for role in ("time", "dropoff_time") if role in at]
    if not all(sample.mostly(column, lambda cell: is_time(cell) or is_serial(cell)) for column in times):
        return False
    if "status" in at and not sample.mostly(at["status"], lambda cell: len(status_word(cell)) == 1):
        return False
    if layout.cab_in_name and re.fullmatch(layout.cab_in_name, stem):
        return True
    if "position" in at:
        x, y = next(filter(None, map(cell_point, sample.cells(at["position"]))), (0.0, 0.0))
        lat, lon = (x, y) if layout.point_order == "lat-lon" else (y, x)
    else:
        lat, lon = (typical(sample.cells(at[role])) or 0.0 for role in ("lat", "lon"))
    south, west, north, east = layout.area
    return south <= lat <= north and west <= lon <= east
