"""`msr recommend`: the best route for an empty cab."""

from typing import Annotated, get_args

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
from msr_app.results import Cost, Strategy


@with_batch_options
def recommend(
    model: ModelArgument,
    at: AtOption = None,
    address: AddressOption = None,
    batch: BatchOption = None,
    time: TimeOption = None,
    heading: HeadingOption = None,
    avoid: AvoidOption = None,
    stops: Annotated[
        str | None, typer.Option(metavar="RANGE", help="Such as 3-5, or 4. Default: 1-5.")
    ] = None,
    cost: Annotated[
        str,
        typer.Option(
            metavar="distance|time|wait",
            help="What to minimise; wait is time with a wait at the end.",
            autocompletion=lambda: list(get_args(Cost)),
        ),
    ] = "distance",
    limit: Annotated[
        str | None,
        typer.Option(
            metavar="AMOUNT", help="What finding no fare costs. Default: 10km, or 30min plus the wait."
        ),
    ] = None,
    wait: Annotated[
        str | None, typer.Option(metavar="TIME", help="With --cost wait, how long to wait. Default: 10min.")
    ] = None,
    to: Annotated[
        str | None, typer.Option(metavar="POINT", help="End at this point: its id, or LAT,LON.")
    ] = None,
    cabs: CabsOption = 1,
    strategy: Annotated[
        str | None,
        typer.Option(
            metavar="coordinated|round-robin|independent",
            help="How cabs share the points. Default: coordinated with --cabs, otherwise independent. "
            "Give coordinated to treat the rows of --batch as one fleet.",
            autocompletion=lambda: list(get_args(Strategy)),
        ),
    ] = None,
    each_length: Annotated[
        bool, typer.Option("--each-length", help="The best route of each length.")
    ] = False,
    ties: Annotated[bool, typer.Option("--ties", help="Every route that ties with the best.")] = False,
    budget: Annotated[
        str | None, typer.Option(metavar="TIME", help="The most time to search. Default: 30s for each cab.")
    ] = None,
    line: LineOption = False,
    output_format: RouteFormatOption = None,
    output: outputs.OutputOption = None,
    map_file: outputs.MapOption = None,
    *,
    reading: ReadOptions,
) -> None:
    """Find the route with the least expected empty driving.

    \b
    Examples:
      msr recommend city.msr --at 37.7793,-122.4193 --time 2008-06-04T18:30
      msr recommend city.msr --address "Market St & 5th St" --map route.html -o route.gpx
      msr recommend city.msr --at 37.7793,-122.4193 --cost wait --wait 15min --to 12
      msr recommend city.msr --at 37.7793,-122.4193 --heading 90 --avoid "Market St" --cabs 5
      msr recommend city.msr --batch cabs.csv --strategy coordinated --format json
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
        Model.recommend_many,
        route_lines,
        batch_lines,
        stops=stops,
        cost=cost,
        limit=limit,
        wait=wait,
        to=to,
        avoid=avoid,
        cabs=cabs,
        strategy=strategy,
        line=line,
        each_length=each_length,
        ties=ties,
        budget=budget,
    )
