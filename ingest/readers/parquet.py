"""Parquet files: the geometry and the times that they declare, and a guard against those that swell."""

import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ingest.errors import IngestError
from ingest.readers import typed
from ingest.readers.sources import Source, too_expanded
from ingest.settings import ReadOptions

# Regular data packs far better in columns than in an archive, so more of it goes unchecked.
FREE_BYTES = 256 << 20
_PROBE_ROWS = 16


@contextmanager
def parquet_table(source: Source, options: ReadOptions) -> Iterator[typed.Table]:
    """Open a file for the block's length."""
    limit = max(FREE_BYTES, options.max_expansion * source.stream.seek(0, os.SEEK_END))
    try:
        yield _File(source, limit, options).table()
    except (OSError, pa.ArrowException) as error:
        raise IngestError(f"{source.name} is a damaged Parquet file ({error}). Write it again.") from error


class _File:
    def __init__(self, source: Source, limit: float, options: ReadOptions) -> None:
        self._name, self._limit, self._options = source.name, limit, options
        metadata = pq.read_metadata(source.stream)
        groups = (metadata.row_group(number) for number in range(metadata.num_row_groups))
        chunks = [group.column(at) for group in groups for at in range(group.num_columns)]
        widths = {leaf.path: max(leaf.length, 4) for leaf in metadata.schema}
        self._check(
            sum(
                max(each.total_uncompressed_size, each.num_values * widths[each.path_in_schema])
                for each in chunks
            )
        )
        # One long text can stand for every row. Read as a dictionary, it is measured before it is copied.
        texts = {each.path_in_schema for each in chunks if each.physical_type == "BYTE_ARRAY"}
        texts -= {each.path_in_schema for each in chunks if any("DELTA" in name for name in each.encodings)}
        self._file = pq.ParquetFile(
            source.stream, metadata=metadata, read_dictionary=texts, pre_buffer=False, buffer_size=1 << 20
        )
        self._header: list[str] = self._file.schema_arrow.names

    def table(self) -> typed.Table:
        if not self._file.metadata.num_rows:
            return typed.typed_table(self._header, [], self._batches, {})
        self._first(_PROBE_ROWS)
        start = self._first(100 * typed.SAMPLE_ROWS)
        start = start.take(np.arange(0, len(start), max(1, len(start) // typed.SAMPLE_ROWS)))
        table = typed.typed_table(self._header, start.columns, self._batches, self._systems())
        # Spark and Hive write moments in this form. pandas, when asked to, writes what the clock showed.
        old = {leaf.path for leaf in self._file.schema if leaf.physical_type == "INT96"}
        old = set() if self._file.schema_arrow.pandas_metadata else old
        instants = [at for at, name in enumerate(self._header) if name in old]
        return replace(table, sample=replace(table.sample, instants=instants))

    def _first(self, rows: int) -> pa.RecordBatch:
        """Some rows, unless the whole file would be too large at their rate."""
        if (start := next(self._file.iter_batches(rows), None)) is None:
            raise pa.ArrowInvalid("its rows are missing")
        self._check(sum(map(_size, start.columns)) * self._file.metadata.num_rows / len(start))
        return start

    def _batches(self, wanted: Collection[int]) -> Iterator[dict[int, pa.Array]]:
        size, names = 0, sorted({self._header[at] for at in wanted})
        for batch in self._file.iter_batches(typed.BATCH_ROWS, columns=names):
            size += sum(map(_size, batch.columns))
            self._check(size)
            yield {at: batch.column(batch.schema.names.index(self._header[at])) for at in wanted}

    def _systems(self) -> dict[int, str]:
        """GeoParquet's columns, the primary one first. One that names no system is in WGS84."""
        declared = (self._file.metadata.metadata or {}).get(b"geo")
        if not declared or self._options.crs:
            return {}
        try:
            geo = json.loads(declared)
            names = sorted(geo["columns"], key=lambda name: name != geo["primary_column"])
            systems = {name: geo["columns"][name].get("crs", "EPSG:4326") for name in names}
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise pa.ArrowInvalid("its geometry is described wrongly") from error
        return {
            self._header.index(name): crs if isinstance(crs, str) else json.dumps(crs)
            for name, crs in systems.items()
            if crs and name in self._header
        }

    def _check(self, size: float) -> None:
        if size > self._limit:
            raise too_expanded(self._name, self._options.max_expansion)


def _size(column: pa.Array) -> int:
    """The bytes of a column once each row has its own copy of its text."""
    if isinstance(column, pa.ExtensionArray):
        return _size(column.storage)
    if pa.types.is_struct(column.type):
        return sum(map(_size, column.flatten()))
    if isinstance(column, pa.ListArray | pa.LargeListArray | pa.FixedSizeListArray):
        return _size(column.values)
    if pa.types.is_dictionary(column.type) and not pa.types.is_primitive(column.type.value_type):
        return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices), min_count=0).as_py())
    return int(column.nbytes)
