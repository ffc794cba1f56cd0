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


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """Yield a file that takes the place of `path` only once it is complete and on disk."""
    check_writable(path)
    target = Path(path)
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.partial")
    try:
        with draft.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        fix = "Free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Choose another place"
        raise MsrError(f"Cannot write {target}: {error.strerror}. {fix}.") from error
    finally:
        draft.unlink(missing_ok=True)
