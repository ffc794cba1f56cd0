"""What `msr recommend` and `msr cruise` share: where the cabs are, and where their advice goes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ingest.settings import ReadOptions
from msr_app.cli import outputs
from msr_app.cli.console import note, warn
from msr_app.output.phrases import ROADS_CREDIT
from msr_core.errors import MsrError
from msr_core.memory import uncollected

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


AtOption = Annotated[str | None, typer.Option("--at", metavar="LAT,LON", help="Where the cab is.")]
AddressOption = Annotated[
    str | None,
    typer.Option(
        "--address",
        metavar="TEXT",
        help="The same in words: two streets of the model, or else an address for Nominatim.",
    ),
]
BatchOption = Annotated[
    Path | None,
    typer.Option(
        "--batch",
        metavar="FILE",
        help="Many locations: columns lat, lon, and optionally time, cab and heading.",
    ),
]
HeadingOption = Annotated[
    str | None,
    typer.Option("--heading", metavar="DEGREES", help="The way that the cab faces, clockwise from north."),
]
AvoidOption = Annotated[
    list[str] | None,
    typer.Option(
        "--avoid",
        metavar="AREA",
        help="Keep out of a street by name, a circle LAT,LON,RADIUS or a GeoJSON file. Repeatable.",
    ),
]
CabsOption = Annotated[
    int, typer.Option("--cabs", metavar="K", help="Routes for this many cabs at the location.")
]
LineOption = Annotated[
    bool, typer.Option("--line", help="In JSON, give each route its line along the roads.")
]
RouteFormatOption = Annotated[RouteFormat | None, typer.Option("--format", help=outputs.FORMAT_HELP)]


@dataclass(frozen=True, kw_only=True)
class Advising:
    """The flags that say where the cabs are and where the advice goes."""

    model: Path
    at: str | None
    address: str | None
    batch: Path | None
    reading: ReadOptions
    time: str | None
    heading: str | None
    output_format: RouteFormat | None
    output: Path | None
    map_file: Path | None

    @uncollected()
    def run(
        self,
        advise: Callable[..., Sequence[Any]],
        single_lines: Callable[["Model", Any, str], list[str]],
        batch_lines: Callable[[Sequence[Any], Sequence[int]], list[str]],
        **options: Any,
    ) -> None:
        """Ask `advise`, a method of `Model` such as `recommend_many`, and deliver its answer."""
        from msr_app.api import load_model
        from msr_app.units import parse_heading, parse_location

        if [self.at, self.address, self.batch].count(None) != 2:
            raise MsrError(
                "Say where the cab is with exactly one of --at LAT,LON, --address TEXT and --batch FILE.csv."
            )
        if self.batch is None and self.reading != ReadOptions():
            raise MsrError(
                "Flags such as --columns, --date and --input-tz say how to read --batch. For one cab, give --time."
            )
        chosen = outputs.choose_format(RouteFormat, self.output_format, self.output)
        outputs.check_outputs(
            self.output, self.map_file, [self.model, self.batch, *(options.get("avoid") or ())]
        )
        city, heading = load_model(self.model), parse_heading(self.heading)
        moment = city.local_time(self.time)
        place = None if self.address is None else _find(city, self.address)
        if self.batch is None:
            at = (place.lat, place.lon) if place else parse_location(str(self.at))
            advice = advise(city, [at], moment, headings=heading, **options)
            warn(advice[0].warnings)
        else:
            from msr_app.cli.batch import read_batch

            rows = read_batch(self.batch, moment.tzinfo, self.reading, moment.date())  # type: ignore[arg-type]
            times = [each or moment for each in rows.times]
            headings = [heading if each is None else each for each in rows.headings]
            advice = advise(city, rows.locations, times, headings=headings, cab_ids=rows.cab_ids, **options)
            warn(_gathered(advice, rows.lines))
        if self.map_file:
            _draw(city, advice, self.map_file)
        if chosen is RouteFormat.TEXT:
            lines = (
                batch_lines(advice, rows.lines)
                if self.batch
                else single_lines(city, advice[0], place.name if place else "")
            )
            outputs.put_lines(lines, self.output)
        elif chosen is RouteFormat.JSON:
            single = advice[0].to_dict() | {"address": place} if place else advice[0]
            outputs.put_json(advice if self.batch else single, self.output)
        else:
            from msr_app.output.exports.formats import export_routes

            outputs.put_document(export_routes(city, advice, chosen.value), self.output)


def _find(city: "Model", address: str) -> "Place":
    from msr_app.geocoding.lookup import find_address

    place = find_address(city, address)
    source = "in the model's streets" if place.source == "model" else f"by Nominatim ({ROADS_CREDIT})"
    note(f"Found {source}: {place.name}, at {place.lat:.5f},{place.lon:.5f}")
    warn(place.warnings)
    return place


def _draw(city: "Model", advice: Sequence[Any], path: Path) -> None:
    from msr_app.output.maps.page import render_map
    from msr_app.output.maps.routes import drawing_cautions

    warn(drawing_cautions(advice))
    outputs.put_document(render_map(city, advice), path)


def _gathered(advice: Sequence[Any], lines: Sequence[int]) -> list[str]:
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
            f"{'lines' if len(where) > 1 else 'line'} {', '.join(map(str, where[:_LINES_SHOWN]))}{more}: {warning}"
        )
    if rest := sum(len(where) for _, where in commonest[_WARNINGS_SHOWN:]):
        messages.append(f"{rest:,} more warnings. --format json gives each row its own.")
    return messages
