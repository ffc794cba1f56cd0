"""`msr build`: make a model of a city."""

from pathlib import Path
from typing import Annotated, cast

import typer

from ingest.settings import CleaningSettings, ReadOptions
from msr_app.cli.console import Format, FormatOption, progress_bars, show, show_json, warn
from msr_app.cli.options import FromOption, HoursOption, InputsArgument, UntilOption
from msr_app.cli.reading import SchedulerOption, with_reading_options
from msr_app.model.settings import DEFAULT_POINTS, DEFAULT_RADIUS_M, Clusterer


@with_reading_options
def build(
    inputs: InputsArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The file to write.")],
    roads: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="GraphML, OSM XML or PBF. Default: download the area of the data."),
    ] = None,
    place: Annotated[
        str | None, typer.Option(metavar="NAME", help="Download the streets of this place.")
    ] = None,
    points: Annotated[int, typer.Option(metavar="N", help="The most pick-up points.")] = DEFAULT_POINTS,
    radius: Annotated[
        str, typer.Option(metavar="DISTANCE", help="The radius of a point.")
    ] = f"{DEFAULT_RADIUS_M:g}m",
    clusterer: Annotated[
        str, typer.Option(metavar="density|kmeans", help="Busy corners, or the paper's k-means centres.")
    ] = "density",
    hours: HoursOption = None,
    since: FromOption = None,
    until: UntilOption = None,
    best_drivers: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="Learn only from this share of the cabs: the least empty per fare."
        ),
    ] = None,
    holdout: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="Leave out this share of the cabs, for `msr evaluate` to score on."
        ),
    ] = None,
    scheduler: SchedulerOption = None,
    output_format: FormatOption = Format.TEXT,
    *,
    reading: ReadOptions,
    cleaning: CleaningSettings,
) -> None:
    """Build a model of a city from taxi data and a map.

    \b
    Examples:
      msr build traces.csv --roads city.osm.pbf -o city.msr
      msr build ingested/ --place "Porto, Portugal" --until 2014-05-31 -o porto.msr
      msr build cabspottingdata.tar.gz --clusterer kmeans --points 25 --hours 18-19 -o paper.msr
    """
    from msr_app.cli.wording import input_lines, summary_lines
    from msr_app.training import building

    with progress_bars() as progress:
        info = building.build(
            inputs,
            output,
            roads=roads,
            place=place,
            points=points,
            radius=radius,
            clusterer=cast(Clusterer, clusterer),
            hours=hours,
            since=since,
            until=until,
            best_drivers=best_drivers,
            holdout=holdout,
            reading=reading,
            cleaning=cleaning,
            scheduler=scheduler,
            progress=progress,
        ).info
    warn(info.warnings)
    if output_format is Format.JSON:
        show_json(info)
    else:
        show([*input_lines(info), "", *summary_lines(info), "", f"Wrote {output}"])
