"""`msr points`: list a model's pick-up points."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated

import typer

from msr_app.cli import outputs
from msr_app.cli.console import table, warn
from msr_app.cli.options import ModelArgument, TimeOption
from msr_app.output.phrases import chance
from msr_app.recommendation.points import Point
from msr_app.recommendation.warnings import ESTIMATED

_POINT_NOTES = (
    "The order is that of the low end of the 90% range, so that a few lucky passes do not come first.",
    "Passes and Fares are all those seen at {slot}. A chance also borrows from similar hours.",
    "The chance in a wait is near 0% wherever few passengers come, or few cabs were seen to wait.",
)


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


def point_lines(points: Sequence[Point], slot: str) -> list[str]:
    """The points of one hour, those that are surest to be good first."""
    estimated = points[0].estimated
    rows = [
        [
            "Id",
            "Name",
            "Location",
            "Chance",
            "90% range",
            "Passes",
            "Fares",
            "Fares/h",
            "In a 10 min wait",
            "",
        ]
    ]
    rows += [
        [
            str(point.id),
            point.name,
            f"{point.lat:.5f},{point.lon:.5f}",
            chance(point.probability),
            f"{100 * point.probability_low:.0f}-{point.probability_high:.0%}",
            f"{point.visits:,}",
            f"{point.pickups:,}",
            f"{point.pickups_per_hour:.1f}",
            chance(point.wait_probability),
            f"rests on {point.fallback}" if point.fallback else "",
        ]
        for point in sorted(points, key=lambda point: (-point.probability_low, -point.probability))
    ]
    measure = "estimated chance" if estimated else "chance"
    title = f"{len(points)} pick-up points, {points[0].hour} ({slot}), by {measure} of a fare at one pass"
    notes = [note.format(slot=slot) for note in _POINT_NOTES]
    return [title, *table(rows, "><<>>>>>><"), "", *notes, *([ESTIMATED] if estimated else [])]
