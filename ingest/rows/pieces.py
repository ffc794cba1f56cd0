"""Walk through the input once, and hand it out in pieces that can be parsed anywhere."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ingest.coordinates import crs_name
from ingest.detection.file_names import cab_in, day_in, stem_of
from ingest.detection.layouts import find_layout, known_layouts
from ingest.detection.plans import Plan, make_plan
from ingest.detection.sniffing import HEAD_BYTES, sniff
from ingest.errors import IngestError, UnusableFileError
from ingest.parsing.time_patterns import is_time
from ingest.readers import typed
from ingest.readers.delimited import Cells
from ingest.readers.json_lines import json_table
from ingest.readers.parquet import parquet_table
from ingest.readers.sample import Sample
from ingest.readers.sources import Source, Unpacker
from ingest.readers.text import as_utf8, is_json_lines, text_blocks
from ingest.schema import Kind
from ingest.settings import ReadOptions
from msr_core.errors import Option
from msr_core.progress import Progress

if TYPE_CHECKING:
    import pandas as pd

FRAME = "DataFrame"
# Files that come with data sets. Skipping one is no cause for a warning.
_COMPANION = re.compile(r"(?i)readme.*|licen[cs]e.*|_.*|.*\.(md|pdf|toml|crc)")
_NOTES = re.compile(r"(?i)(readme|licen[cs]e)(\.md|\.txt)?")
# Two first lines have one shape if they differ only in numbers, other than the whole degrees.
_SHAPE = re.compile(rb"(\d+\.)\d+|\d+")


@dataclass(frozen=True)
class Piece:
    """Some rows of one file: text that starts on a line, or typed cells."""

    file: int
    name: str
    plan: Plan
    cab: str
    day: date | None
    content: tuple[int, bytes] | Cells

    @property
    def size(self) -> int:
        """About how many bytes it holds."""
        if isinstance(self.content, Cells):
            return sum(column.nbytes for column in self.content.columns.values())
        return len(self.content[1])


@dataclass
class Reader:
    """Finds each file's plan, and remembers what was read and what was skipped."""

    options: ReadOptions
    scratch: Path | None
    progress: Progress
    batch_day: date | None = None
    """Given for a batch of locations: the day of rows that have only a time of day."""
    names: list[str] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)
    """The plan of each file in `names`."""
    skipped: dict[str, IngestError] = field(default_factory=dict)
    _plans_by_shape: dict[tuple[object, ...], Plan] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._layout = find_layout(str(self.options.layout)) if self.options.layout else None
        if self.options.crs:
            crs_name(self.options.crs)
        self._kind = "trips" if self.options.kind == "pickups" else self.options.kind
        self._kind = "locations" if self.batch_day else self._kind

    @property
    def kind(self) -> Kind:
        """Whether the files read are traces or trip records."""
        return "trips" if self.plans[0].kind == "trips" else "traces"

    @property
    def unexpectedly_skipped(self) -> dict[str, IngestError]:
        """The skipped files that might have held data."""
        return {
            name: why
            for name, why in self.skipped.items()
            if str(why) != _empty(name) and not _COMPANION.fullmatch(Path(name).name)
        }

    def of_files(self, files: list[Path]) -> Iterator[Piece]:
        """The pieces of every file that holds taxi data."""
        sizes = [file.stat().st_size if file.is_file() else 0 for file in files]
        done, total = 0, sum(sizes)
        for file, size in zip(files, sizes, strict=True):
            unpacker = Unpacker(file, self.scratch, self.options.max_expansion)
            for source in unpacker.sources():
                for piece in self._of_source(source):
                    yield piece
                    self.progress("Reading", done + min(size, unpacker.bytes_read), total)
            done += size
        if not self.names:
            raise self._why_nothing()

    def of_frame(self, frame: "pd.DataFrame") -> Iterator[Piece]:
        """The pieces of a DataFrame."""
        if frame.empty:
            raise IngestError("The DataFrame has no rows.")
        table = typed.frame_table(frame, with_crs=not self.options.crs)
        for number, piece in enumerate(self._of_table(FRAME, table), 1):
            yield piece
            self.progress("Reading", min(number * typed.BATCH_ROWS, len(frame)), len(frame))

    def _of_source(self, source: Source) -> Iterator[Piece]:
        try:
            if source.form == "workbook":
                for sheet in typed.sheets_as_text(source, self.options.sheet):
                    yield from self._of_source(sheet)
            elif source.form == "parquet":
                with parquet_table(source, self.options) as table:
                    yield from self._of_table(source.name, table)
            else:
                yield from self._of_text(source)
        except UnusableFileError as error:
            self.skipped[source.name] = IngestError(
                *error.parts
            )  # Its traceback would keep the file's text in memory.

    def _of_text(self, source: Source) -> Iterator[Piece]:
        if _NOTES.fullmatch(Path(source.name).name):
            raise UnusableFileError(f"{source.name} is named as a note, not as data.")
        blocks = text_blocks(source.name, source.stream, self.options)
        _, data = next(blocks, (1, b""))
        if len(data) < HEAD_BYTES:
            data += next(blocks, (1, b""))[1]
        if not data or data.isspace():
            raise UnusableFileError(_empty(source.name))
        if is_json_lines(data):
            yield from self._of_table(source.name, json_table(data, blocks))
            return
        plan = self._plan_of_text(source.name, data)
        *_, data = data.split(b"\n", plan.lines_before_data)
        first = [(1 + plan.lines_before_data, data)] if b"\n" in data else []
        yield from self._pieces(source.name, plan, chain(first, blocks))

    def _plan_of_text(self, name: str, data: bytes) -> Plan:
        """Sniffing takes longer than parsing a cab's file, so files that start alike share a plan."""
        first, second, *_ = *data[:4096].split(b"\n", 2), b""
        stem = stem_of(name)
        patterns = (layout.cab_in_name for layout in known_layouts().values() if layout.cab_in_name)
        named = tuple(bool(re.fullmatch(pattern, stem)) for pattern in patterns)
        keys = [(named, _SHAPE.sub(rb"\1#", first)), (named, first, _SHAPE.sub(rb"\1#", second))]
        if known := self._plans_by_shape.get(keys[0]) or self._plans_by_shape.get(keys[1]):
            return known
        head, _ = as_utf8(data[: data.find(b"\n", HEAD_BYTES) + 1 or len(data)])
        sample = sniff(head, self.options)
        if not sample.rows and sample.header:
            raise UnusableFileError(_empty(name))
        plan = make_plan(name, self._continued(sample), self.options, self._layout, self._kind)
        if plan.lines_before_data == bool(sample.header):
            self._plans_by_shape[keys[plan.lines_before_data]] = plan
        return plan

    def _continued(self, sample: Sample) -> Sample:
        """A large export that was cut into parts has its header in the first only."""
        if sample.header or not self.plans:
            return sample
        last = self.plans[-1]
        alike = (sample.delimiter, sample.width) == (last.delimiter, len(last.header))
        return (
            replace(sample, header=last.header)
            if alike and "time" in last.columns and sample.mostly(last.columns["time"], is_time)
            else sample
        )

    def _of_table(self, name: str, table: typed.Table) -> Iterator[Piece]:
        if not table.sample.rows:
            raise UnusableFileError(_empty(name))
        plan = make_plan(name, table.sample, self.options, self._layout, self._kind)
        return self._pieces(name, plan, table.cells({*plan.columns.values(), *plan.others}))

    def _pieces(
        self, name: str, plan: Plan, contents: Iterator[tuple[int, bytes] | Cells]
    ) -> Iterator[Piece]:
        if self.plans and plan.kind != self.plans[0].kind:
            raise IngestError(
                f"{self.names[0]} holds {self.kind} and {name} holds {plan.kind}. Give one kind at a time."
            )
        number, cab = len(self.names), cab_in(name, plan.layout.cab_in_name)
        day = self.options.date or (self.batch_day or day_in(name) if plan.needs_day else None)
        if plan.needs_day and day is None:
            raise IngestError(
                f"{name} has times of day but no date. Give it, as in ", Option("date", "2013-10-22"), "."
            )
        self.names.append(name)
        self.plans.append(plan)
        for content in contents:
            yield Piece(number, name, plan, cab, day, content)

    def _why_nothing(self) -> IngestError:
        reasons = self.unexpectedly_skipped or self.skipped
        if not reasons:
            return IngestError("The input holds no files. Check the archive.")
        causes = {name: str(why).replace(name, "")[:30] for name, why in reasons.items()}
        counts = Counter(causes.values())
        usual = max(reasons, key=lambda name: counts[causes[name]])
        others = f" None of the {len(reasons):,} files can serve." if len(reasons) > 1 else ""
        return IngestError(*reasons[usual].parts, others)


def _empty(name: str) -> str:
    return f"{name} has no rows."
