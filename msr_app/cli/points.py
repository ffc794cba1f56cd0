"""`msr points`: list a model's pick-up points."""

from enum import StrEnum
from typing import Annotated

import typer

from msr_app.cli import outputs
from msr_app.cli.console import warn
from msr_app.cli.options import ModelArgument, TimeOption


class PointFormat(StrEnum):
    """How points are written."""

    TEXT = "text"
    JSON = "json"
    GEOJSON = "geojson"
    CSV = "csv"


def points(
    model: ModelArgument,
    time: TimeOption = None,
    output_format: Annotated[PointFormat | None, typer.Option("--format", help=outputs.FORMAT_HELP)] = None,
    output: outputs.OutputOption = None,
    map_file: outputs.MapOption = None,
) -> None:
    """List the pick-up points, with their chances at one time.

    \b
    Examples:
      msr points city.msr --time 2008-06-04T18:30
      msr points city.msr --map points.html
      msr points city.msr --time 2008-06-07T23:00 -o points.geojson
    """
    from msr_app.api import load_model
    from msr_app.cli.wording import point_lines
    from msr_app.recommendation.warnings import slot_cautions
    from msr_core.slots import slot_name, slot_of

    chosen = outputs.choose_format(PointFormat, output_format, output)
    outputs.check_outputs(output, map_file, [model])
    city = load_model(model)
    moment = city.local_time(time)
    warn(slot_cautions(city, slot_of(moment)))
    if map_file:
        from msr_app.output.maps.page import render_map

        outputs.put_document(render_map(city, time=moment), map_file)
    if chosen is PointFormat.TEXT:
        outputs.put_lines(point_lines(city.points(moment), slot_name(slot_of(moment))), output)
    elif chosen is PointFormat.JSON:
        outputs.put_json(city.points(moment), output)
    else:
        from msr_app.output.exports.formats import export_points

        outputs.put_document(export_points(city, chosen.value, time=moment), output)
