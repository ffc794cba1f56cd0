"""Read a CSV file of locations, as people save them."""

import csv
import io
import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from pathlib import Path

from ingest.readers.text import as_utf8, declared_encoding
from msr_app.units import Location, parse_time
from msr_core.errors import MsrError

_HEADERS = {
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "time": ("time", "timestamp", "datetime"),
    "heading": ("heading", "bearing", "course"),
}
# The first of these that a file has is its cab id.
_CAB_HEADERS = ("cabid", "cab", "taxiid", "taxi", "vehicleid", "vehicle", "plate", "medallion", "id")
_DELIMITERS = ",;\t|"
# A title or a note may stand above the header.
_HEADER_WITHIN_LINES = 20
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[ T]+(\d\d?)(:.*)")
_EPOCH = re.compile(r"(\d{9,10}(?:\.\d+)?)|\d{12,13}")


@dataclass(frozen=True)
class Batch:
    """The rows of a batch file. A time or an id is `None` where the row has none."""

    locations: list[Location]
    times: list[datetime | None]
    cab_ids: list[str | None]
    lines: list[int]
    headings: list[float | None]
    """In degrees clockwise from north."""


def read_batch(path: str | Path, zone: tzinfo) -> Batch:
    """Read lat, lon and, where they are there, time and cab. Any bad row is an error, so that none is lost."""
    lines = io.StringIO(_text(path), newline="").readlines()
    skipped, delimiter, columns = _header(lines, path)
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=True)
    batch, known = Batch([], [], [], [], []), dict[str, datetime | None]({"": None})
    try:
        for row in reader:
            if not "".join(row).strip():
                continue
            row += [""] * (max(columns.values()) + 1 - len(row))
            time = row[columns["time"]].strip() if "time" in columns else ""
            if time not in known:
                known[time] = _time(time, zone)
            batch.locations.append(
                (_degrees(row[columns["lat"]], "lat"), _degrees(row[columns["lon"]], "lon"))
            )
            batch.times.append(known[time])
            batch.cab_ids.append(row[columns["cab"]].strip() or None if "cab" in columns else None)
            heading = row[columns["heading"]].strip() if "heading" in columns else ""
            batch.headings.append(_degrees(heading, "heading") % 360 if heading else None)
            batch.lines.append(skipped + reader.line_num)
    except (MsrError, csv.Error) as error:
        raise MsrError(f"{path}, line {skipped + reader.line_num}: {error}") from None
    if not batch.lines:
        raise MsrError(f"{path} has a header but no locations. Add a row for each cab.")
    return batch


def _text(path: str | Path) -> str:
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise MsrError(f"Cannot read the batch file {path}: {error.strerror}. Name a CSV file.") from error
    encoding = declared_encoding(raw, None)
    return (raw.decode(encoding, "replace") if encoding else as_utf8(raw)[0].decode()).removeprefix("\ufeff")


def _header(lines: list[str], path: str | Path) -> tuple[int, str, dict[str, int]]:
    """The lines up to and including the header, its delimiter, and the place of each column."""
    for number, line in enumerate(lines[:_HEADER_WITHIN_LINES], 1):
        for delimiter in _DELIMITERS:
            names = [name.strip().strip("\"'").strip().lower() for name in line.split(delimiter)]
            if '"' in line and len(line) < csv.field_size_limit():
                quoted = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
                names = [name.strip().lower() for name in next(quoted)]
            found = {
                role: [at for at, name in enumerate(names) if name in known]
                for role, known in _HEADERS.items()
            }
            if found["lat"] and found["lon"]:
                if doubled := [role for role, places in found.items() if len(places) > 1]:
                    raise MsrError(f"{path} has two columns for {doubled[0]}. Rename or remove one.")
                bare = [re.sub("[ _-]", "", name) for name in names]
                found["cab"] = [bare.index(name) for name in _CAB_HEADERS if name in bare]
                return number, delimiter, {role: places[0] for role, places in found.items() if places}
    raise MsrError(
        f"{path} has no header with lat and lon. Save it as CSV, with lat,lon,time as the first line."
    )


def _degrees(text: str, column: str) -> float:
    try:
        value = float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise MsrError(f"{column} {text[:40]!r} is not a number. Write it in degrees, such as 37.7793.")
    return value


def _time(text: str, zone: tzinfo) -> datetime:
    if epoch := _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(float(text) / (1 if epoch[1] else 1000), UTC).astimezone(zone)
    # A spreadsheet drops leading zeros and puts in slashes. With the year first, the date is still certain.
    if loose := _YEAR_FIRST.fullmatch(text):
        text = "{}-{:0>2}-{:0>2}T{:0>2}{}".format(*loose.groups())
    return parse_time(text, zone)
