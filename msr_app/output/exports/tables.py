"""CSV, as in RFC 4180, that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from msr_app.cruising.results import AnyAdvice, Cruise
from msr_app.output.escaping import printable, spreadsheet_safe
from msr_app.output.exports.records import (
    Record,
    route_record,
    routes_of,
    start_record,
    waypoint_records,
)

# Fixed, so that a file without any route has the same header.
_START_COLUMNS = ("start_lat", "start_lon", "time", "slot", "objective", "limit", "strategy", "warnings")
_SITUATION_COLUMNS = ("hour", "heading", "avoid")
_STOP_COLUMNS = (
    *("row", "cab_id", "route", "cab", "stop", "point_id", "name", "lat", "lon", "probability", "estimated"),
    *("leg_m", "leg_s", "fallback", "cost", "unit", "pickup_probability", "optimal", "lower_bound"),
    *("within_limit", "length_m", "duration_s", "wait_s", "wait_probability", *_START_COLUMNS, "navigation"),
    *("street_cost", "street_pickup_probability", *_SITUATION_COLUMNS),
)
_STEP_COLUMNS = (
    *(
        "row",
        "cab_id",
        "route",
        "cab",
        "step",
        "instruction",
        "street",
        "lat",
        "lon",
        "probability",
        "estimated",
    ),
    *("leg_m", "leg_s", "cost", "unit", "pickup_probability", "length_m", "duration_s", *_START_COLUMNS),
    *("navigation", *_SITUATION_COLUMNS),
)


def routes_csv(advice: Sequence[AnyAdvice]) -> str:
    """A line for each stop or step, and one for each start that has no route."""
    kinds = [_STEP_COLUMNS if isinstance(each, Cruise) else _STOP_COLUMNS for each in advice] or [
        _STOP_COLUMNS
    ]
    return records_csv(list(dict.fromkeys(chain(*dict.fromkeys(kinds)))), _waypoint_lines(advice))


def _waypoint_lines(advice: Sequence[AnyAdvice]) -> Iterator[Record]:
    for row, each in enumerate(advice, 1):
        start = start_record(row, each)
        if not each.routes:
            yield start
        for number, route in enumerate(routes_of(each), 1):
            shared = start | route_record(number, route, each)
            yield from (shared | record for _, record in waypoint_records(route))


def records_csv(columns: Sequence[str], records: Iterable[Record]) -> str:
    """A line for each record."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in record.items()} for record in records)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return spreadsheet_safe(printable(value)) if isinstance(value, str) else value
