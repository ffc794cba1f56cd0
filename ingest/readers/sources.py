"""From a file, through any archives, to one open stream after another."""

import bz2
import gzip
import io
import lzma
import os
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal

import pyarrow as pa

from ingest.errors import IngestError
from msr_core.errors import Option

# A day's .csv.gz in a month's .tar.gz in a .zip is four layers.
MAX_LAYERS = 5
# Small archives may expand freely: tar's padding alone compresses a thousandfold.
FREE_BYTES = 16 << 20
DELTA_LOG = "_delta_log"

_COMPRESSIONS: dict[tuple[bytes, ...], Callable[[Any], Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d1AY" % level for level in range(1, 10)): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    (b"\x28\xb5\x2f\xfd",): partial(pa.CompressedInputStream, compression="zstd"),
}
_UNSUPPORTED = {b"7z\xbc\xaf": "7-Zip", b"Rar!": "RAR"}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "META-INF/manifest.xml"}


@dataclass(frozen=True)
class Source:
    """One file, unpacked. Its stream is valid until the next source is drawn, and seekable unless text."""

    name: str
    form: Literal["text", "parquet", "workbook"]
    stream: IO[bytes]


def too_expanded(name: object, max_expansion: float) -> IngestError:
    """The refusal of a file that holds far more than its size."""
    return IngestError(
        f"{name} is too large: it unpacks to over {max_expansion:g} times its size, which taxi data does "
        "not. If you trust it, raise ",
        Option("max_expansion"),
        ".",
    )


def is_hidden(name: str) -> bool:
    """Whether a file or a member is a program's own, as Spark's unfinished parts are."""
    parts = PurePosixPath(name).parts
    return any(part.startswith((".", "~$", "__MACOSX", "_temporary")) and part != ".." for part in parts)


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Explain the failures of reading and unpacking a file."""
    try:
        yield
    except _DAMAGE as error:
        if isinstance(error, OSError) and error.strerror:
            raise IngestError(f"Cannot read {name}: {error.strerror}.") from error
        raise IngestError(f"{name} is damaged or cut short ({error}). Fetch or pack it again.") from error


@dataclass
class Unpacker:
    """Opens one file on disk, layer by layer, and refuses it as soon as it grows out of proportion."""

    path: Path
    scratch: Path | None
    max_expansion: float
    _bytes_by_layer: Counter[int] = field(default_factory=Counter)

    @property
    def bytes_read(self) -> int:
        """How far the reading of the file on disk has come."""
        return self._bytes_by_layer[0]

    def sources(self) -> Iterator[Source]:
        """The data files within."""
        name = os.fsencode(self.path).decode(errors="replace")
        with reading(name), self.path.open("rb") as stream:
            yield from self._unpack(name, stream, 0)

    def count(self, layer: int, size: int) -> None:
        """Note bytes that came out of a layer."""
        self._bytes_by_layer[layer] += size
        self._check_expansion(self._bytes_by_layer[layer], self.bytes_read)

    def _check_expansion(self, unpacked: int, packed: int) -> None:
        if unpacked > max(FREE_BYTES, self.max_expansion * packed):
            raise too_expanded(self.path, self.max_expansion)

    def _unpack(self, name: str, raw: IO[bytes], layer: int) -> Iterator[Source]:
        if layer > MAX_LAYERS:
            raise IngestError(f"{name} lies under more than {MAX_LAYERS} layers of packing. Unpack it first.")
        if layer and DELTA_LOG in PurePosixPath(name).parts:
            raise IngestError(
                f"{self.path} holds a Delta table, whose log says which files count. Unpack it first."
            )
        stream = io.BufferedReader(_Metered(name, raw, self, layer))
        head = stream.peek(512)
        if program := next((kind for magic, kind in _UNSUPPORTED.items() if head.startswith(magic)), None):
            raise IngestError(f"{name} is packed with {program}. Unpack it, or repack it as zip or gzip.")
        if opener := next((how for magic, how in _COMPRESSIONS.items() if head.startswith(magic)), None):
            with opener(stream) as inner:
                yield from self._unpack(name, inner, layer + 1)
        elif head[257:262] == b"ustar":
            yield from self._tar_members(name, stream, layer)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with self._seekable(stream, raw, layer) as whole:
                yield from self._zip_members(name, whole, layer)
        elif head.startswith((b"PAR1", b"\xd0\xcf\x11\xe0")):
            with self._seekable(stream, raw, layer) as whole:
                yield Source(name, "parquet" if head.startswith(b"PAR1") else "workbook", whole)
        else:
            yield Source(name, "text", stream)

    @contextmanager
    def _seekable(self, stream: IO[bytes], raw: IO[bytes], layer: int) -> Iterator[IO[bytes]]:
        if layer == 0 and raw.seekable():
            raw.seek(0)
            yield raw
            return
        with tempfile.TemporaryFile(dir=self.scratch) as copy:
            shutil.copyfileobj(stream, copy)
            copy.seek(0)
            yield copy

    def _tar_members(self, name: str, stream: IO[bytes], layer: int) -> Iterator[Source]:
        with (
            reading(name),
            tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 17, errors="replace") as tar,
        ):
            for member in tar:
                if member.isfile() and not is_hidden(member.name) and (inner := tar.extractfile(member)):
                    yield from self._unpack(f"{name}/{member.name}", inner, layer + 1)
            # tarfile takes a cut or spoiled header for the end. A true end is two blocks of zeros.
            if tar.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
                raise EOFError("no end marker")
        # Compression checks its checksum only at the very end.
        while stream.read(1 << 20):
            pass

    def _zip_members(self, name: str, stream: IO[bytes], layer: int) -> Iterator[Source]:
        size = stream.seek(0, os.SEEK_END)
        if layer == 0:
            self._bytes_by_layer[0] = size
        with reading(name), zipfile.ZipFile(stream) as archive:
            self._check_expansion(sum(member.file_size for member in archive.infolist()), size)
            if _WORKBOOK_PARTS & set(archive.namelist()):
                stream.seek(0)
                yield Source(name, "workbook", stream)
                return
            for member in archive.infolist():
                if member.is_dir() or is_hidden(member.filename):
                    continue
                try:
                    inner = archive.open(member)
                except RuntimeError as error:
                    raise IngestError(
                        f"{name} needs a password, or a compression that Python lacks. Unpack it first."
                    ) from error
                with inner:
                    yield from self._unpack(f"{name}/{member.filename}", inner, layer + 1)


class _Metered(io.RawIOBase):
    def __init__(self, name: str, stream: Any, unpacker: Unpacker, layer: int) -> None:
        self._name, self._stream, self._unpacker, self._layer = name, stream, unpacker, layer

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with reading(self._name):
            size = int(self._stream.readinto(memoryview(buffer)[: 1 << 20]))
        self._unpacker.count(self._layer, size)
        return size
