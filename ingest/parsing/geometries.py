"""Positions that come in one cell: points, as WKT, WKB or a pair of numbers, and polylines."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.parsing.values import as_floats, as_text, blanks, cell_number, mask_of
from msr_core.arrays import Bools, Floats, Ints

_VALUE = r"-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_POINT = (
    rf"(?i)^(?:(?:SRID=\d+;)?POINT ?Z? ?\(|[(\[])? *(?P<x>{_VALUE})(?: *[,;] *| +)(?P<y>{_VALUE})"
    rf"(?: +{_VALUE})? *[)\]]?$"
)
_POINT_CELL = re.compile(_POINT, re.ASCII)
_POLYLINE_START = re.compile(r"\[ *(\[[^\]]*\])")
# Little-endian, then the type of a point, then two doubles: what GeoParquet and PostGIS write.
_WKB_START, _WKB_BYTES = b"\x01\x01\x00\x00\x00", 21


def cell_point(cell: str) -> tuple[float, float] | None:
    """The two numbers of a cell that holds a point, or of a polyline's first point."""
    line = _POLYLINE_START.match(cell)
    found = _POINT_CELL.match(line[1] if line else cell.strip())
    # 37,77 is one number, with a decimal comma.
    return (float(found["x"]), float(found["y"])) if found and cell_number(cell) is None else None


def wkb_as_text(column: pa.Array) -> pa.Array:
    """A column of WKB points as WKT. Any other column stays as it is."""
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    if not (pa.types.is_binary(column.type) or pa.types.is_large_binary(column.type)):
        return column
    marked = pc.equal(pc.binary_slice(column, 0, len(_WKB_START)), _WKB_START)
    is_point = mask_of(pc.and_(marked, pc.equal(pc.binary_length(column), _WKB_BYTES)))
    if not is_point.any():
        return column
    doubles = b"".join(pc.binary_slice(column.filter(is_point), len(_WKB_START), _WKB_BYTES).to_pylist())
    both = np.zeros((2, len(column)))
    both[:, is_point] = np.frombuffer(doubles, "<f8").reshape(-1, 2).T
    x, y = (pa.array(axis, mask=~is_point).cast(pa.string()) for axis in both)
    return pc.binary_join_element_wise("POINT(", x, " ", y, ")", "")


def points(column: pa.Array) -> tuple[Floats, Floats, Bools]:
    """The first and the second number of each point, and which cells are unreadable."""
    text = as_text(column)
    x, y = map(as_floats, pc.extract_regex(text, _POINT).flatten())
    return x, y, np.isnan(x) & ~blanks(text)


def polylines(column: pa.Array) -> tuple[Floats, Floats, Ints, Bools]:
    """For cells like [[x, y], [x, y]]: every x, every y, the points in each cell, and the unreadable."""
    text = pc.replace_substring(as_text(column), " ", "")
    pair = rf"\[{_VALUE},{_VALUE}\]"
    readable = pc.match_substring_regex(text, rf"^\[{pair}(?:,{pair})*\]$")
    cells = pc.split_pattern(pc.if_else(readable, text, None), ",")
    flat = as_floats(pc.ascii_trim(cells.flatten(), "[]"))
    counts = pc.list_value_length(cells).fill_null(0).to_numpy().astype(np.int64) // 2
    return flat[0::2], flat[1::2], counts, ~mask_of(readable) & ~blanks(pc.ascii_trim(text, "[]"))
