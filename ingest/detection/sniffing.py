"""Find the delimiter, the header and the first row of data in the start of a text file."""

from collections.abc import Sequence
from itertools import islice

from ingest.detection.column_names import match_names, plain
from ingest.parsing.geometries import cell_point
from ingest.parsing.time_patterns import is_clock, is_date, is_time
from ingest.parsing.values import cell_number
from ingest.readers.delimited import WHITESPACE, records, single_spaced
from ingest.readers.sample import Sample
from ingest.settings import ReadOptions

HEAD_BYTES = 1 << 19
_FIRST_ROWS = 60
_DELIMITERS = ",;\t|"


def sniff(head: bytes, options: ReadOptions) -> Sample:
    """Take a sample of UTF-8 text that ends with a whole line."""
    delimiter = options.delimiter or _delimiter(head)
    text = (single_spaced(head) if delimiter == WHITESPACE else head).decode()
    numbered = [
        (line, [cell.strip().rstrip(";") for cell in row]) for line, row in _some_records(text, delimiter)
    ]
    rows = [row for _, row in numbered]
    at = _header_row(rows[:_FIRST_ROWS], options)
    first = at + 1 if at is not None else _first_data_row(rows)
    lines_before = numbered[first][0] - 1 if first < len(rows) else text.count("\n")
    header = None if at is None else _trimmed(rows[at])
    if header and delimiter == WHITESPACE and first < len(rows):
        header = _name_split_times(header, rows[first])
    if header and first < len(rows) and all(_has_row_name(header, row) for row in rows[first:][-3:]):
        header = ["", *header]
    return Sample(header, rows[first:], delimiter, lines_before, first if at is None else at)


def _some_records(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """The first rows, and some further down: a cab can start its day with hundreds of fixes at (0, 0)."""
    every = records(text, delimiter)
    first = list(islice(every, _FIRST_ROWS))
    step = max(1, text.count("\n") // _FIRST_ROWS)
    if '"' in text or len(first) < _FIRST_ROWS:
        return [*first, *islice(every, 0, None, step)]
    lines = list(enumerate(text.split("\n"), 1))[first[-1][0] :: step]
    return [*first, *(record for number, line in lines for record in records(line, delimiter, number))]


def _values_in(row: Sequence[str]) -> int:
    cells = [cell.strip() for cell in row]
    return sum(
        cell_number(cell) is not None or is_time(cell) or ("(" in cell and cell_point(cell) is not None)
        for cell in cells
    )


def _delimiter(head: bytes) -> str:
    """The one that sets the most numbers and times apart. Spaces, which cells also hold, are last."""
    text = head.decode()
    counts = {
        delimiter: [_values_in(row) for _, row in islice(records(text, delimiter), _FIRST_ROWS)]
        for delimiter in _DELIMITERS
        if delimiter in text
    }
    best = max(counts, key=lambda delimiter: sum(counts[delimiter]), default=WHITESPACE)
    if best != WHITESPACE and 2 * sum(count >= 2 for count in counts[best]) >= len(counts[best]):
        return best
    spaced = [_values_in(line.split()) for line in text.split("\n", _FIRST_ROWS)[:_FIRST_ROWS]]
    if sum(count >= 3 for count in spaced) > sum(count >= 2 for count in counts.get(best, ())):
        return WHITESPACE
    return best if any(counts.get(best, ())) else max(counts, key=text.count, default=WHITESPACE)


def _header_row(rows: Sequence[Sequence[str]], options: ReadOptions) -> int | None:
    asked = {plain(name) for name in options.columns.values() if isinstance(name, str)}
    data = next((at for at, row in enumerate(rows) if _values_in(row) >= 3), len(rows))
    scores = [len(match_names(row)) + sum(plain(cell) in asked for cell in row) for row in rows[:data]]
    if max(scores, default=0) >= 2:
        return scores.index(max(scores))
    # Names that we do not know still make a header: words, as many as the row below has cells.
    if 0 < data < len(rows) and not _values_in(rows[data - 1]):
        named = sum(map(bool, rows[data - 1]))
        return data - 1 if named >= max(3, len(_trimmed(rows[data])) - 1) else None
    return None


def _first_data_row(rows: Sequence[Sequence[str]]) -> int:
    """Even a spoiled row has a value or two, and must be counted. A title has words."""
    return next((at for at, row in enumerate(rows) if 2 * _values_in(row) >= min(4, len(row))), len(rows))


def _trimmed(row: Sequence[str]) -> list[str]:
    return list(row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)])


def _has_row_name(header: list[str], row: Sequence[str]) -> bool:
    """R starts each row with a name that the header lacks, which puts the time one column late."""
    at = match_names(header).get("time")
    return at is not None and len(row) == len(header) + 1 and is_time(row[at + 1]) and not is_time(row[at])


def _name_split_times(header: list[str], row: Sequence[str]) -> list[str]:
    """Between spaces, '2008-06-04 18:30' is two fields under one name."""
    header = header[1:] if header[0] == "#" else header
    for at in range(len(row) - 1):
        if len(header) < len(row) and is_date(row[at]) and is_clock(row[at + 1]):
            header = [*header[: at + 1], "", *header[at + 1 :]]
    return header
