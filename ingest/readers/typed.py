"""Tables whose cells come typed: Parquet files and DataFrames as batches of cells, workbooks as text."""

import csv
import io
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ingest.errors import IngestError, UnusableFileError
from ingest.parsing.values import as_text, cell_text
from ingest.readers.delimited import Cells
from ingest.readers.sample import Sample
from ingest.readers.sources import Source
from msr_core.errors import Option

if TYPE_CHECKING:
    import pandas as pd

BATCH_ROWS = 1 << 17
_SAMPLE_ROWS = 100


def parquet_sample(file: pq.ParquetFile) -> Sample:
    """Rows spread over the start of a file that claims to have some."""
    if (start := next(file.iter_batches(100 * _SAMPLE_ROWS), None)) is None:
        raise pa.ArrowInvalid("its rows are missing")
    start = start.take(np.arange(0, len(start), max(1, len(start) // _SAMPLE_ROWS)))
    return _sample(file.schema_arrow.names, start.columns)


def parquet_cells(file: pq.ParquetFile, wanted: Collection[int]) -> Iterator[Cells]:
    """The columns at these positions, a batch at a time."""
    header = file.schema_arrow.names
    batches = file.iter_batches(BATCH_ROWS, columns=[header[at] for at in sorted(wanted)])
    return _numbered({at: batch[header[at]] for at in wanted} for batch in batches)


def frame_sample(frame: "pd.DataFrame") -> Sample:
    """Rows spread over a DataFrame. Columns that are merely numbered have no header."""
    start = frame.iloc[:: max(1, len(frame) // _SAMPLE_ROWS)]
    header = [str(name) for name in frame.columns]
    unnamed = header == [str(at) for at in range(len(header))]
    return _sample(None if unnamed else header, [_to_arrow(start.iloc[:, at]) for at in range(len(header))])


def frame_cells(frame: "pd.DataFrame", wanted: Collection[int]) -> Iterator[Cells]:
    """The columns at these positions, a batch at a time."""
    starts = range(0, len(frame), BATCH_ROWS)
    return _numbered(
        {at: _to_arrow(frame.iloc[row : row + BATCH_ROWS, at]) for at in wanted} for row in starts
    )


def _sample(header: list[str] | None, columns: list[pa.Array]) -> Sample:
    return Sample(header, list(zip(*(as_text(column).to_pylist() for column in columns), strict=True)))


def _numbered(batches: Iterable[dict[int, pa.Array]]) -> Iterator[Cells]:
    row = 1
    for columns in batches:
        size = len(next(iter(columns.values())))
        yield Cells(columns, np.arange(row, row + size), {})
        row += size


def _to_arrow(series: "pd.Series") -> pa.Array:
    """Objects go as text, since Arrow would give a mix of zones, or of types, the first one's."""
    if series.dtype == object or series.dtype.name == "geometry":
        cells = [None if gone else cell_text(cell) for cell, gone in zip(series, series.isna(), strict=True)]
        return pa.array(cells, pa.string())
    try:
        column = pa.array(series, from_pandas=True)
    except (pa.ArrowException, TypeError):
        return _to_arrow(series.astype(object))
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def sheets_as_text(source: Source, only: str | None) -> Iterator[Source]:
    """Each sheet with a line for each row, so that a line number is the row's number."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(source.stream)
        titles = workbook.sheet_names
        if only is not None and only not in titles:
            raise UnusableFileError(
                f"{source.name} has no sheet '{only}'. Give ",
                Option("sheet"),
                f" one of: {', '.join(titles)}.",
            )
        for title in titles if only is None else [only]:
            rows = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            name = source.name if len(titles) == 1 else f"{source.name}/{title}"
            yield Source(name, "text", io.BytesIO(_as_csv(rows).encode("utf-8-sig", errors="replace")))
    except CalamineError as error:
        raise IngestError(
            f"{source.name} cannot be read as a workbook ({error}). Save it again, without a password."
        ) from error


def _as_csv(rows: Sequence[Sequence[object]]) -> str:
    # A time at midnight exactly comes back as a bare date.
    timed = {at for row in rows for at, cell in enumerate(row) if isinstance(cell, datetime)}
    text = io.StringIO()
    lines = ([_as_text(cell, at in timed) for at, cell in enumerate(row)] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def _as_text(cell: object, timed: bool) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if timed and isinstance(cell, date) and not isinstance(cell, datetime):
        return f"{cell} 00:00:00"
    if isinstance(cell, timedelta):
        return str(cell).zfill(8)
    return str(cell).replace("\r", "").replace("\n", " ")
