"""CSV, as in RFC 4180, that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

from msr_app.output.escaping import printable, spreadsheet_safe
from msr_app.output.exports.records import Record, route_record, start_record, stop_record
from msr_app.recommendation.results import Recommendation

# Fixed, so that a file without any route has the same header.
_ROUTE_COLUMNS = (
    *("row", "cab_id", "route", "cab", "stop", "point_id", "name", "lat", "lon", "probability", "estimated"),
    *("leg_m", "leg_s", "fallback", "cost", "unit", "pickup_probability", "optimal", "lower_bound"),
    *("within_limit", "length_m", "duration_s", "wait_s", "wait_probability", "start_lat", "start_lon"),
    *("time", "slot", "objective", "limit", "strategy", "warnings", "navigation"),
)


def routes_csv(advice: Sequence[Recommendation]) -> str:
    """A line for each stop, and one for each start that has no route."""
    return _csv(_ROUTE_COLUMNS, _stop_lines(advice))


def points_csv(points: Sequence[Record]) -> str:
    """A line for each pick-up point."""
    return _csv(list(points[0]), points)


def _stop_lines(advice: Sequence[Recommendation]) -> Iterator[Record]:
    for row, each in enumerate(advice, 1):
        start = start_record(row, each)
        if not each.routes:
            yield start
        for number, route in enumerate(each.routes, 1):
            shared = start | route_record(number, route, each)
            yield from (shared | stop_record(at, stop) for at, stop in enumerate(route.stops, 1))


def _csv(columns: Sequence[str], records: Iterable[Record]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in record.items()} for record in records)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return spreadsheet_safe(printable(value)) if isinstance(value, str) else value
