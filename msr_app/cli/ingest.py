"""`msr ingest`: clean raw taxi data into a folder of Parquet tables."""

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

    with progress_bars() as progress:
        dataset = ingesting.ingest(
            inputs, output, reading=reading, cleaning=cleaning, scheduler=scheduler, progress=progress
        )
    warn(dataset.report.warnings)
    if output_format is Format.JSON:
        period = [moment.isoformat() for moment in dataset.period]
        show_json({**dataset.report.to_dict(), "kind": dataset.kind, "tz": dataset.tz, "period": period})
    else:
        show([*describe(dataset), "", f"Wrote {output}"])
