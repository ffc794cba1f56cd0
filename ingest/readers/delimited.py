"""Split a block of delimited text into cells, keeping each row's line number."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from statistics import mode

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ingest.parsing.values import is_numeric
from ingest.readers.text import count_lines
from msr_core.arrays import Bools, Ints

WHITESPACE = " "

# The length of lines is limited before they get here; the csv module's own limit would cut polylines.
csv.field_size_limit(max(csv.field_size_limit(), 1 << 30))


@dataclass(frozen=True)
class Cells:
    """The wanted columns of some rows, by position."""

    columns: Mapping[int, pa.Array]
    lines: Ints
    malformed: Mapping[int, str]
    """By line, the text of rows that are too short to hold the columns they need."""


def split_cells(
    data: bytes, first_line: int, delimiter: str, types: Mapping[int, pa.DataType], needed: int
) -> Cells:
    """Parse UTF-8 lines. A column comes in its type where all of it converts, and otherwise as text.

    Rows need `needed` fields, and may have more. A row with nothing in any field is no row.
    """
    cells = _split_regular(data, first_line, delimiter, types)
    if cells is None and delimiter == WHITESPACE:
        data = single_spaced(data)
        cells = _split_regular(data, first_line, delimiter, types)
    return (
        cells
        or _split_ragged(data, first_line, delimiter, types.keys(), needed)
        or _from_records(dict(records(data.decode(), delimiter, first_line)), delimiter, types.keys(), needed)
    )


def single_spaced(data: bytes) -> bytes:
    """Whitespace-separated text with one space between fields and none around them."""
    data = data.replace(b"\t", b" ").replace(b"\r", b"")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").removeprefix(b" ")


def records(text: str, delimiter: str, first_line: int = 1) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds anything, with the line it starts on. An unclosed quote spoils one line only."""
    lines = text.replace("\r", "").split("\n")
    start = 0
    while start < len(lines):
        rest = (lines[number] + "\n" for number in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        done = 0
        try:
            for fields in reader:
                if _swallows_rows(fields, reader.line_num - done, delimiter):
                    break
                if "".join(fields).strip():
                    yield first_line + start + done, fields
                done = reader.line_num
            else:
                return
        except csv.Error:
            pass
        yield first_line + start + done, _fields_of(lines[start + done], delimiter)
        start += done + 1


def _swallows_rows(fields: list[str], lines: int, delimiter: str) -> bool:
    """Whether what looks like a quoted cell is whole rows, caught between two stray quotes."""
    return lines > 2 and any(
        len(inner := field.split("\n")[1:-1]) > 0
        and all(
            line.count(delimiter) >= max(len(fields) - 1, 3) and re.search(r"\d{4}", line) for line in inner
        )
        for field in fields
    )


def _fields_of(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.replace("\r", "")], delimiter=delimiter, skipinitialspace=True), [])


def _usual_width(data: bytes, delimiter: str) -> int:
    lines = (line for line in data[: 1 << 16].split(b"\n", 20)[:20] if line.strip())
    return mode(
        [len(_fields_of(line.decode(errors="replace"), delimiter)) for line in islice(lines, 5)] or [0]
    )


def _read(
    data: bytes, types: Mapping[int, pa.DataType], width: int, parsing: arrow_csv.ParseOptions
) -> pa.Table | None:
    names = [str(position) for position in range(width)]
    reading = arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1)
    converting = arrow_csv.ConvertOptions(
        column_types={str(position): kind for position, kind in types.items()},
        include_columns=[str(position) for position in types],
        null_values=[""],
        check_utf8=False,
    )
    try:
        return arrow_csv.read_csv(pa.BufferReader(data), reading, parsing, converting)
    except pa.ArrowInvalid:
        return None


