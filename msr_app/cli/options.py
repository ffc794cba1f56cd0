"""The arguments that several commands share."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from msr_app.cli.console import note


def _noting_midnight(time: str | None) -> str | None:
    with suppress(ValueError):
        day = date.fromisoformat((time or "").strip())
        note(f"Note: --time {day} has no time of day, so it means midnight. Add one, as in {day}T18:30.")
    return time


ModelArgument = Annotated[Path, typer.Argument(metavar="MODEL", help="A file that `msr build` wrote.")]
InputsArgument = Annotated[
    list[Path],
    typer.Argument(metavar="INPUT", help="Files, folders, archives, globs, or an ingest folder."),
]
TimeOption = Annotated[
    str | None,
    typer.Option(
        "--time",
        metavar="WHEN",
        callback=_noting_midnight,
        help='Such as 2008-06-04T18:30, 18:30 for today, or "Fri 23:00" for the next one; local unless it has '
        "an offset. Default: now.",
    ),
]
FromOption = Annotated[str | None, typer.Option("--from", metavar="DATE", help="The first local day to use.")]
UntilOption = Annotated[
    str | None, typer.Option("--until", metavar="DATE", help="The last local day to use.")
]
HoursOption = Annotated[
    str | None,
    typer.Option(
        "--hours", metavar="RANGES", help="Only these hours: 18-19 is the hour from 18:00; or 7-10,22-2."
    ),
]
