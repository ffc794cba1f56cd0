"""Write an ingest folder whole or not at all, and never over anything else."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ingest.dataset import DROPPED_FILE, MANIFEST, is_dataset
from ingest.errors import IngestError
from ingest.schema import TABLES
from msr_core.atomic import draft_beside
from msr_core.errors import Option

_TABLE = f"(?:{'|'.join(TABLES)})"
_OURS = re.compile(rf"{MANIFEST}|{DROPPED_FILE}|{_TABLE}(/part-\d+\.parquet)?|(.*/)?\.DS_Store")
_OUTPUT = Option("output", flag="-o")


@contextmanager
def drafted(output: Path) -> Iterator[Path]:
    """Yield a hidden folder that takes the place of `output` if the block ends well."""
    output = output.resolve()
    try:
        _refuse_to_destroy(output)
        output.parent.mkdir(parents=True, exist_ok=True)
        with draft_beside(output) as holder:
            draft = holder / "new"
            for table in TABLES:
                (draft / table).mkdir(parents=True)
            yield draft
            # A worker that was killed leaves its own drafts.
            for leftover in draft.glob("*/.*"):
                leftover.unlink()
            _refuse_to_destroy(output)
            _swap(draft, output, holder / "old")
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise IngestError(
            f"Cannot write {output}: {cause}. Free some space, or choose another place."
        ) from error


def _refuse_to_destroy(output: Path) -> None:
    if output.exists() and not output.is_dir():
        raise IngestError(f"{output} is a file. Give ", _OUTPUT, " the name of a folder.")
    if output == Path.cwd():
        raise IngestError(
            f"{output} is the current folder, which cannot be replaced. Give ", _OUTPUT, " a new folder."
        )
    if not output.exists() or not any(output.iterdir()):
        return
    if not is_dataset(output):
        raise IngestError(
            f"{output} holds other files, and is left alone. Give ", _OUTPUT, " a new or empty folder."
        )
    for entry in output.rglob("*"):
        if not _OURS.fullmatch(entry.relative_to(output).as_posix()):
            raise IngestError(
                f"Replacing {output} would delete {entry}. Move that away, or give ",
                _OUTPUT,
                " a new folder.",
            )


def _swap(draft: Path, output: Path, old: Path) -> None:
    if output.exists():
        output.rename(old)
    try:
        draft.rename(output)
    finally:
        if old.exists() and not output.exists():
            old.rename(output)
