"""Decode a stream of text, and cut it into blocks of whole rows that know the line they start on."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO

import numpy as np

from ingest.errors import IngestError, UnusableFileError
from ingest.settings import ReadOptions
from msr_core.errors import Option

BLOCK_BYTES = 4 << 20

_NO_TABLE = re.compile(rb'\s*(?:(?P<json>\[\s*\{\s*"|\{\s*\n\s*")|<[?!]?[A-Za-z]+[^<>]*>\s*<)')
_CONVERT = "Save it as CSV, Parquet or JSON Lines, or pass a DataFrame in Python."
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_HANZI = re.compile("[\u3000-\u303f\u4e00-\u9fff\uff00-\uffef]")
_HANZI_IN_LATIN_WORD = re.compile("[a-z][\u4e00-\u9fff]|[\u4e00-\u9fff][a-z]")


def is_json_lines(head: bytes) -> bool:
    """Whether text that `text_blocks` let through is an object a line."""
    return re.match(rb'[\s\x1e]*\{\s*"', head) is not None


def count_lines(data: bytes) -> int:
    """The newlines in `data`. Several times faster than bytes.count, and other threads run meanwhile."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def text_blocks(name: str, stream: IO[bytes], options: ReadOptions) -> Iterator[tuple[int, bytes]]:
    """Yield a line number and the lines from there on, ending in a newline and free of UTF-16."""
    head = stream.read(BLOCK_BYTES)
    encoding = declared_encoding(head, options.encoding)
    chunks: Iterator[bytes] = chain([head], iter(partial(stream.read, BLOCK_BYTES), b""))
    if encoding:
        # What does not decode is replaced, and spoils only its own row.
        chunks = (text.encode(errors="replace") for text in codecs.iterdecode(chunks, encoding, "replace"))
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
    line, block, rest = 1, b"", b""
    for chunk in chunks:
        # Most files are one block, whose lines need no counting.
        line, data = line + count_lines(block), rest + chunk
        _refuse_long_lines(name, data, line, max_line_bytes)
        end = _last_row_end(data, max_line_bytes)
        block, rest = data[:end], data[end:]
        if block:
            yield line, block
    # DOS tools end a file with Ctrl-Z.
    if rest := rest.rstrip(b"\x1a"):
        yield line + count_lines(block), rest if rest.endswith(b"\n") else rest + b"\n"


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
                "If it really is one row, raise ",
                Option("max_line_bytes"),
                ".",
            )
        start = newline + 1


def declared_encoding(head: bytes, chosen: str | None) -> str | None:
    """The encoding that the file marks or the user chose. None means UTF-8 until that fails."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    chosen = chosen and codecs.lookup(chosen).name
    # Digits and commas in UTF-16 leave every other byte zero.
    even, odd = head[0:2000:2].count(0), head[1:2000:2].count(0)
    if chosen in (None, "utf-16") and abs(even - odd) > len(head[:2000]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(chosen or "", chosen)


def as_utf8(data: bytes) -> tuple[bytes, str | None]:
    """Undeclared text as UTF-8, and the code page that had to be guessed for it, if any."""
    if data.isascii():
        return data, None
    text = data.decode(errors="replace")
    if "\ufffd" not in text:
        return data, None
    foreign = _count_foreign(text)
    # A stray byte does not make a UTF-8 file another code page.
    if text.count("\ufffd") * 10 <= foreign:
        return text.encode(), "UTF-8 with a few stray bytes"
    chinese = data.decode("gb18030", errors="replace")
    hanzi = _HANZI.findall(chinese)
    # Almost any two bytes spell some character, but real text keeps to the common ones of GB 2312.
    common = len("".join(hanzi).encode("gb2312", errors="ignore")) // 2
    if common >= 0.9 * _count_foreign(chinese) and len(_HANZI_IN_LATIN_WORD.findall(chinese)) * 2 < common:
        return chinese.encode(), "GBK"
    return data.decode("cp1252", errors="replace").encode(), "Windows-1252"


def _count_foreign(text: str) -> int:
    return len(text) - len(text.encode("ascii", errors="ignore"))
