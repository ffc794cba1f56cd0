"""JSON Lines: an object on each line, whose nested keys make columns such as position.lat."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import orjson
import pyarrow as pa

from ingest.readers.delimited import Cells
from ingest.readers.sample import Sample
from ingest.readers.text import as_utf8
from ingest.readers.typed import SAMPLE_ROWS, Table

_KEY_ROWS = 5000
_MAX_DEPTH = 6


def json_table(first: bytes, blocks: Iterator[tuple[int, bytes]]) -> Table:
    """A table from its first block, which shows the keys, and the others."""
    lines = as_utf8(first)[0].split(b"\n")
    records = list(filter(None, map(_record, lines[:: max(1, len(lines) // _KEY_ROWS)])))
    header = list(dict.fromkeys(chain.from_iterable(records)))
    some = records[:: max(1, len(records) // SAMPLE_ROWS)]

    def cells(wanted: Collection[int]) -> Iterator[Cells]:
        for line, block in chain([(1, first)], blocks):
            texts = {at: text for at, text in enumerate(as_utf8(block)[0].split(b"\n"), line) if text.strip()}
            rows = {at: record for at, text in texts.items() if (record := _record(text))}
            yield Cells(
                {
                    at: pa.array([row.get(header[at], "") for row in rows.values()], pa.string())
                    for at in wanted
                },
                np.array(list(rows), np.int64),
                {at: text.decode() for at, text in texts.items() if at not in rows},
            )

    return Table(
        Sample(header, [[row.get(key, "") for key in header] for row in some], json_lines=True), cells
    )


def _record(line: bytes) -> dict[str, str] | None:
    with suppress(orjson.JSONDecodeError):
        # GeoJSON's sequences start each line with a record separator.
        if isinstance(record := orjson.loads(line.lstrip(b"\x1e")), dict):
            return dict(_flattened(record, "", _MAX_DEPTH))
    return None


def _flattened(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.", depth - 1) if depth else ()
        else:
            yield prefix + key, "" if value is None else str(value)
