"""From raw taxi data to an ingest folder, kept or temporary."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ingest.dataset import Dataset, is_dataset, open_dataset
from ingest.execution.workers import open_workers
from ingest.pipeline import run
from ingest.settings import CleaningSettings, ReadOptions
from msr_core.errors import MsrError
from msr_core.progress import Progress, silent
from msr_core.threads import Workers

if TYPE_CHECKING:
    import pandas as pd

Inputs: TypeAlias = "str | Path | Sequence[str | Path] | pd.DataFrame"


def ingest(
    inputs: Inputs,
    output: str | Path,
    *,
    reading: ReadOptions | None = None,
    cleaning: CleaningSettings | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Dataset:
    """Clean files, folders, archives, globs or a DataFrame into the folder `output`.

    An earlier ingest folder there is replaced once the new one is whole. Any other folder must be empty.
    """
    given = _paths_or_frame(inputs)
    if folder := _ingest_folder_among(given):
        raise MsrError(f"{folder} is already ingested. Give it to `msr build`, or name the raw files.")
    with open_workers(scheduler) as workers:
        return run(
            given, Path(output), reading or ReadOptions(), cleaning or CleaningSettings(), workers, progress
        )


@contextmanager
def opened(
    inputs: "Inputs | Dataset",
    *,
    reading: ReadOptions | None = None,
    cleaning: CleaningSettings | None = None,
    workers: Workers,
    scratch: Path | None = None,
    progress: Progress = silent,
) -> Iterator[Dataset]:
    """An ingest folder as it is, or raw input ingested under `scratch` for as long as the block lasts."""
    reading, cleaning = reading or ReadOptions(), cleaning or CleaningSettings()
    given = [inputs.path] if isinstance(inputs, Dataset) else _paths_or_frame(inputs)
    if folder := _ingest_folder_among(given):
        if len(given) > 1:
            raise MsrError(f"{folder} is an ingest folder, so it must be the only input.")
        dataset = open_dataset(folder)
        _refuse_other_options(dataset, reading, cleaning)
        yield dataset
        return
    try:
        temporary = tempfile.TemporaryDirectory(prefix=".msr-", dir=scratch, ignore_cleanup_errors=True)
    except OSError as error:
        place = scratch or "the temporary folder"
        raise MsrError(f"Cannot write in {place}: {error.strerror}. Choose another.") from error
    with temporary as parent:
        yield run(given, Path(parent) / "ingested", reading, cleaning, workers, progress)


def _paths_or_frame(inputs: Inputs) -> "list[Path] | pd.DataFrame":
    if isinstance(inputs, str | os.PathLike):
        return [Path(inputs)]
    if isinstance(inputs, Sequence) and all(isinstance(path, str | os.PathLike) for path in inputs):
        return [Path(path) for path in inputs]
    import pandas as pd

    if not isinstance(inputs, pd.DataFrame):
        raise MsrError(f"Give a path, a list of paths or a pandas DataFrame, not {type(inputs).__name__}.")
    return inputs


def _ingest_folder_among(given: "list[Path] | pd.DataFrame") -> Path | None:
    return next(filter(is_dataset, given), None) if isinstance(given, list) else None


def _refuse_other_options(dataset: Dataset, reading: ReadOptions, cleaning: CleaningSettings) -> None:
    """Options that would change the result must not be ignored."""
    same_reading = reading in (ReadOptions(), ReadOptions(tz=dataset.tz))
    same_cleaning = cleaning == CleaningSettings() or vars(cleaning) == dataset.settings
    if not (same_reading and same_cleaning):
        raise MsrError(
            f"{dataset.path} is already read and cleaned (time zone {dataset.tz}), so options such as --tz, "
            "--columns and --clean cannot change it. Give them to `msr ingest` with the raw files."
        )
