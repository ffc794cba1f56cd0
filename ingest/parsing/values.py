"""Turn a column of cells, typed or text, into numbers or labels."""

import re
import unicodedata
from collections.abc import Callable, Collection
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from msr_core.arrays import Bools, Floats

Codes = NDArray[np.int8]

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_NUMBER_CELL = re.compile(_NUMBER, re.ASCII)
# Accountants' way of writing a sign, and the marks around a number.
_RESPELLINGS = (("\u2212", "-"), ("^'", ""), (r"^\((.+)\)$|^(.+?) ?-$", r"-\1\2"))
# The names that a struct gives to the two numbers of a point.
_AXES = (("x", "y"), ("lon", "lat"), ("lng", "lat"), ("longitude", "latitude"))
# What spreadsheets, databases and R write in a cell that has no value.
_BLANKS = ("", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n", "-", "?", "<na>")


def cell_number(cell: str) -> float | None:
    """One cell as a number, written with a decimal point or comma."""
    cell = cell.strip().replace("\u2212", "-")
    return float(cell.replace(",", ".")) if _NUMBER_CELL.fullmatch(cell) else None


def status_word(value: object) -> str:
    """A status as it is compared: 1, '1.0' and ' 01' are one value, as are 'Busy' and 'busy'."""
    text = str(value).strip().casefold()
    number = cell_number(text)
    return str(int(number)) if number is not None and number.is_integer() else text


def cell_text(cell: object) -> str:
    """Any value as text. Bytes that are no text, as WKB is not, are written in hexadecimal."""
    if isinstance(cell, bytes):
        return cell.hex() if b"\0" in cell else cell.decode(errors="replace")
    if isinstance(cell, dict) and (axes := axes_among(cell)):
        return f"POINT ({cell[axes[0]]} {cell[axes[1]]})"
    return str(cell)


def axes_among(fields: Collection[str]) -> tuple[str, str] | None:
    """The fields that hold a point's x and y, if a struct has them."""
    return next((axes for axes in _AXES if set(axes) <= set(fields)), None)


def is_blank(label: str) -> bool:
    """Whether a cell stands for no value."""
    return label.strip().lower() in _BLANKS


def mask_of(truths: pa.Array) -> Bools:
    """An Arrow condition as a mask, false where it is null."""
    return np.asarray(truths.fill_null(False).to_numpy(zero_copy_only=False))


def is_numeric(column: pa.Array) -> bool:
    """Whether a column came typed as numbers."""
    return any(test(column.type) for test in (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal))


def as_text(column: pa.Array) -> pa.Array:
    """Any column as trimmed text, with an empty string for null."""
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_floating(column.type):
        # A column of ids turns into floats when one is missing, and Arrow would write them as 1e+10.
        column = pa.array([None if x is None else repr(x).removesuffix(".0") for x in column.to_pylist()])
    text = None
    with suppress(pa.ArrowException):
        text = None if "binary" in str(column.type) else column.cast(pa.string())
    if text is None:
        text = pa.array(
            [None if cell is None else cell_text(cell) for cell in _as_python(column)], pa.string()
        )
    text = text.fill_null("") if text.null_count else text
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        # Full-width digits, no-break spaces and decomposed accents are the same text to a reader.
        # Arrow's own utf8_normalize leaves accents decomposed before version 26.
        distinct = text.dictionary_encode()
        normal = [unicodedata.normalize("NFKC", cell) for cell in distinct.dictionary.to_pylist()]
        text = pa.array(normal, pa.string()).take(distinct.indices)
    # Some logs close each record with a semicolon.
    return pc.utf8_trim(text, " \t\r\n;\u200b\ufeff")


def _as_python(column: pa.Array) -> list[object]:
    try:
        return list(column.to_pylist())
    except (ValueError, OverflowError):  # Python's own times have no nanoseconds, and no year 10000.
        return [column[row : row + 1].to_string() for row in range(len(column))]


def labels(column: pa.Array) -> tuple[list[str], NDArray[np.int32]]:
    """The texts in a column, which may repeat once trimmed, and each row's index among them."""
    if not pa.types.is_dictionary(column.type):
        column = (column if is_numeric(column) else as_text(column)).dictionary_encode()
    names, indices = [*as_text(column.dictionary).to_pylist(), ""], column.indices
    if indices.null_count or indices.type != pa.int32():
        indices = indices.cast(pa.int32()).fill_null(len(names) - 1)
    return names, indices.to_numpy()


def coded(column: pa.Array, meaning: Callable[[str], int]) -> Codes:
    """Each row's meaning, which is worked out once for each distinct value."""
    names, indices = labels(column)
    return np.array([meaning(status_word(name)) for name in names], np.int8).take(indices)


def numbers(column: pa.Array) -> tuple[Floats, Bools]:
    """The values, NaN where there is none, and which cells held something that is no number."""
    if is_numeric(column):
        return as_floats(column), np.zeros(len(column), bool)
    text = as_text(column)
    with suppress(pa.ArrowInvalid):
        return as_floats(pc.replace_substring(text, ",", ".")), np.zeros(len(column), bool)
    readable = pc.match_substring_regex(text, f"^{_NUMBER}$")
    odd, respelt = pc.invert(readable), text.filter(pc.invert(readable))
    for pattern, replacement in _RESPELLINGS:
        respelt = pc.replace_substring_regex(respelt, pattern, replacement)
    respelt = pc.if_else(pc.match_substring_regex(respelt, f"^{_NUMBER}$"), respelt, None)
    values = as_floats(pc.replace_substring(pc.replace_with_mask(text, odd, respelt), ",", "."))
    return values, np.isnan(values) & ~blanks(text)


def as_floats(column: pa.Array) -> Floats:
    """Numbers, or text that is known to be numbers, with NaN for null."""
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))


def blanks(text: pa.Array) -> Bools:
    """Which cells stand for no value."""
    return mask_of(pc.is_in(pc.ascii_lower(text), pa.array(_BLANKS)))
