"""What a user can say about the input, and the thresholds of cleaning."""

import codecs
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from zoneinfo import ZoneInfo

from ingest.errors import IngestError

ROLES = (
    *("cab", "time", "date", "lat", "lon", "status", "position", "valid"),
    *(
        "dropoff_time",
        "dropoff_lat",
        "dropoff_lon",
        "dropoff_position",
        "duration",
        "hail",
        "polyline",
        "trip",
    ),
)
"""What a column can be. In trip records, `time`, `lat` and `lon` are the pick-up's."""

TIME_FORMATS = ("day-first", "month-first", "epoch-s", "epoch-ms", "excel", "day-seconds")
"""The time formats that have a name. Any other is a strptime pattern."""

POINT_ORDERS = ("lat-lon", "lon-lat")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Overrides of what is otherwise worked out from the input."""

    layout: str | None = None
    """The name of a known layout, or the path of a TOML file that describes one."""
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
    date: datetime.date | None = None
    """The day of rows that have only a time of day."""
    crs: str | None = None
    """The input's coordinate system: wgs84, gcj02, bd09 or an EPSG code."""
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
        for role, column in self.columns.items():
            if role not in ROLES:
                raise IngestError(f"--columns has no role '{role}'. Use any of: {', '.join(ROLES)}.")
            if isinstance(column, int) and column < 1:
                raise IngestError(f"--columns counts positions from 1, so {role}={column} names no column.")
        for flag, values in (("occupied", self.occupied), ("vacant", self.vacant)):
            if not isinstance(values, Sequence) or isinstance(values, str):
                raise IngestError(f"Give `{flag}` as a list of values, such as [{values!r}].")
        if self.time_format and self.time_format not in TIME_FORMATS and "%" not in self.time_format:
            raise IngestError(
                f"--time-format '{self.time_format}' is not known. Use {', '.join(TIME_FORMATS)}, "
                "or a pattern such as '%d/%m/%Y %H:%M:%S'."
            )
        if self.point_order not in (None, *POINT_ORDERS):
            raise IngestError(f"--point-order is {' or '.join(POINT_ORDERS)}, not '{self.point_order}'.")
        if self.coordinate_scale is not None and not 0 < self.coordinate_scale < float("inf"):
            raise IngestError("--coordinate-scale is a number above 0, such as 1e6.")
        _check_zone("--tz", self.tz)
        _check_zone("--input-tz", self.input_tz)
        _check_encoding(self.encoding)
        if self.date is not None and not isinstance(self.date, datetime.date):
            raise IngestError(f"Give `date` as a datetime.date, not as {self.date!r}.")
        if self.delimiter is not None and (len(self.delimiter.encode()) != 1 or self.delimiter in '"\r\n\0'):
            raise IngestError("--delimiter takes one ASCII character, such as ';', or 'tab' or 'space'.")
        if not 0 <= self.max_bad_share <= 1:
            raise IngestError("--max-bad-share is a share from 0 to 1, such as 0.2.")
        if not (self.max_line_bytes > 0 and self.max_expansion > 0):
            raise IngestError("--max-line-bytes and --max-expansion must be above 0.")


@dataclass(frozen=True, kw_only=True)
class CleaningSettings:
    """The thresholds of cleaning. docs/reference/cleaning.md gives the reason for each."""

    max_distance_m: float = 300_000.0
    """A position further than this from the busiest part of the data is dropped."""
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
    restless_fares: int = 50
    """A cab's day is set aside if it has this many short fares, and they are most of its fares."""
    restless_fare_s: float = 120.0
    """What counts as a short fare for `restless_fares`. 0 sets no day aside."""
    shared_id_jumps: int = 30
    """A cab's day is set aside if it has this many jumps,"""
    shared_id_share: float = 0.15
    """and they are over this share of its steps: two cabs are reporting under one id."""
    max_fare_s: float = 6 * 3600.0
    """In trip records, a drop-off later than this after its pick-up is taken as unknown."""

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not 0 <= value < float("inf"):
                raise IngestError(f"The cleaning threshold {name} must be a number from 0 up, not {value}.")


def _check_zone(flag: str, zone: str | None) -> None:
    try:
        if zone is not None:
            ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise IngestError(
            f"{flag} '{zone}' is not a time zone. Use an IANA name such as Europe/Lisbon, or UTC."
        ) from None


def _check_encoding(encoding: str | None) -> None:
    try:
        if encoding is not None:
            "a".encode(encoding)
            codecs.getincrementaldecoder(encoding)
    except (LookupError, ValueError):
        raise IngestError(
            f"--encoding '{encoding}' is not known. Use a name such as utf-8, gbk or cp1252."
        ) from None
