"""From raw taxi data to an ingest folder, kept or temporary."""

import datetime
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

from ingest.dataset import Dataset, is_dataset, open_dataset
from ingest.errors import with_columns, with_thresholds
from ingest.execution.workers import open_workers
from ingest.pipeline import run
from ingest.settings import CleaningSettings, ReadOptions
from msr_app.units import parse_date
from msr_core.atomic import scratch_folder
from msr_core.checking import checked, settings_from
from msr_core.errors import MsrError, Option, WrongTypeError
from msr_core.progress import Progress, silent
from msr_core.threads import Workers

if TYPE_CHECKING:
    import pandas as pd

Inputs: TypeAlias = "str | Path | Sequence[str | Path] | pd.DataFrame"
Reading: TypeAlias = ReadOptions | Mapping[str, Any] | None
Cleaning: TypeAlias = CleaningSettings | Mapping[str, float] | None


class ReadingKeywords(TypedDict, total=False):
    """The fields of `ReadOptions`, as keywords of the functions that read taxi data."""

    layout: str | os.PathLike[str] | None
    kind: str | None
    columns: Mapping[str, str | int]
    occupied: Sequence[str | int]
    vacant: Sequence[str | int]
    time_format: str | None
    tz: str | None
    input_tz: str | None
    local_clock: bool
    duration_unit: str | None
    date: datetime.date | str | None
    crs: str | None
    coordinate_scale: float | None
    point_order: str | None
    encoding: str | None
    delimiter: str | None
    sheet: str | None
    max_bad_share: float
    max_line_bytes: int
    max_expansion: float


def input_settings(
    reading: Reading, cleaning: Cleaning, keywords: ReadingKeywords
) -> tuple[ReadOptions, CleaningSettings]:
    """The settings that a call's `reading`, `cleaning` and further keywords make. The keywords win."""
    given = reading if isinstance(reading, Mapping) else vars(settings_from(ReadOptions, reading, "reading"))
    values: dict[str, Any] = {**given, **keywords}
    if isinstance(values.get("date"), str):
        values["date"] = parse_date(values["date"], "date")
    return settings_from(ReadOptions, values, "reading"), settings_from(
        CleaningSettings, cleaning, "cleaning"
    )


@checked
def ingest(
    inputs: Inputs,
    output: str | Path,
    *,
    reading: Reading = None,
    cleaning: Cleaning = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keywords: Unpack[ReadingKeywords],
) -> Dataset:
    """Clean taxi traces or trip records into a folder of Parquet tables.

    Args:
        inputs: A file, a folder, an archive or a glob, a list of those, or a DataFrame. A GeoDataFrame's
            geometry and CRS are used.
        output: The folder to write. An earlier ingest folder there is replaced once the new one is whole.
            Any other folder must be empty.
        reading: How to read the input, as `ReadOptions` or a dict of its fields.
        cleaning: The thresholds of cleaning, as `CleaningSettings` or a dict of its fields.
        scheduler: The address of a Dask scheduler whose workers see `output`. By default, local threads.
        progress: Called with a step's name, the amount done and the total.
        **keywords: Any field of `ReadOptions`, such as `tz` or `columns`. It overrides that of `reading`.

    Returns:
        The folder, with its tables and its quality report. See `report.warnings` for what was in doubt.

    Raises:
        MsrError: If the input cannot be read, can be read in two ways or holds no pick-up, if an option
            is wrong, or if the folder cannot be written. Nothing is written then.

    Examples:
        >>> import pandas as pd, tempfile
        >>> fixes = pd.DataFrame({"plate": "A", "lat": 38.71, "lon": -9.14, "state": [1, 1, 17, 17]})
        >>> fixes["time"] = pd.date_range("2025-06-13 18:00", periods=4, freq="min")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     dataset = ingest(fixes, folder, occupied=[17], vacant=[1])
        ...     dataset.tz, dataset.report.pickups
        ('Europe/Lisbon', 1)
    """
    reading, cleaning = input_settings(reading, cleaning, keywords)
    given = _paths_or_frame(inputs)
    if folder := _ingest_folder_among(given):
        raise MsrError(f"{folder} is already ingested. Give it to `msr build`, or name the raw files.")
    with open_workers(scheduler) as workers:
        return run(given, Path(output), reading, cleaning, workers, progress)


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
    with ExitStack() as stack:
        try:
            parent = stack.enter_context(scratch_folder(scratch))
        except OSError as error:
            place = scratch or "the temporary folder"
            raise MsrError(f"Cannot write in {place}: {error.strerror}. Choose another.") from error
        yield run(given, parent / "ingested", reading, cleaning, workers, progress)


def _paths_or_frame(inputs: Inputs) -> "list[Path] | pd.DataFrame":
    if isinstance(inputs, str | os.PathLike):
        return [Path(inputs)]
    if isinstance(inputs, Sequence) and all(isinstance(path, str | os.PathLike) for path in inputs):
        return [Path(path) for path in inputs]
    import pandas as pd

    if convert := getattr(type(inputs), "to_pandas", None):  # Arrow's and Polars' tables
        inputs = convert(inputs)
    if not isinstance(inputs, pd.DataFrame):
        raise WrongTypeError(
            f"Give a path, a list of paths or a pandas DataFrame, not {type(inputs).__name__}."
        )
    return inputs


def _ingest_folder_among(given: "list[Path] | pd.DataFrame") -> Path | None:
    return next(filter(is_dataset, given), None) if isinstance(given, list) else None


def _refuse_other_options(dataset: Dataset, reading: ReadOptions, cleaning: CleaningSettings) -> None:
    """Options that would change the result must not be ignored."""
    same_reading = reading in (ReadOptions(), ReadOptions(tz=dataset.tz))
    defaults = vars(CleaningSettings())  # An older folder lacks the thresholds that came later.
    same_cleaning = vars(cleaning) in (defaults, defaults | dataset.settings)
    if not (same_reading and same_cleaning):
        raise MsrError(
            f"{dataset.path} is already read and cleaned (time zone {dataset.tz}), so options such as ",
            Option("tz"),
            ", ",
            with_columns(),
            " and ",
            with_thresholds(),
            " cannot change it. Give them to `msr ingest` with the raw files.",
        )
