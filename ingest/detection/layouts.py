"""Layouts: what is known in advance about a data set's files. They are data, in layouts.toml."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from pathlib import Path

from ingest.detection.column_names import plain
from ingest.errors import IngestError
from ingest.parsing.geometries import cell_point
from ingest.parsing.time_patterns import is_serial, is_time
from ingest.parsing.values import status_word
from ingest.readers.sample import Sample
from ingest.schema import HAILS
from ingest.settings import ReadOptions
from msr_core.errors import Option


@dataclass(frozen=True, kw_only=True)
class Layout:
    """One layout. What it leaves unsaid is worked out from the file."""

    name: str = ""
    header: Sequence[str] = ()
    """A file with all these column names has this layout."""
    fields: int = 0
    """So has a file with no header, this many fields, fitting values, and positions within `area`."""
    area: Sequence[float] = (-90, -180, 90, 180)
    """South, west, north and east."""
    cab_in_name: str | None = None
    """A pattern whose group finds the cab in the file's name. A name that matches stands in for `area`."""
    columns: Mapping[str, str | int] = field(default_factory=dict)
    occupied: Sequence[str | int] = ()
    vacant: Sequence[str | int] = ()
    time_format: str | None = None
    input_tz: str | None = None
    crs: str | None = None
    coordinate_scale: float | None = None
    point_order: str | None = None
    hails: Mapping[str, str] = field(default_factory=dict)
    """What the values of the `hail` column mean."""
    polyline_step_s: float = 0
    """The time between a polyline's points. Without it, only the ends are used."""
    usual_clock: str | None = None
    """Whether the source keeps "utc" or "local" times. A file that is labelled otherwise gets a warning."""
    warning: str | None = None

    def __post_init__(self) -> None:
        ReadOptions(
            columns=self.columns,
            occupied=self.occupied,
            vacant=self.vacant,
            time_format=self.time_format,
            input_tz=self.input_tz,
            coordinate_scale=self.coordinate_scale,
            point_order=self.point_order,
        )
        if not set(self.hails.values()) <= set(HAILS):
            raise IngestError(f"the values of `hails` must be among {', '.join(HAILS)}")
        if self.usual_clock not in (None, "utc", "local"):
            raise IngestError("`usual_clock` is 'utc' or 'local'")
        if self.cab_in_name is not None and re.compile(self.cab_in_name).groups != 1:
            raise IngestError("`cab_in_name` needs one group, as in 'taxi_(.+)'")
        if not (self.polyline_step_s >= 0 and isinstance(self.crs, str | None)):
            raise IngestError(
                "`polyline_step_s` is a number of seconds, and `crs` is text such as 'EPSG:3763'"
            )


@cache
def known_layouts() -> dict[str, Layout]:
    """The layouts that come with msr, by name."""
    tables = tomllib.loads(files("ingest.detection").joinpath("layouts.toml").read_text(encoding="utf-8"))
    return {name: Layout(name=name, **table) for name, table in tables.items()}


def find_layout(given: str) -> Layout:
    """A known layout by name, or the one in a TOML file."""
    if given.lower() in known_layouts():
        return known_layouts()[given.lower()]
    path = Path(given)
    if not path.is_file():
        raise IngestError(
            Option("layout", given), f" is neither a file nor one of: {', '.join(known_layouts())}."
        )
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        # A table copied from layouts.toml brings its name along.
        if isinstance(inner := next(iter(table.values()), None), dict) and inner.keys() & {
            "columns",
            "header",
        }:
            table = inner | {"name": next(iter(table))}
        return Layout(name=table.pop("name", path.stem), **table)
    except (OSError, ValueError, TypeError, AttributeError, re.error) as error:
        cause = str(error).replace("Layout.__init__() got an unexpected keyword argument", "it has no key")
        raise IngestError(
            f"The layout {path} cannot be used: {cause.rstrip('.')}. See docs/reference/input-formats.md."
        ) from error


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
        lat, lon = (sample.typical(at[role]) for role in ("lat", "lon"))
    south, west, north, east = layout.area
    return south <= lat <= north and west <= lon <= east
