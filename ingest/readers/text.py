"""Cut a stream of text into blocks of whole rows, each knowing the line it starts on."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO

import numpy as np

from ingest.errors import IngestError, UnusableFileError
from ingest.readers.decoding import declared_encoding, transcoded
from ingest.settings import ReadOptions

BLOCK_BYTES = 4 << 20

_NO_TABLE = re.compile(rb'\s*(?:(?P<json>\[?\s*\{\s*")|<[?!]?[A-Za-z]+[^<>]*>\s*<)')
_CONVERT = "Save it as CSV or Parquet, or pass a DataFrame in Python."


def count_lines(data: bytes) -> int:
    """The newlines in `data`. Several times faster than bytes.count, and other threads run meanwhile."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def text_blocks(name: str, stream: IO[bytes], options: ReadOptions) -> Iterator[tuple[int, bytes]]:
    """Yield a line number and the lines from there on, ending in a newline and free of UTF-16."""
    head = stream.read(BLOCK_BYTES)
    encoding = declared_encoding(head, options.encoding)
    chunks: Iterator[bytes] = chain([head], iter(partial(stream.read, BLOCK_BYTES), b""))
    if encoding:
        chunks = transcoded(chunks, encoding)
    head = next(chunks, b"")
    while head.startswith(codecs.BOM_UTF8):
        head = head.removeprefix(codecs.BOM_UTF8)
    if head[:4096].count(0) > 16:
        raise UnusableFileError(f"{name} is not text, Parquet or a workbook. {_CONVERT}")
    if head.startswith(b"version https://git-lfs"):
        raise UnusableFileError(f"{name} is a Git LFS pointer, not the data. Fetch that with `git lfs pull`.")
    if found := _NO_TABLE.match(head):
        raise UnusableFileError(
            f"{name} is {'JSON' if found['json'] else 'XML or HTML'}, not a table. {_CONVERT}"
        )
    chunks = chain([head], chunks)
    if head.count(b"\r", 0, 1 << 14) > 2 * head.count(b"\n", 0, 1 << 14) + 1:
        chunks = (chunk.replace(b"\r", b"\n") for chunk in chunks)
    return cut_at_rows(name, chunks, options.max_line_bytes)


def cut_at_rows(name: str, chunks: Iterable[bytes], max_line_bytes: int) -> Iterator[tuple[int, bytes]]:
    """Regroup chunks so that no row is split between two, not even at a newline within quotes."""
    line, rest = 1, b""
    for chunk in chunks:
        data = rest + chunk
        _refuse_long_lines(name, data, line, max_line_bytes)
        end = _last_row_end(data, max_line_bytes)
        block, rest = data[:end], data[end:]
        if block:
            yield line, block
            line += count_lines(block)
    # DOS tools end a file with Ctrl-Z.
    if rest := rest.rstrip(b"\x1a"):
        yield line, rest if rest.endswith(b"\n") else rest + b"\n"


def _last_row_end(data: bytes, max_line_bytes: int) -> int:
    last = end = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    while quotes % 2:
        earlier = data.rfind(b"\n", 0, end - 1) + 1
        quotes -= data.count(b'"', earlier, end)
        end = earlier
        if last - end > max_line_bytes:
            return last  # No row is that long, so the odd quote is a stray one.
    return end


def _refuse_long_lines(name: str, data: bytes, line: int, limit: int) -> None:
    start = 0
    while len(data) - start > limit:
        newline = data.rfind(b"\n", start, start + limit + 1)
        if newline < 0:
            problem = UnusableFileError if (line, start) == (1, 0) else IngestError
            raise problem(
                f"{name}, line {line + count_lines(data[:start])} is longer than {limit:,} bytes. "
                "If it really is one row, raise --max-line-bytes."
            )
        start = newline + 1
