"""What a user can say about the input, and the thresholds of cleaning."""

import codecs
import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from numbers import Real
from zoneinfo import ZoneInfo

from ingest.errors import IngestError, OptionTypeError, with_columns
from msr_core.checking import checked
from msr_core.errors import Option

ROLES = (
    *("cab", "time", "date", "lat", "lon", "status", "position", "valid"),
    *("dropoff_time", "dropoff_date", "dropoff_lat", "dropoff_lon", "dropoff_position", "duration"),
    *("hail", "polyline", "trip", "outcome", "heading"),
    *("am_pm", "dropoff_am_pm", "time_zone", "north_south", "east_west"),
)
"""What a column can be. In trip records, `time`, `lat` and `lon` are the pick-up's."""

TIME_FORMATS = ("day-first", "month-first", "epoch-s", "epoch-ms", "excel", "day-seconds")
"""The time formats that have a name. Any other is a strptime pattern."""

POINT_ORDERS = ("lat-lon", "lon-lat")
KINDS = ("traces", "trips", "pickups")
DURATION_UNITS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600}
"""The seconds in each."""

# The options that are not text.
_TYPES: dict[str, tuple[type | tuple[type, ...], str]] = {
    "layout": ((str, os.PathLike), "a name or a path"),
    "columns": (Mapping, "a dict such as {'cab': 'plate'}"),
    "local_clock": (bool, "True or False"),
    "date": (datetime.date, "a datetime.date"),
    **dict.fromkeys(("occupied", "vacant"), (Sequence, "a list of values")),
    **dict.fromkeys(
        ("coordinate_scale", "max_bad_share", "max_line_bytes", "max_expansion"), (Real, "a number")
    ),
}


@checked
@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read taxi data, where that cannot be worked out from the input or is worked out wrongly.

    Each field is a flag of the command line, and a keyword of `ingest`, `build` and `evaluate`.

    Raises:
        MsrError: If a value is impossible. One of the wrong type raises an error that is a TypeError too.

    Examples:
        >>> ReadOptions(columns={"cab": "plate", "status": 5}, occupied=[17], vacant=[1]).occupied
        [17]
    """

    layout: str | os.PathLike[str] | None = None
    """The name of a known layout, or the path of a TOML file that describes one."""
    kind: str | None = None
    """What the rows are: "traces" with a status, "trips", or "pickups" with no drop-off."""
    columns: Mapping[str, str | int] = field(default_factory=dict)
    """For any of `ROLES`, a column's name or its position counted from 1."""
    occupied: Sequence[str | int] = ()
    """Status values that mean a passenger is aboard. Given alone, every other value means vacant."""
    vacant: Sequence[str | int] = ()
    """Status values that mean for hire. Given alone, every other value means occupied."""
    time_format: str | None = None
    """One of `TIME_FORMATS`, or a strptime pattern."""
    tz: str | None = None
    """The city's IANA time zone. By default it is found from the coordinates."""
    input_tz: str | None = None
    """The zone of input times that carry no offset. By default it is the city's."""
    local_clock: bool = False
    """Whether the times are clock times although they are written as epochs, or with Z or an offset."""
    duration_unit: str | None = None
    """The unit of trips' durations: ms, s, min or h. By default, what the column's name says, or seconds."""
    date: datetime.date | None = None
    """The day of rows that have only a time of day."""
    crs: str | None = None
    """The input's coordinate system: wgs84, gcj02, bd09, nmea (degrees and minutes) or an EPSG code."""
    coordinate_scale: float | None = None
    """What coordinates must be divided by: 1e6 for millionths of a degree."""
    point_order: str | None = None
    """One of `POINT_ORDERS`: which comes first where one cell holds a point or a polyline."""
    encoding: str | None = None
    """The encoding of text that has no byte-order mark."""
    delimiter: str | None = None
    """The character between fields. A space stands for any run of spaces and tabs."""
    sheet: str | None = None
    """The one sheet of a workbook to read. By default, every sheet that holds taxi data."""
    max_bad_share: float = 0.05
    """A larger share of unreadable rows stops the run."""
    max_line_bytes: int = 1 << 20
    """A longer line stops the run. Porto's longest polylines take under a tenth of this."""
    max_expansion: float = 200.0
    """How many times its own size an archive may unpack to. Taxi data reaches 4 to 20."""

    def __post_init__(self) -> None:
        for known in fields(self):
            kinds, wanted = _TYPES.get(known.name, (str, "text"))
            value = getattr(self, known.name)
            if not (value is known.default or isinstance(value, kinds)) or (
                kinds is Sequence and isinstance(value, str)
            ):
                raise OptionTypeError("Give ", Option(known.name), f" as {wanted}, not as {value!r}.")
        for role, column in self.columns.items():
            if role not in ROLES:
                raise IngestError(with_columns(), f" has no role '{role}'. Use any of: {', '.join(ROLES)}.")
            if not isinstance(column, str | int):
                raise OptionTypeError(with_columns(), f" takes a name or a position, not {column!r}.")
            if isinstance(column, int) and column < 1:
                raise IngestError(with_columns(**{role: column}), " names no column: count from 1.")
        named = not self.time_format or self.time_format in TIME_FORMATS or "%" in self.time_format
        split = self.delimiter is None or (
            len(self.delimiter) == 1 and self.delimiter.isascii() and self.delimiter not in '"\r\n\0'
        )
        zone = "is not a time zone. Use an IANA name such as Europe/Lisbon, or UTC"
        rules = {
            "time_format": (
                named,
                f"is not known. Use {', '.join(TIME_FORMATS)}, or a pattern such as '%d/%m/%Y %H:%M:%S'",
            ),
            "kind": (self.kind in (None, *KINDS), "must be traces, trips or pickups"),
            "duration_unit": (self.duration_unit in (None, *DURATION_UNITS), "must be ms, s, min or h"),
            "point_order": (self.point_order in (None, *POINT_ORDERS), "must be lat-lon or lon-lat"),
            "coordinate_scale": (
                self.coordinate_scale is None or 0 < self.coordinate_scale < float("inf"),
                "must be a number above 0, such as 1e6",
            ),
            "tz": (_is_zone(self.tz), zone),
            "input_tz": (_is_zone(self.input_tz), zone),
            "encoding": (
                _is_encoding(self.encoding),
                "is not known. Use a name such as utf-8, gbk or cp1252",
            ),
            "delimiter": (split, "must be one ASCII character, such as ';', a tab or a space"),
            "max_bad_share": (0 <= self.max_bad_share <= 1, "must be a share from 0 to 1, such as 0.2"),
            "max_line_bytes": (self.max_line_bytes > 0, "must be above 0"),
            "max_expansion": (self.max_expansion > 0, "must be above 0"),
        }
        for name, (holds, problem) in rules.items():
            if not holds:
                raise IngestError(Option(name, getattr(self, name)), f" {problem}.")


