"""`msr streets`: every street's chance of a fare."""

from datetime import datetime
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from msr_app.cli import outputs
from msr_app.cli.options import ModelArgument, TimeOption

if TYPE_CHECKING:
    from msr_app.model.city import City

_LISTED = 20


class StreetFormat(StrEnum):
    """How streets are written."""

    TEXT = "text"
    GEOJSON = "geojson"
    CSV = "csv"


def streets(
    model: ModelArgument,
    time: TimeOption = None,
    output_format: Annotated[StreetFormat | None, typer.Option("--format", help=outputs.FORMAT_HELP)] = None,
    output: outputs.OutputOption = None,
    map_file: outputs.MapOption = None,
) -> None:
    """List the streets, with their chances of a fare at one time.

    \b
    Examples:
      msr streets city.msr --time 2008-06-04T18:30
      msr streets city.msr --time 2008-06-06T23:00 --map streets.html -o streets.geojson
    """
    from msr_app.api import load_model
    from msr_app.output.exports.formats import export_streets

    chosen = outputs.choose_format(StreetFormat, output_format, output)
    outputs.check_outputs(output, map_file, [model])
    city = load_model(model)
    moment = city.local_time(time)
    if map_file:
        from msr_app.output.maps.page import render_map

        outputs.put_document(render_map(city, time=moment, streets=True), map_file)
    if chosen is StreetFormat.TEXT:
        outputs.put_lines(_best_streets(city, moment), output)
    else:
        outputs.put_document(export_streets(city, chosen.value, time=moment), output)


def _best_streets(city: "City", moment: datetime) -> list[str]:
    from msr_app.cli.console import table
    from msr_app.cruising.rates import busiest_streets
    from msr_core.slots import week_hour_name, week_hour_of

    hour = week_hour_of(moment)
    rows = [
        [name, f"{pickups:.1f}" if pickups >= 1 else f"{pickups:.2g}", f"{probability:.1%}"]
        for name, pickups, probability in busiest_streets(city, hour, _LISTED)
    ]
    return [
        f"The streets with the most hails, {week_hour_name(hour)}",
        *table([["Street", "Hails/h", "Chance in 100 m"], *rows], "<>>"),
        "",
        "Hails are those of the traced fleet. --map draws every block, and --format geojson or csv lists them.",
    ]