def _single(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _quotes_confuse_arrow(data: bytes, delimiter: str) -> bool:
    """Arrow takes a quote after a padding space for text, and lets an open one run to the end."""
    if b'"' not in data:
        return False
    padded = delimiter != WHITESPACE and f'{delimiter} "'.encode() in data
    return padded or data.count(b'"') % 2 == 1


def _split_regular(
    data: bytes, first_line: int, delimiter: str, types: Mapping[int, pa.DataType]
) -> Cells | None:
    """The fast way: every line is a row of one width, and every value has its type."""
    width = _usual_width(data, delimiter)
    if width <= max(types) or _quotes_confuse_arrow(data, delimiter):
        return None
    # Padding makes empty fields, which show below where every field is read as a number or a label.
    shows = len(types) == width and pa.string() not in types.values()
    if delimiter == WHITESPACE and (b"\t" in data or (not shows and _has_padding(data))):
        return None
    table = _read(data, types, width, arrow_csv.ParseOptions(delimiter=delimiter))
    if table is None or len(table) != count_lines(data) or any(column.null_count for column in table.columns):
        return None
    columns = {position: _single(table[str(position)]) for position in types}
    labels = (column.dictionary for column in columns.values() if pa.types.is_dictionary(column.type))
    if delimiter == WHITESPACE and any("" in names.to_pylist() for names in labels):
        return None
    # An empty row shows as a null among numbers, but as nothing odd in text.
    if not any(map(is_numeric, columns.values())) and not _filled(columns.values()).all():
        return None
    return Cells(columns, np.arange(first_line, first_line + len(table)), {})


def _filled(columns: Iterable[pa.Array]) -> Bools:
    texts = (pc.utf8_trim_whitespace(column.cast(pa.string())) for column in columns)
    return np.asarray(np.any([pc.binary_length(text).to_numpy() > 0 for text in texts], axis=0))


def _has_padding(data: bytes) -> bool:
    codes = np.frombuffer(data, np.uint8)
    return bool(codes[0] == 32 or ((codes[1:] == 32) & (codes[:-1] <= 32)).any())


def _split_ragged(
    data: bytes, first_line: int, delimiter: str, wanted: Collection[int], needed: int
) -> Cells | None:
    """Arrow splits the rows of the usual width, and Python the few others. Every row must be one line."""
    width, odd = _usual_width(data, delimiter), set()
    if width <= max(wanted) or _quotes_confuse_arrow(data, delimiter):
        return None

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd.add(row.number - 1)
        return "skip"

    parsing = arrow_csv.ParseOptions(
        delimiter=delimiter, ignore_empty_lines=False, invalid_row_handler=set_aside
    )
    table = _read(data, dict.fromkeys(wanted, pa.string()), width, parsing)
    if (
        table is None
        or len(table) + len(odd) != count_lines(data)
        or data.count(b"\r") != data.count(b"\r\n")
    ):
        return None
    numbers = np.delete(np.arange(len(table) + len(odd)), list(odd))
    filled = _filled(table.columns)
    starts = np.append(0, np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n")) + 1)
    others = {
        first_line + number: _fields_of(data[starts[number] : starts[number + 1] - 1].decode(), delimiter)
        for number in sorted([*odd, *numbers[~filled].tolist()])
    }
    rest = _from_records(others, delimiter, wanted, needed)
    lines = np.concatenate([numbers[filled] + first_line, rest.lines])
    order = np.argsort(lines, kind="stable")
    table = table.filter(filled)
    columns = {
        position: pa.concat_arrays([*table[str(position)].chunks, rest.columns[position]]).take(order)
        for position in wanted
    }
    return Cells(columns, lines[order], rest.malformed)


def _from_records(
    by_line: Mapping[int, list[str]], delimiter: str, wanted: Collection[int], needed: int
) -> Cells:
    rows = {line: fields for line, fields in by_line.items() if "".join(fields).strip()}
    malformed = {line: delimiter.join(fields) for line, fields in rows.items() if len(fields) < needed}
    whole = {line: fields for line, fields in rows.items() if line not in malformed}
    columns = {
        position: pa.array(
            [row[position] if position < len(row) else "" for row in whole.values()], pa.string()
        )
        for position in wanted
    }
    return Cells(columns, np.array(list(whole), np.int64), malformed)
