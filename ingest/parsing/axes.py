"""One axis of a position, as a decimal number, with thousands marked, or in degrees, minutes and seconds."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.parsing.values import as_text, is_numeric, mask_of, numbers
from msr_core.arrays import Bools, Floats

_PART = r"\d+(?:[.,]\d+)?"
# Normalising text turns º into o, and ″ into two primes.
_ANGLE = (
    rf"(?i)^(?P<before>[-+NSEW]?) ?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°o˚d:] ?| )(?P<minutes>\d\d?(?:[.,]\d+)?)(?:(?: ?['′’:] ?| )(?P<seconds>{_PART}))?)?"
    r"[ °o˚'′’\"”]*(?P<after>[NSEW]?)$"
)
# 551,234 alone could have a decimal comma. A second group, or another decimal mark, leaves no doubt.
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?P<mark>[,. '’])\d{3}(?:(?P=mark)\d{3})*(?P<fraction>[.,]\d+)?")


def thousands_mark(cells: Iterable[str]) -> str | None:
    """The character that sets thousands apart, where some of these numbers can be read in no other way."""
    grouped = filter(None, map(_GROUPED.fullmatch, cells))
    return next((found["mark"] for found in grouped if not re.fullmatch(r"-?\d+[.,]\d+", found[0])), None)


def axis_values(column: pa.Array, thousands: str | None = None) -> tuple[Floats, Bools]:
    """The values, negative in the south and the west and NaN where there is none, and which are unreadable."""
    if thousands and not is_numeric(column):
        column = pc.replace_substring(as_text(column), thousands, "")
    values, unreadable = numbers(column)
    if not unreadable.any():
        return values, unreadable
    found = pc.extract_regex(as_text(column.filter(unreadable)), _ANGLE)
    before, *parts, after = found.flatten()
    degrees, minutes, seconds = (numbers(part)[0] for part in parts)
    angles = degrees + np.nan_to_num(minutes) / 60 + np.nan_to_num(seconds) / 3600
    negative = mask_of(pc.match_substring_regex(pc.binary_join_element_wise(before, after, ""), "(?i)[-SW]"))
    values = values.copy()
    values[unreadable] = np.where(
        (minutes >= 60) | (seconds > 60), np.nan, np.where(negative, -angles, angles)
    )
    return values, unreadable & np.isnan(values)
