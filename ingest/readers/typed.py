"""Tables whose cells come typed: Arrow's arrays and DataFrames as batches of cells, workbooks as text."""

import csv
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ingest.coordinates import WGS84, declared_name, to_wgs84
from ingest.errors import IngestError, UnusableFileError
from ingest.parsing.geometries import axes_of, points
from ingest.parsing.values import as_text, cell_text
from ingest.readers.delimited import Cells
from ingest.readers.sample import Sample
from ingest.readers.sources import Source
from msr_core.arrays import Floats
from msr_core.errors import Option

if TYPE_CHECKING:
    import pandas as pd

BATCH_ROWS = 1 << 17
SAMPLE_ROWS = 100


@dataclass(frozen=True)
class Table:
    """A table that is not delimited text."""

    sample: Sample
    cells: Callable[[Collection[int]], Iterator[Cells]]
    """Yields the columns at these positions, a batch at a time."""


def typed_table(
    header: list[str] | None,
    start: Sequence[pa.Array],
    batches: Callable[[Collection[int]], Iterable[dict[int, pa.Array]]],
    systems: Mapping[int, str],
) -> Table:
    """A table from some rows of each column, a way to read columns, and the system of each column of points.

    Those points come out in WGS84. The first such column is the table's geometry.
    """
    names = {at: declared_name(crs) for at, crs in systems.items()}

    def plain(at: int, column: pa.Array) -> pa.Array:
        column = _plainly_typed(column)
        if names.get(at, WGS84) == WGS84:
            return column
        x, y, _ = points(column)
        return _point_column(*reversed(to_wgs84(y, x, systems[at])))

    def cells(wanted: Collection[int]) -> Iterator[Cells]:
        row = 1
        for batch in batches(wanted):
            size = len(next(iter(batch.values())))
            yield Cells(
                {at: plain(at, column) for at, column in batch.items()}, np.arange(row, row + size), {}
            )
            row += size

    texts = [as_text(plain(at, column)).to_pylist() for at, column in enumerate(start)]
    foreign = next((name for name in names.values() if name != WGS84), None)
    rows = list(zip(*texts, strict=True))
    return Table(Sample(header, rows, geometry=next(iter(systems), None), converted_from=foreign), cells)


def frame_table(frame: "pd.DataFrame", *, with_crs: bool) -> Table:
    """A DataFrame, with an index that holds data. Columns that are merely numbered have no header."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels or (frame.index.dtype.kind == "M" and frame.index.name is None):
        frame = frame.reset_index(levels or None, allow_duplicates=True)
    header, active = [str(name) for name in frame.columns], getattr(frame, "active_geometry_name", None)
    systems = {
        at: crs.to_wkt()
        for at in sorted(range(len(header)), key=lambda at: header[at] != active)
        if with_crs and (crs := getattr(frame.iloc[:, at].array, "crs", None))
    }
    start = frame.iloc[:: max(1, len(frame) // SAMPLE_ROWS)]
    return typed_table(
        None if header == [str(at) for at in range(len(header))] else header,
        [_to_arrow(start.iloc[:, at]) for at in range(len(header))],
        lambda wanted: (
            {at: _to_arrow(frame.iloc[row : row + BATCH_ROWS, at]) for at in wanted}
            for row in range(0, len(frame), BATCH_ROWS)
        ),
        systems,
    )


def _plainly_typed(column: pa.Array) -> pa.Array:
    """The values without a wrapping that Arrow's functions do not all see through."""
    if isinstance(column, pa.ExtensionArray):
        column = column.storage
    if pa.types.is_dictionary(column.type):
        return _plainly_typed(column.dictionary).take(column.indices)
    if pa.types.is_string_view(column.type) or pa.types.is_binary_view(column.type):
        # Arrow 17 cannot cast them.
        return pa.array(column.to_pylist(), pa.string() if "string" in str(column.type) else pa.binary())
    return column


def _point_column(x: Floats, y: Floats) -> pa.Array:
    return pa.StructArray.from_arrays([pa.array(x), pa.array(y)], ["x", "y"], mask=pa.array(np.isnan(x)))


def _to_arrow(series: "pd.Series") -> pa.Array:
    if series.dtype.name == "geometry":
        return _point_column(*axes_of(np.asarray(series.array)))
    if series.dtype.name == "category":
        # Arrow before version 25 would drop the zone of times.
        return _to_arrow(series.cat.categories.to_series()).take(
            pa.array(series.cat.codes, mask=series.isna().to_numpy())
        )
    if series.dtype == object:
        # Arrow would give a mix of zones, or of types, the first one's.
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
