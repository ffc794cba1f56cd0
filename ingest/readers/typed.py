"""Tables whose columns come typed, Parquet files and DataFrames, as a sample and batches of cells."""

from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ingest.detection.sniffing import Sample
from ingest.parsing.geometries import wkb_as_text
from ingest.parsing.values import as_text
from ingest.readers.delimited import Cells

if TYPE_CHECKING:
    import pandas as pd

BATCH_ROWS = 1 << 17
_SAMPLE_ROWS = 100


def parquet_sample(file: pq.ParquetFile) -> Sample:
    """Rows spread over the start of a file that claims to have some."""
    if (start := next(file.iter_batches(100 * _SAMPLE_ROWS), None)) is None:
        raise pa.ArrowInvalid("its rows are missing")
    start = start.take(np.arange(0, len(start), max(1, len(start) // _SAMPLE_ROWS)))
    return _sample(file.schema_arrow.names, [wkb_as_text(column) for column in start.columns])


def parquet_cells(file: pq.ParquetFile, wanted: Collection[int]) -> Iterator[Cells]:
    """The columns at these positions, a batch at a time."""
    header = file.schema_arrow.names
    batches = file.iter_batches(BATCH_ROWS, columns=[header[at] for at in sorted(wanted)])
    return _numbered({at: wkb_as_text(batch[header[at]]) for at in wanted} for batch in batches)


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
        cells = [None if gone else str(cell) for cell, gone in zip(series, series.isna(), strict=True)]
        return pa.array(cells, pa.string())
    try:
        column = pa.array(series, from_pandas=True)
    except (pa.ArrowException, TypeError):
        return _to_arrow(series.astype(object))
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
