"""`msr recommend`: the best route for an empty cab."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast, get_args

import typer

from msr_app.cli import outputs
from msr_app.cli.console import note, warn
from msr_app.cli.options import ModelArgument, TimeOption
from msr_app.output.phrases import ROADS_CREDIT
from msr_app.recommendation.query import Options
from msr_app.recommendation.results import Recommendation
from msr_app.results import Cost, Strategy
from msr_core.errors import MsrError

if TYPE_CHECKING:
    from msr_app.api import Model
    from msr_app.geocoding.place import Place

_WARNINGS_SHOWN = 10
_LINES_SHOWN = 5


class RouteFormat(StrEnum):
    """How routes are written."""

    TEXT = "text"
    JSON = "json"
    GEOJSON = "geojson"
    GPX = "gpx"
    CSV = "csv"


def recommend(
    model: ModelArgument,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="Where the cab is.")] = None,
    address: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT",
            help="The same in words: two streets of the model, or else an address for Nominatim.",
        ),
    ] = None,
    batch: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.csv", help="Many locations: columns lat, lon, and optionally time and cab."
        ),
    ] = None,
    time: TimeOption = None,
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
    cabs: Annotated[int, typer.Option(metavar="K", help="Routes for this many cabs at the location.")] = 1,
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
    output_format: Annotated[RouteFormat | None, typer.Option("--format", help=outputs.FORMAT_HELP)] = None,
    output: outputs.OutputOption = None,
    map_file: outputs.MapOption = None,
) -> None:
    """Find the route with the least expected empty driving.

    \b
    Examples:
      msr recommend city.msr --at 37.7793,-122.4193 --time 2008-06-04T18:30
      msr recommend city.msr --address "Market St & 5th St" --map route.html -o route.gpx
      msr recommend city.msr --at 37.7793,-122.4193 --cost wait --wait 15min --to 12
      msr recommend city.msr --at 37.7793,-122.4193 --cabs 5
      msr recommend city.msr --batch cabs.csv --strategy coordinated --format json
    """
    from msr_app.api import load_model
    from msr_app.cli.wording import batch_lines, route_lines

    if [at, address, batch].count(None) != 2:
        raise MsrError(
            "Say where the cab is with exactly one of --at LAT,LON, --address TEXT and --batch FILE.csv."
        )
    chosen = outputs.choose_format(RouteFormat, output_format, output)
    outputs.check_outputs(output, map_file, [model, batch])
    options = Options(
        stops=stops,
        cost=cast(Cost, cost),
        limit=limit,
        wait=wait,
        to=to,
        cabs=cabs,
        strategy=cast(Strategy | None, strategy),
        each_length=each_length,
        ties=ties,
        budget=budget,
    )
    city = load_model(model)
    moment = city.local_time(time)
    place = None if address is None else _find(city, address)
    if batch is None:
        advice = [city.recommend((place.lat, place.lon) if place else str(at), moment, **options)]
        warn(advice[0].warnings)
    else:
        from msr_app.cli.batch import read_batch

        rows = read_batch(batch, moment.tzinfo)  # type: ignore[arg-type]
        times = [each or moment for each in rows.times]
        advice = city.recommend_many(rows.locations, times, cab_ids=rows.cab_ids, **options)
        warn(_gathered(advice, rows.lines))
    if map_file:
        _draw(city, advice, map_file)
    if chosen is RouteFormat.TEXT:
        lines = (
            batch_lines(advice, rows.lines)
            if batch
            else route_lines(city, advice[0], place.name if place else "")
        )
        outputs.put_lines(lines, output)
    elif chosen is RouteFormat.JSON:
        single = advice[0].to_dict() | {"address": place} if place else advice[0]
        outputs.put_json(advice if batch else single, output)
    else:
        from msr_app.output.exports.formats import export_routes

        outputs.put_document(export_routes(city, advice, chosen.value), output)


def _find(city: "Model", address: str) -> "Place":
    from msr_app.geocoding.lookup import find_address

    place = find_address(city, address)
    source = "in the model's streets" if place.source == "model" else f"by Nominatim ({ROADS_CREDIT})"
    note(f"Found {source}: {place.name}, at {place.lat:.5f},{place.lon:.5f}")
    warn(place.warnings)
    return place


def _draw(city: "Model", advice: Sequence[Recommendation], path: Path) -> None:
    from msr_app.output.maps.page import render_map
    from msr_app.output.maps.routes import drawing_cautions

    warn(drawing_cautions(advice))
    outputs.put_document(render_map(city, advice), path)


def _gathered(advice: Sequence[Recommendation], lines: Sequence[int]) -> list[str]:
    """A batch's warnings, each once with its lines."""
    found: dict[str, list[int]] = {}
    for each, line in zip(advice, lines, strict=True):
        for warning in each.warnings:
            found.setdefault(warning, []).append(line)
    commonest = sorted(found.items(), key=lambda item: -len(item[1]))
    messages = []
    for warning, where in commonest[:_WARNINGS_SHOWN]:
        more = f" and {len(where) - _LINES_SHOWN:,} more" if len(where) > _LINES_SHOWN else ""
        messages.append(
            f"line{'s' * (len(where) > 1)} {', '.join(map(str, where[:_LINES_SHOWN]))}{more}: {warning}"
        )
    if rest := sum(len(where) for _, where in commonest[_WARNINGS_SHOWN:]):
        messages.append(f"{rest:,} more warnings. --format json gives each row its own.")
    return messages
