"""Keep downloaded networks on disk."""

import hashlib
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np

from msr_core.atomic import written_whole
from routing.roads.network import RoadNetwork

# Raise this when the rules for reading tags change, so that older downloads are not used.
_VERSION = 1


def cache_file(folder: Path, *request: object) -> Path:
    """Where the answer to a request is kept."""
    return folder / "roads" / f"{hashlib.sha256(repr((_VERSION, request)).encode()).hexdigest()[:32]}.npz"


def load(file: Path) -> RoadNetwork | None:
    """The kept network, or None if it is missing or damaged."""
    try:
        with file.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            return RoadNetwork.from_arrays(dict(arrays))
    except (OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        return None


def keep(file: Path, network: RoadNetwork) -> None:
    """Write the file whole or not at all. A cache that cannot be written does not spoil the download."""
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(file) as draft, draft.open("wb") as stream:
            np.savez_compressed(stream, **network.to_arrays())  # type: ignore[arg-type]
