"""Write a file whole or not at all, and leave no drafts behind, however a run ends."""

import errno
import os
import re
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from msr_core.errors import MsrError

_LOCK = re.compile(r"\..*\.[0-9a-f]{8}\.msr-lock", re.DOTALL)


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
def draft_beside(path: Path) -> Iterator[Path]:
    """Yield a hidden name next to a path, and afterwards remove the file or folder that then has it.

    A locked file marks the draft as in use. The system unlocks it when the process dies, so the drafts of
    killed runs can be told from those of live ones, and they are removed first.
    """
    _clear_abandoned(path.parent)
    while True:
        lock = path.with_name(f".{path.name[:50]}.{os.urandom(4).hex()}.msr-lock")
        with lock.open("xb") as held:
            try:
                # Another run may have found the file in the moment before it was locked.
                if _try_lock(held) is not False and lock.exists():
                    yield lock.with_suffix(".partial")
                    return
            finally:
                _remove(lock.with_suffix(".partial"))
                held.close()
                lock.unlink(missing_ok=True)


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """Yield a private folder for the block's length, in `parent` or in the system's temporary folder."""
    import tempfile  # It takes a cold `msr recommend` several milliseconds.

    with draft_beside(Path(parent or tempfile.gettempdir()) / "msr") as folder:
        folder.mkdir(0o700)
        yield folder


def _try_lock(file: BinaryIO) -> bool | None:
    """Whether the lock was free, or None where files cannot be locked."""
    try:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return None
    return True


def _clear_abandoned(folder: Path) -> None:
    for lock in folder.glob(".*.msr-lock"):
        with suppress(OSError):
            if _LOCK.fullmatch(lock.name) and lock.is_file():
                with lock.open("r+b") as held:
                    if _try_lock(held):
                        _remove(lock.with_suffix(".partial"))
                        lock.unlink()


def _remove(draft: Path) -> None:
    shutil.rmtree(draft, ignore_errors=True)
    with suppress(OSError):
        draft.unlink()


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Make SIGTERM and a closed terminal's SIGHUP exit as Ctrl-C does, through the blocks that clear up."""

    def leave(number: int, _: object) -> None:
        # A terminal and its shell each send a SIGHUP, and the second must not cut the clearing short.
        for each in numbers:
            signal.signal(each, signal.SIG_IGN)
        sys.exit(128 + number)

    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # Under nohup SIGHUP is ignored, and stays so.
    numbers = [each for each in known if signal.getsignal(each) is signal.SIG_DFL]
    numbers = numbers if threading.current_thread() is threading.main_thread() else []
    for each in numbers:
        signal.signal(each, leave)
    try:
        yield
    finally:
        for each in numbers:
            signal.signal(each, signal.SIG_DFL)


@contextmanager
def written_whole(path: Path, *, durable: bool = True) -> Iterator[Path]:
    """Yield a name to write under. The file takes the place of `path` only once it is complete and on disk.

    A file need not be `durable` if nothing reads it after a power cut, or if its reader checks it.
    """
    with draft_beside(path) as draft:
        yield draft
        if durable:
            with draft.open("r+b") as stream:
                os.fsync(stream.fileno())
        draft.replace(path)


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
