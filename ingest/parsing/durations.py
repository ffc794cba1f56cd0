"""How long a trip took: a number in some unit, or hours, minutes and seconds written out."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.parsing.values import as_floats, as_text, is_numeric, mask_of, numbers
from msr_core.arrays import Floats

_AMOUNT = r"\d+(?:[.,]\d+)?"
_WRITTEN = (
    rf"^(?:0 days,? )?(?P<h>\d+):(?P<min>\d\d):(?P<s>{_AMOUNT})$",
    rf"(?i)^(?:P(?:0D)?T)?(?:(?P<h>{_AMOUNT}) ?h(?:ours?|rs?)? ?)?(?:(?P<min>{_AMOUNT}) ?m(?:inutes?|ins?)? ?)?"
    rf"(?:(?P<s>{_AMOUNT}) ?s(?:econds?|ecs?)?)?$",
)
_TWO_PARTS = r"^(?P<large>\d+):(?P<small>\d\d)$"
# Nothing lasts 1.234 s, so that is 1,234 s. But 720.000 is twelve minutes.
_THOUSANDS = r"^(?:[12]?\d[,.]\d{3}|\d{1,3}(?:,\d{3})+|\d{1,3}(?:\.\d{3}){2,}|\d{1,3}(?: \d{3})+)$"


def durations_s(column: pa.Array, unit_s: float) -> Floats:
    """Seconds, or NaN. `unit_s` is the length of 1 in a bare number. 12:30 is in minutes, unless that is an hour."""
    if pa.types.is_duration(column.type):
        return as_floats(column.cast(pa.duration("ms"), safe=False).cast(pa.int64())) / 1000
    if is_numeric(column):
        return as_floats(column) * unit_s
    text = as_text(column)
    grouped = pc.match_substring_regex(text, _THOUSANDS)
    if unit_s <= 1 and (mask_of(grouped) == mask_of(pc.match_substring_regex(text, "[,. ]"))).all():
        text = pc.replace_substring_regex(text, "[,. ]", "")
    values, odd = numbers(text)
    seconds = values * unit_s
    if odd.any():
        large, small = (numbers(part)[0] for part in pc.extract_regex(text, _TWO_PARTS).flatten())
        seconds = np.where(odd, (large + small / 60) * max(unit_s, 60), seconds)
        for pattern in _WRITTEN:
            parts = np.array([numbers(part)[0] for part in pc.extract_regex(text, pattern).flatten()])
            seconds = np.where(np.isnan(parts).all(axis=0), seconds, (3600, 60, 1) @ np.nan_to_num(parts))
    return seconds
