"""`msr cruise`: where an empty cab should drive, street by street."""

from typing import Annotated

import typer

from ingest.settings import ReadOptions
from msr_app.cli import outputs
from msr_app.cli.advising import (
    AddressOption,
    Advising,
    AtOption,
    AvoidOption,
    BatchOption,
    CabsOption,
    HeadingOption,
    LineOption,
    RouteFormatOption,
)
from msr_app.cli.options import ModelArgument, TimeOption
from msr_app.cli.reading import with_batch_options


@with_batch_options
def cruise(
    model: ModelArgument,
    at: AtOption = None,
    address: AddressOption = None,
    batch: BatchOption = None,
    time: TimeOption = None,
    heading: HeadingOption = None,
    avoid: AvoidOption = None,
    cost: Annotated[
        str,
        typer.Option(
            metavar="distance|time", help="What to minimise.", autocompletion=lambda: ["distance", "time"]
        ),
    ] = "distance",
    limit: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT", help="Where the cruise and its cost are cut off. Default: 10km, or 30min."
        ),
    ] = None,
    cabs: CabsOption = 1,
    strategy: Annotated[
        str | None,
        typer.Option(
            metavar="coordinated|independent",
            help="How cabs share the streets. Default: coordinated with --cabs, otherwise independent. "
            "Give coordinated to treat the rows of --batch as one fleet.",
            autocompletion=lambda: ["coordinated", "independent"],
        ),
    ] = None,
    line: LineOption = False,
    output_format: RouteFormatOption = None,
    output: outputs.OutputOption = None,
    map_file: outputs.MapOption = None,
    *,
    reading: ReadOptions,
) -> None:
    """Tell an empty cab where to drive, turn by turn, to find a fare soon.

    \b
    Examples:
      msr cruise city.msr --at 37.7793,-122.4193 --time 2008-06-04T18:30
      msr cruise city.msr --address "Market St & 5th St" --map cruise.html -o cruise.gpx
      msr cruise city.msr --at 37.7793,-122.4193 --heading 90 --avoid "Market St" --cost time
      msr cruise city.msr --batch cabs.csv --strategy coordinated --format json
    """
    from msr_app.api import Model
    from msr_app.cli.wording import batch_lines, route_lines

    Advising(
        model=model,
        at=at,
        address=address,
        batch=batch,
        reading=reading,
        time=time,
        heading=heading,
        output_format=output_format,
        output=output,
        map_file=map_file,
    ).run(
        Model.cruise_many,
        route_lines,
        batch_lines,
        cost=cost,
        limit=limit,
        avoid=avoid,
        cabs=cabs,
        strategy=strategy,
        line=line,
    )
