"""The model file: a zip of one JSON manifest and plain NumPy arrays. docs/reference/model-file.md describes it."""

import io
import zipfile
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from msr_app.model.migrations import FORMAT_VERSION, Groups, Manifest, migrate
from msr_core.atomic import check_writable, replacing
from msr_core.errors import ModelFileError, MsrError

FORMAT = "msr-model"
_MANIFEST = "manifest.json"
# A zip's first entry has its name at this offset, which tells a cut-off model from a foreign file.
_FIRST_NAME = slice(30, 30 + len(_MANIFEST))
# This shrinks tenfold. The other large arrays would gain little, and slow down opening.
_DEFLATED = ("shortest/next_hop.npy",)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    KeyError,
    TypeError,
    ValueError,
    EOFError,
    RuntimeError,
    TokenError,
)


def check_model_path(path: str | Path, *, sparing: Iterable[object] = ()) -> None:
    """`check_writable`, and refuse to replace another kind of file: `-o day*.csv` would destroy raw data."""
    check_writable(path, sparing=sparing)
    target = Path(path)
    if target.suffix.lower() == ".msr" or not target.is_file() or not target.stat().st_size:
        return
    with suppress(OSError), target.open("rb") as stream:
        if _looks_like_model(stream):
            return
    raise MsrError(
        f"{target} exists and is not a model, so it was left alone. Choose a name that ends in .msr."
    )


def write_model_file(path: str | Path, manifest: Manifest, groups: Groups) -> None:
    """Write atomically. Entries carry no date, so the same model gives the same bytes."""
    check_model_path(path)
    entries = {f"{group}/{name}.npy": array for group in groups for name, array in groups[group].items()}
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, **manifest, "arrays": list(entries)}
    with replacing(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_MANIFEST), orjson.dumps(head, option=orjson.OPT_INDENT_2))
        for name, array in entries.items():
            member = zipfile.ZipInfo(name)
            member.compress_type = zipfile.ZIP_DEFLATED if name in _DEFLATED else zipfile.ZIP_STORED
            with archive.open(member, "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.asarray(array), allow_pickle=False)


def read_model_file(path: str | Path) -> tuple[Manifest, Groups]:
    """The manifest and the groups of arrays, each checked against its checksum, in today's format."""
    try:
        stream = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise ModelFileError(
            f"Cannot open the model {path}: {error.strerror}. Name a file that `msr build` wrote."
        ) from error
    with stream:
        if not _looks_like_model(stream):
            raise _foreign(path)
        try:
            with zipfile.ZipFile(stream) as archive:
                manifest = _checked(orjson.loads(archive.read(_MANIFEST)), path)
                groups: Groups = {}
                for entry in manifest["arrays"]:
                    group, _, name = entry.removesuffix(".npy").rpartition("/")
                    groups.setdefault(group, {})[name] = _array(archive.read(entry))
            migrate(manifest, groups)
        except ModelFileError:
            raise
        except (*_DAMAGE, OSError, IndexError) as error:
            raise damaged(path) from error
    return manifest, groups


def damaged(path: str | Path) -> ModelFileError:
    """The error for a model that is not whole."""
    return ModelFileError(
        f"The model {path} is truncated or damaged. Copy it again, or rebuild it with `msr build`."
    )


def _foreign(path: str | Path) -> ModelFileError:
    return ModelFileError(f"{path} is not an msr model. Make one with `msr build INPUT -o MODEL`.")


def _looks_like_model(stream: io.BufferedReader) -> bool:
    if stream.read(_FIRST_NAME.stop)[_FIRST_NAME] == _MANIFEST.encode():
        return True
    try:
        with zipfile.ZipFile(stream) as archive:
            return _MANIFEST in archive.namelist()
    except (*_DAMAGE, OSError):
        return False


def _checked(manifest: Any, path: str | Path) -> dict[str, Any]:
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise _foreign(path)
    if manifest["format_version"] > FORMAT_VERSION:
        raise ModelFileError(
            f"The model {path} has format version {manifest['format_version']}, newer than the "
            f"{FORMAT_VERSION} that this msr reads. Upgrade msr."
        )
    return manifest


def _array(raw: bytes) -> NDArray[Any]:
    """A read-only view of a .npy entry, which spares copying the large tables."""
    header = io.BytesIO(raw)
    np.lib.format.read_magic(header)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(header)
    return np.frombuffer(raw, dtype, offset=header.tell()).reshape(shape, order="F" if fortran else "C")
