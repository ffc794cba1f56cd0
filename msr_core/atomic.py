"""Write a file whole or not at all."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from msr_core.errors import MsrError


def check_writable(path: str | Path, *, sparing: Iterable[object] = ()) -> None:
    """Refuse, before any long work, a path where no file can be written, or that is one of the inputs."""
    target = Path(path)
    if any(
        isinstance(given, str | os.PathLike) and Path(given).resolve() == target.resolve()
        for given in sparing
    ):
        raise MsrError(f"{target} is named twice, and writing would replace it. Choose another name.")
    if target.is_dir():
        raise MsrError(f"{target} is a folder. Name a file to write.")
    if target.exists() and not target.is_file():
        raise MsrError(f"{target} is a device or a pipe, and writing would replace it. Name a file.")
    if not target.parent.is_dir():
        raise MsrError(f"Cannot write {target}: the folder {target.parent} does not exist. Create it first.")
    if not os.access(target.parent, os.W_OK):
        raise MsrError(f"Cannot write {target}: no permission to write in {target.parent}. Choose another.")


def beside(path: Path, ending: str) -> Path:
    """A hidden name next to a path, which nothing else has."""
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.{ending}")


@contextmanager
def written_whole(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a name to write under. The file takes the place of `path` only once it is complete and on disk.

    A scratch file need not be `durable`: nothing reads it after a power cut.
    """
    draft = beside(path, "partial")
    try:
        yield draft
        if durable:
            with draft.open("r+b") as stream:
                os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """`written_whole` for a path that a user named: yield the open file, and explain what goes wrong."""
    check_writable(path)
    try:
        with written_whole(Path(path)) as draft, draft.open("wb") as stream:
            yield stream
    except OSError as error:
        fix = "Free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Choose another place"
        raise MsrError(f"Cannot write {path}: {error.strerror}. {fix}.") from error
