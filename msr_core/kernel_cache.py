"""Machine code on disk, for the next process.

numba's own cache looks only at the kernel's file, so it runs old code after a callee or a constant elsewhere has
changed. This one is keyed on the kernel's fingerprint. It does nothing until a kernel is first called, and where
it can neither read nor write, the kernel is simply compiled.
"""

import hashlib
import os
import pickle
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from msr_core.atomic import written_whole
from msr_core.fingerprints import code_fingerprint, type_fingerprint

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each set of argument types, which a changed kernel writes over."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._source = Path(kernel.py_func.__code__.co_filename)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The stored code for these argument types, or `None`."""
        target_context.refresh()
        name = self._file_name(sig, target_context.codegen())
        for folder in cache_folders(self._source, create=False):
            with suppress(OSError):
                content = (folder / name).read_bytes()
                seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
                if seal == self._seal(code):
                    return CompileResult._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Store freshly compiled code in the first folder that takes it."""
        if cres.library.has_dynamic_globals:  # It holds addresses in this process.
            return
        name, code = self._file_name(sig, cres.codegen), dumps(cres._reduce())
        for folder in cache_folders(self._source, create=True):
            with suppress(OSError):
                with written_whole(folder / name, durable=False) as draft:
                    draft.write_bytes(self._seal(code) + code)
                return

    def _seal(self, code: bytes) -> bytes:
        """It no longer fits once the kernel has changed or the file is damaged."""
        return hashlib.sha256(code_fingerprint(self._kernel) + code).digest()

    def _file_name(self, sig: Any, codegen: Any) -> str:
        arguments = [type_fingerprint(kind) for kind in getattr(sig, "args", sig)]
        # Installs, interpreters and processors that share a folder must not write over each other's code.
        variant = repr([str(self._source), sys.implementation.cache_tag, codegen.magic_tuple(), arguments])
        digest = hashlib.sha256(variant.encode()).hexdigest()[:24]
        return f"{self._source.stem}.{self._kernel.__name__}.{digest}.kernel"


def cache_folders(source: Path, *, create: bool) -> Iterator[Path]:
    """Where the code of a source file's kernels may be, best first."""
    named = os.environ.get("NUMBA_CACHE_DIR")
    first = Path(named) if named else source.parent / "__pycache__"
    if create:
        with suppress(OSError):
            first.mkdir(parents=True, exist_ok=True)
    yield first
    for folder in _own_folders():
        try:
            if create:
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            resolved = folder.parent.resolve() / folder.name
            if _is_private(resolved):
                yield resolved
        except OSError:
            continue


def _own_folders() -> Iterator[Path]:
    from platformdirs import user_cache_path

    # A user may have no home, and a machine no temporary folder.
    with suppress(KeyError, RuntimeError):
        cache = Path(os.environ.get("MSR_CACHE_DIR") or user_cache_path("msr")).expanduser()
        yield cache / "kernels"
    if sys.platform != "win32":
        with suppress(OSError):
            yield Path(tempfile.gettempdir()) / f"msr-kernels-{os.geteuid()}"


def _is_private(folder: Path) -> bool:
    """Whether no other user can have filled it, or can put another in its place. What it holds will be run."""
    if sys.platform == "win32":
        return True
    user, status = os.geteuid(), folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != user or status.st_mode & 0o077:
        return False
    return all(
        above.st_uid in (0, user) and (above.st_mode & stat.S_ISVTX or not above.st_mode & 0o022)
        for above in map(Path.stat, folder.parents)
    )
