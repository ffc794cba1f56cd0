"""`msr ingest`: clean raw taxi data into a folder of Parquet tables."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from ingest.settings import CleaningSettings, ReadOptions
from msr_app.cli.console import Format, FormatOption, progress_bars, show, show_json, warn
from msr_app.cli.reading import SchedulerOption, describe, with_reading_options


@with_reading_options
def ingest(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT...", help="Files, folders, archives, globs.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    scheduler: SchedulerOption = None,
    output_format: FormatOption = Format.TEXT,
    *,
    reading: ReadOptions,
    cleaning: CleaningSettings,
) -> None:
    """Clean taxi traces or trip records into Parquet tables, and report on their quality.

    \b
    Examples:
      msr ingest cabspottingdata.tar.gz -o sf
      msr ingest shenzhen.csv --date 2013-10-22 -o shenzhen
      msr ingest 'export/*.csv' --columns cab=plate,status=state --occupied 17 --vacant 1 -o fleet
    """
    from msr_app.training import ingesting

    with progress_bars() as progress, nullcontext() if scheduler else _HidingPandas():
        dataset = ingesting.ingest(
            inputs, output, reading=reading, cleaning=cleaning, scheduler=scheduler, progress=progress
        )
    warn(dataset.report.warnings)
    if output_format is Format.JSON:
        period = [moment.isoformat() for moment in dataset.period]
        show_json({**dataset.report.to_dict(), "kind": dataset.kind, "tz": dataset.tz, "period": period})
    else:
        show([*describe(dataset), "", f"Wrote {output}"])


class _HidingPandas:
    """Arrow loads pandas if it can, only to ask whether a list is a Series. That takes a tenth of a large run."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)

    def __enter__(self) -> None:
        sys.meta_path.insert(0, self)

    def __exit__(self, *_: object) -> None:
        sys.meta_path.remove(self)
