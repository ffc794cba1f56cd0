"""Read the fields that every kind of row has, with the columns that qualify them, and judge each row on its own."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.coordinates import possible
from ingest.detection import column_names as names
from ingest.detection.plans import Plan
from ingest.detection.qualifiers import is_negative
from ingest.parsing import clocks, geometries, values
from ingest.parsing.axes import axis_values
from ingest.parsing.times import (
    CROSSED,
    DAY_FIRST,
    EARLIEST_MS,
    EITHER_ORDER,
    LATEST_MS,
    MONTH_FIRST,
    NO_TIME,
    SHORT_YEAR,
    WALL_CLOCK,
    YEAR_LAST,
    Times,
    parse_dated,
    parse_times,
)
from ingest.readers.delimited import Cells, split_cells
from ingest.readers.text import as_utf8
from ingest.report import BAD, LINE_BITS, Drops, Reason
from ingest.rows.findings import EXAMPLES, Findings
from ingest.rows.pieces import Piece
from ingest.schema import LABEL
from msr_core.arrays import Bools, Floats, Ints

_UNLABELLED = ("time", "date", "position", "polyline", "duration", "trip", "heading")
_NEEDED = (
    "cab",
    "time",
    "date",
    "lat",
    "lon",
    "position",
    "polyline",
    "status",
    "valid",
    "am_pm",
    "north_south",
    "east_west",
)
_ROLES_AT_FAULT = {
    Reason.UNREADABLE_TIME: ("date", "time"),
    Reason.UNREADABLE_POSITION: ("lat", "lon", "position", "polyline"),
    Reason.UNREADABLE_STATUS: ("status",),
    Reason.MISSING_CAB: ("cab",),
}


class Fields:
    """Converts column after column of a piece. The first fault found in a row is its reason."""

    def __init__(self, piece: Piece) -> None:
        self.piece, self.plan, self.findings = piece, piece.plan, Findings()
        self.cells = piece.content if isinstance(piece.content, Cells) else self._split(*piece.content)
        self.size = len(self.cells.lines)
        self.columns = {role: self.cells.columns[at] for role, at in self.plan.columns.items()}
        self.reasons = np.zeros(self.size, np.int8)

    def _split(self, line: int, data: bytes) -> Cells:
        plan = self.plan
        data, code_page = as_utf8(data)
        self.findings.code_pages |= {code_page} if code_page else set()
        types = dict.fromkeys(plan.others, LABEL) | {
            at: _type_of(role, plan) for role, at in plan.columns.items()
        }
        needed = (
            0
            if plan.kind == "locations"
            else 1 + max(at for role, at in plan.columns.items() if role in _NEEDED)
        )
        return split_cells(data, line, plan.delimiter or ",", types, needed)

    @property
    def origins(self) -> Ints:
        """Each row's file and line, as one number."""
        return self.cells.lines | self.piece.file << LINE_BITS

    def cell(self, role: str, row: int) -> str:
        """One cell as text."""
        return str(values.as_text(self.columns[role].slice(row, 1))[0].as_py())

    def where(self, line: int) -> str:
        """The file and the line, for a message."""
        return f"{self.piece.name}, {self.plan.numbered_by} {line}"

    def reject(self, faulty: Bools, reason: Reason) -> None:
        """Drop these rows, unless an earlier reason has."""
        if faulty.any():
            self.reasons[faulty & (self.reasons == 0)] = reason

    def finish(self) -> Drops:
        """The rows that were not kept, once they are counted and the first few bad ones described."""
        cells, dropped = self.cells, np.flatnonzero(self.reasons)
        fault = "too few fields in" if self.plan.delimiter else "no JSON object in"
        bad = {line: f"{fault} {text[:80]!r}" for line, text in cells.malformed.items()}
        for row in dropped[self.reasons[dropped] <= max(BAD)][:EXAMPLES]:
            reason = Reason(self.reasons[row])
            text = " ".join(self.cell(role, row) for role in _ROLES_AT_FAULT[reason] if role in self.columns)
            bad[cells.lines[row]] = f"{reason.key.replace('_', ' ')} {text[:80]!r}"
        self.findings.examples = [f"{self.where(line)}: {bad[line]}" for line in sorted(bad)[:EXAMPLES]]
        self.findings.rows = self.size + len(cells.malformed)
        lines = np.concatenate([cells.lines[dropped], np.array(list(cells.malformed), np.int64)])
        why = np.concatenate(
            [self.reasons[dropped], np.full(len(cells.malformed), Reason.MALFORMED_ROW, np.int8)]
        )
        return Drops(lines | self.piece.file << LINE_BITS, why)

    def times(self, prefix: str = "") -> Times:
        """The times of the rows, or with the prefix "dropoff_" those of their ends."""
        plan, column = self.plan, self.columns[f"{prefix}time"]
        column = clocks.without_offset(column) if plan.local_clock else column
        times = parse_times(column, plan.time_format, self.piece.day)
        dated_by = next((role for role in (f"{prefix}date", "date") if role in self.columns), None)
        if dated_by and (undated := times.ms < EARLIEST_MS).any():
            dated = parse_dated(self.columns[dated_by], column, plan.time_format)
            times = Times(np.where(undated, dated.ms, times.ms), np.where(undated, dated.flags, times.flags))
        if f"{prefix}am_pm" in self.columns:
            times = clocks.on_24_hours(times, self.columns[f"{prefix}am_pm"])
        if plan.local_clock:
            times = Times(times.ms, times.flags | WALL_CLOCK)
        if times.flags.any():
            times = self._in_zone(times)
            self._note_forms(times, dated_by or f"{prefix}time")
        self.findings.absolute_times |= bool(((times.flags & WALL_CLOCK == 0) & (times.ms != NO_TIME)).any())
        return times

    def _in_zone(self, times: Times) -> Times:
        """The user's word settles the zone of clock times, else their title's, else a column's."""
        plan, zones = self.plan, self.columns.get("time_zone")
        if plan.title_zone and not plan.local_clock:
            zones = pa.DictionaryArray.from_arrays(np.zeros(self.size, np.int32), [plan.title_zone])
        if zones is None or plan.input_tz:
            clocked = ((times.flags & WALL_CLOCK > 0) & (times.ms != NO_TIME)).any()
            self.findings.clocks |= {plan.input_tz} if clocked else set()
        elif plan.title_zone == "UTC" and not plan.local_clock:
            self.findings.clocks |= {"UTC"} if (times.flags & WALL_CLOCK).any() else set()
        else:
            times, left = clocks.in_zones(times, zones)
            self.findings.clocks |= {zone if clocks.is_zone_name(zone) else None for zone in left}
            self.findings.unread_zones |= {
                zone[:30] for zone in left if not (clocks.is_zone_name(zone) or values.is_blank(zone))
            }
        return times

    def _note_forms(self, times: Times, role: str) -> None:
        def example(rows: np.ndarray) -> str:
            row = int(np.argmax(rows))
            return f"{self.cell(role, row)!r} ({self.where(self.cells.lines[row])})"

        seen = int(np.bitwise_or.reduce(times.flags))
        for form in (DAY_FIRST, MONTH_FIRST, EITHER_ORDER, SHORT_YEAR, CROSSED):
            if seen & form:
                self.findings.date_forms.setdefault(form, example(times.flags & form))
        if seen & YEAR_LAST and not self.findings.mixed_dates:
            dotted = values.mask_of(
                pc.match_substring_regex(values.as_text(self.columns[role]), r"^\d\d?\.\s?\d\d?\.")
            )
            forms = np.where(times.flags & YEAR_LAST, 1 + dotted, np.where(times.ms >= EARLIEST_MS, 0, -1))
            if len(present := [form for form in range(3) if (forms == form).any()]) > 1:
                self.findings.mixed_dates = (example(forms == present[0]), example(forms == present[1]))

    def checked_times(self) -> Times:
        """The times of the rows, rejecting those that have none or are marked as void."""
        times = self.times()
        if (unreadable := times.ms == NO_TIME).any() and self.plan.header:
            # Files joined end to end repeat their header.
            titles = self.plan.header[self.plan.columns["time"] :][:1]
            repeated = pc.is_in(values.as_text(self.columns["time"]), pa.array(titles, pa.string()))
            self.reject(values.mask_of(repeated) & any(titles), Reason.REPEATED_HEADER)
        self.reject(unreadable, Reason.UNREADABLE_TIME)
        self.reject((times.ms < EARLIEST_MS) | (times.ms > LATEST_MS), Reason.IMPOSSIBLE_TIME)
        if "valid" in self.columns:
            # NMEA marks a void fix with V.
            void = values.coded(self.columns["valid"], lambda word: word in (*names.NO, "v", "invalid"))
            self.reject(void > 0, Reason.INVALID_FIX)
        return times

    def position(self, prefix: str = "") -> tuple[Floats, Floats, Bools]:
        """Latitude and longitude in WGS84, NaN where there are none, and which rows are unreadable."""
        if f"{prefix}position" in self.columns:
            first, second, unreadable = geometries.points(self.columns[f"{prefix}position"])
            return *self.plan.positions.of_points(first, second), unreadable
        (y, bad_y), (x, bad_x) = self.axis(f"{prefix}lat"), self.axis(f"{prefix}lon")
        return *self.plan.positions.of_axes(y, x), bad_y | bad_x

    def axis(self, role: str) -> tuple[Floats, Bools]:
        """One coordinate with its sign, in the file's own system, and which cells are unreadable."""
        numbers, unreadable = axis_values(self.columns[role], self.plan.positions.thousands)
        side = "north_south" if role.endswith("lat") else "east_west"
        if side in self.columns:
            negative = values.coded(self.columns[side], lambda word: is_negative(side, word)) > 0
            numbers = np.where(negative, -np.abs(numbers), numbers)
        return -np.abs(numbers) if role in self.plan.positions.negative else numbers, unreadable

    def checked(self, lat: Floats, lon: Floats, unreadable: Bools) -> tuple[Floats, Floats]:
        """The same positions, rejecting the rows that have none on Earth."""
        self.reject(unreadable, Reason.UNREADABLE_POSITION)
        if not (placed := possible(lat, lon)).all():
            self.reject(np.isnan(lat) | np.isnan(lon), Reason.MISSING_POSITION)
            self.reject(~placed, Reason.IMPOSSIBLE_POSITION)
        return lat, lon


def _type_of(role: str, plan: Plan) -> pa.DataType:
    if role.endswith(("lat", "lon")):
        return pa.string() if plan.positions.thousands else pa.float64()
    if role == "time" and plan.epochs:
        return pa.int64()
    return pa.string() if role.removeprefix("dropoff_") in _UNLABELLED else LABEL
