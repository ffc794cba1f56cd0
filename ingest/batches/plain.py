"""A batch, and a short cut for a file that leaves nothing to work out.

Loading Arrow takes longer than answering a small batch. The short cut decodes text and names columns as the
full reader does, and leaves to that one every file with anything to decide, to warn of or to refuse.
"""

import csv
import io
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from functools import cache
from pathlib import Path

from ingest.detection.column_names import match_names, words_of
from ingest.readers.text import text_blocks
from ingest.settings import ReadOptions

_TIME = re.compile(r"(?P<epoch>1\d{9})|\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,3})?)?(Z|[-+]\d\d:\d\d)?")
# Titles made of these alone name no unit and no zone.
_PLAIN_WORDS = {
    "lat",
    "latitude",
    "lon",
    "lng",
    "long",
    "longitude",
    "time",
    "timestamp",
    "datetime",
    "gps",
    "fix",
    "pickup",
    "heading",
    "bearing",
    "course",
}
# Any other column could qualify those, as AM/PM does.
_HARMLESS = {"id", "name", "note", "notes", "comment", "driver", "status", "occupied", "speed"}


@dataclass
class Batch:
    """The rows of a batch file. A time, an id or a heading is `None` where the row has none."""

    locations: list[tuple[float, float]] = field(default_factory=list)
    """Latitude and longitude, in WGS84 degrees."""
    times: list[datetime | None] = field(default_factory=list)
    cab_ids: list[str | None] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    headings: list[float | None] = field(default_factory=list)
    """In degrees clockwise from north."""
    warnings: list[str] = field(default_factory=list)


def read_plain(path: Path, zone: tzinfo) -> Batch | None:
    """A CSV file in Unicode with the usual header, decimal degrees, and ISO 8601 or epochs. None for any other."""
    try:
        # A pipe can be read only once.
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            text = b"".join(block for _, block in text_blocks(str(path), stream, ReadOptions())).decode()
        return _parsed(text, zone)
    except (OSError, ValueError, IndexError, csv.Error):
        return None


def _parsed(text: str, zone: tzinfo) -> Batch | None:
    delimiter = max(",;\t|", key=text.partition("\n")[0].count)
    rows = list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True))
    header, lines = rows[0], [line for line, row in enumerate(rows[1:], 2) if row]
    columns = match_names(header, "locations")
    others = {name.lower() for at, name in enumerate(header) if at not in columns.values()}
    words = {word for role in columns.keys() - {"cab"} for word in words_of(header[columns[role]])}
    if not (
        {"lat", "lon"} <= columns.keys()
        and others <= _HARMLESS
        and words <= _PLAIN_WORDS
        and lines
        and len(rows) == text.count("\n")
    ):
        return None

    def cells(role: str) -> list[str]:
        at = columns.get(role)
        return [""] * len(lines) if at is None else [rows[line - 1][at].strip() for line in lines]

    @cache
    def moment(cell: str) -> datetime:
        if not (found := _TIME.fullmatch(cell)):
            raise ValueError(cell)
        time = datetime.fromtimestamp(int(cell), UTC) if found["epoch"] else datetime.fromisoformat(cell)
        return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)

    ids = [cell or None for cell in cells("cab")]
    if any("E+" in cell for cell in ids if cell):
        return None
    return Batch(
        list(zip(_within(cells("lat"), -90, 90), _within(cells("lon"), -180, 180), strict=True)),
        [moment(cell) if cell else None for cell in cells("time")],
        ids,
        lines,
        [_within([cell], 0, 360)[0] % 360 if cell else None for cell in cells("heading")],
    )


def _within(cells: list[str], low: float, high: float) -> list[float]:
    numbers = [float(cell.replace(",", ".")) for cell in cells]
    if not all(low <= number <= high for number in numbers):
        raise ValueError("out of range")
    return numbers