@checked
@dataclass(frozen=True, kw_only=True)
class CleaningSettings:
    """The thresholds of cleaning. docs/reference/cleaning.md gives the reason for each.

    A name's ending is its unit: metres, seconds, or metres a second.

    Raises:
        MsrError: If a value is not a finite number from 0 up. If it is no number, that is a TypeError too.

    Examples:
        >>> CleaningSettings(max_gap_s=600).max_gap_s
        600
    """

    max_distance_m: float = 300_000.0
    """A position further than this from the busiest part of the data is dropped."""
    stray_days: float = 365.0
    """Dates that lie more than this many days from all others come from a wrong clock,"""
    stray_share: float = 0.1
    """and their rows are dropped if they are at most this share of the input. 0 keeps them all."""
    max_speed_mps: float = 55.0
    """A step faster than this is a jump, which no cab drove."""
    jitter_m: float = 200.0
    """A step shorter than this is never a jump: fixes a second apart differ by GPS noise alone."""
    spike_fixes: int = 3
    """Up to this many fixes between a jump away and a jump back are a spike."""
    max_gap_s: float = 300.0
    """A longer time between two fixes is a silence."""
    stay_m: float = 750.0
    """A cab that ends a silence within this distance of where it began stayed there."""
    queue_m: float = 2500.0
    """The same for a silence that ends in a pick-up: an airport's holding lot is far from its kerb."""
    max_stay_s: float = 4 * 3600.0
    """A longer silence is time off duty, wherever it ends."""
    flicker_fare_s: float = 60.0
    """A fare no longer than this is meter flicker. 0 keeps them all."""
    flicker_vacant_s: float = 10.0
    """A vacancy no longer than this, between two fares, is meter flicker. 0 keeps them all."""
    stuck_s: float = 3 * 3600.0
    """A cab whose flag never changes is set aside if its trace lasts this long."""
    stuck_m: float = 250_000.0
    """A stretch driven this far without a change of flag is set aside."""
    frozen_fares: int = 3
    """A receiver is frozen while this many fares in a row begin, run and end on one spot. 0 turns this off."""
    frozen_m: float = 20.0
    """The width of that spot, which allows for the noise of a receiver that is not in a moving cab."""
    restless_fares: int = 50
    """A cab's day is set aside if it has this many short fares, and they are most of its fares."""
    restless_fare_s: float = 120.0
    """What counts as a short fare for `restless_fares`. 0 sets no day aside."""
    shared_id_jumps: int = 30
    """A cab's day with this many jumps may be that of two cabs reporting under one id."""
    shared_id_share: float = 0.15
    """Such a day is set aside if the jumps are over this share of its steps."""
    max_fare_s: float = 6 * 3600.0
    """In trip records, a drop-off later than this after its pick-up is taken as unknown."""

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not (isinstance(value, Real) and 0 <= float(value) < float("inf")):
                problem = IngestError if isinstance(value, Real) else OptionTypeError
                raise problem(f"The cleaning threshold {name} must be a number from 0 up, not {value!r}.")


def _is_zone(zone: str | None) -> bool:
    try:
        return zone is None or bool(ZoneInfo(zone))
    except (KeyError, ValueError, OSError):
        return False


def _is_encoding(encoding: str | None) -> bool:
    try:
        return encoding is None or bool("a".encode(encoding) and codecs.getincrementaldecoder(encoding))
    except (LookupError, ValueError):
        return False
