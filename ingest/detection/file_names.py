"""What a file's name and folders say of rows that have no column for their cab or their date."""

import re
from contextlib import suppress
from datetime import date
from pathlib import PurePosixPath
from urllib.parse import unquote

from ingest.detection.column_names import match_names

_SUFFIXES = re.compile(r"(?i)(\.(txt|csv|tsv|dat|log|parquet|xls[xbm]?|ods|gz|bz2|xz|zst|zip))+$")
# Fleets number their cabs from 20000001, which must not pass for a day of the year 2000.
_DAY = re.compile(r"(?<!\d)(?!200[0-4]\d{4})((?:19|20)\d\d)[-_./]?(\d\d)[-_./]?(\d\d)(?!\d)")
_NAMES_NO_CAB = re.compile(r"(?i)(data|export|gps|log|positions?|traces?|tracks?|part-\d.*)?")


def stem_of(name: str) -> str:
    """A file's name without its folders and extensions."""
    return _SUFFIXES.sub("", _parts(name)[-1])


def cab_in(name: str, pattern: str | None) -> str:
    """The cab: by the layout's pattern, a folder such as cab=7, or the name without its date."""
    if pattern and (found := re.fullmatch(pattern, stem_of(name))) and found[1]:
        return found[1]
    for part in reversed(_parts(name)[:-1]):
        key, _, value = part.partition("=")
        if value and "cab" in match_names([key], "traces"):
            return unquote(value)
    for part in reversed(_parts(name)):
        undated = _DAY.sub(lambda day: "" if _as_date(day) else day[0], _SUFFIXES.sub("", part)).strip("-_. ")
        if not _NAMES_NO_CAB.fullmatch(undated):
            return undated
    return "cab"


def day_in(name: str) -> date | None:
    """The date in the name of a file or of its folder. A folder further up may be dated for any reason."""
    days = [_as_date(found) for found in _DAY.finditer("/".join(_parts(name)[-2:]))]
    return next(filter(None, reversed(days)), None)


def _parts(name: str) -> tuple[str, ...]:
    return PurePosixPath(name.replace("\\", "/")).parts or ("",)


def _as_date(found: re.Match[str]) -> date | None:
    with suppress(ValueError):
        return date(*map(int, found.groups()))
    return None
