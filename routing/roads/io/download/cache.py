"""Keep the servers' answers on disk."""

import hashlib
from contextlib import suppress
from pathlib import Path

from msr_core.atomic import written_whole
from routing.roads.io.download.settings import NominatimSettings


def cache_file(settings: NominatimSettings, folder: str, ending: str, *request: object) -> Path:
    """Where the answer to a request is kept."""
    name = hashlib.sha256(repr(request).encode()).hexdigest()[:32]
    return Path(settings.cache_dir).expanduser() / folder / f"{name}.{ending}"


def keep(file: Path, content: bytes) -> None:
    """Write the file whole or not at all. A cache that cannot be written does not spoil the answer."""
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(file) as draft:
            draft.write_bytes(content)


def forget(file: Path) -> None:
    """Drop an answer that proved useless, so that the server is asked again next time."""
    with suppress(OSError):
        file.unlink()
