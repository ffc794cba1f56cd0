"""The tables of an ingest folder. Times are UTC in microseconds; coordinates are WGS84 degrees."""

from typing import Literal

import pyarrow as pa

Kind = Literal["traces", "trips"]

HAILS = ("street", "stand", "dispatch", "unknown")

LABEL = pa.dictionary(pa.int32(), pa.string())
TIME = pa.timestamp("us", tz="UTC")

_PLACE = [("time", TIME), ("lat", pa.float64()), ("lon", pa.float64())]
# `spell` numbers one stretch of being empty (or one fare) within a partition. `joined` says that the cab is
# known to have driven, or stood, between the previous row and this one.
_TRACK = [("cab", LABEL), ("spell", pa.int64()), *_PLACE, ("joined", pa.bool_())]


def _without_nulls(columns: list[tuple[str, pa.DataType]]) -> pa.Schema:
    """Parquet writes such columns a third faster."""
    return pa.schema(pa.field(name, kind, nullable=False) for name, kind in columns)


TABLES = {
    # From the drop-off fix up to and including the pick-up fix.
    "vacant": _without_nulls([*_TRACK, ("pickup", pa.bool_())]),
    # From the pick-up fix up to and including the drop-off fix.
    "occupied": _without_nulls(_TRACK),
    # The drop-off is null where it is unknown or a silence broke the fare.
    "pickups": pa.schema(
        [("cab", LABEL), *_PLACE, ("hail", LABEL), *((f"dropoff_{name}", kind) for name, kind in _PLACE)]
    ),
    # What followed, up to the pick-up or to where the trace breaks off. Trip records cannot tell: their
    # `vacant_m` and `vacant_s` are null and their `found_fare` is false.
    "dropoffs": pa.schema(
        [
            ("cab", LABEL),
            *_PLACE,
            ("vacant_m", pa.float64()),
            ("vacant_s", pa.float64()),
            ("found_fare", pa.bool_()),
        ]
    ),
}

# Every row of the input that was not kept. Unlike the tables above, it is not partitioned.
DROPPED = pa.schema([("file", pa.string()), ("line", pa.int64()), ("reason", pa.string())])
