"""Positions that come in one cell: points, as WKT, WKB or a pair of numbers, and polylines."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.parsing.values import as_floats, as_text, axes_among, blanks, cell_number, mask_of, numbers
from msr_core.arrays import Bools, Floats, Ints

_VALUE = r"-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_PAIR = rf"^[(\[]? *(?P<x>{_VALUE})(?: *[,;] *| +)(?P<y>{_VALUE})(?: +{_VALUE})? *[)\]]?$"
_POLYLINE_START = re.compile(r"\[ *(\[[^\]]*\])")
# WKT, which PostGIS starts with the system's code, or WKB in hexadecimal.
_GEOMETRY = re.compile(r"(?i)(?:SRID=(?P<srid>\d+);)?(?P<wkt>POINT.*)|(?:\\x)?(?P<wkb>0[01][0-9A-F]{40,})")


def is_geometry(cell: str) -> bool:
    """Whether a cell looks like a point in WKT or WKB."""
    return _GEOMETRY.fullmatch(cell) is not None


def cell_point(cell: str) -> tuple[float, float] | None:
    """The two numbers of a cell that holds a point, or of a polyline's first point."""
    if is_geometry(cell):
        (x,), (y,) = axes_of(_shapes([cell]))
        return None if np.isnan(x) else (float(x), float(y))
    line = _POLYLINE_START.match(cell)
    found = re.match(_PAIR, line[1] if line else cell.strip(), re.ASCII)
    # 37,77 is one number, with a decimal comma.
    return (float(found["x"]), float(found["y"])) if found and cell_number(cell) is None else None


def cell_srid(cell: str) -> int | None:
    """The EPSG code that PostGIS writes into a point."""
    if not (found := _GEOMETRY.fullmatch(cell)):
        return None
    import shapely

    return max(int(found["srid"] or shapely.get_srid(_shapes([cell]))[0]), 0) or None


def points(column: pa.Array) -> tuple[Floats, Floats, Bools]:
    """The first and the second number of each point, and which cells are unreadable."""
    if pa.types.is_struct(column.type):
        fields = dict(zip((each.name for each in column.type), column.flatten(), strict=True))
        if axes := axes_among(fields):
            return numbers(fields[axes[0]])[0], numbers(fields[axes[1]])[0], np.zeros(len(column), bool)
    text = as_text(column)
    x, y = (as_floats(axis).copy() for axis in pc.extract_regex(text, _PAIR).flatten())
    if (rest := np.isnan(x) & ~blanks(text)).any():
        x[rest], y[rest] = axes_of(_shapes(text.filter(rest).to_pylist()))
    return x, y, np.isnan(x) & rest


def _shapes(cells: list[str]) -> np.ndarray:
    import shapely

    found = [_GEOMETRY.fullmatch(cell) for cell in cells]
    wkt, wkb = (np.array([each and each[form] for each in found], object) for form in ("wkt", "wkb"))
    wkt[wkt.astype(bool)] = [text.replace(",", " ") for text in wkt if text]
    shapes: np.ndarray = shapely.from_wkt(wkt, on_invalid="ignore")
    return np.where(~wkt.astype(bool), shapely.from_wkb(wkb, on_invalid="ignore"), shapes)


def axes_of(shapes: np.ndarray) -> tuple[Floats, Floats]:
    """The x and the y of shapely's points, and NaN for any other shape."""
    import shapely

    shapes = shapes.copy()
    shapes[shapely.is_empty(shapes)] = None
    return shapely.get_x(shapes), shapely.get_y(shapes)


def polylines(column: pa.Array) -> tuple[Floats, Floats, Ints, Bools]:
    """For cells like [[x, y], [x, y]]: every x, every y, the points in each cell, and the unreadable."""
    text = pc.replace_substring(as_text(column), " ", "")
    pair = rf"\[{_VALUE},{_VALUE}\]"
    readable = pc.match_substring_regex(text, rf"^\[{pair}(?:,{pair})*\]$")
    cells = pc.split_pattern(pc.if_else(readable, text, None), ",")
    flat = as_floats(pc.ascii_trim(cells.flatten(), "[]"))
    counts = pc.list_value_length(cells).fill_null(0).to_numpy().astype(np.int64) // 2
    return flat[0::2], flat[1::2], counts, ~mask_of(readable) & ~blanks(pc.ascii_trim(text, "[]"))
