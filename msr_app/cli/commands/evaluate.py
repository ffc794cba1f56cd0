"""`msr evaluate`: score a model on days or cabs that it was not built from."""

from pathlib import Path
from textwrap import wrap
from typing import Annotated, Any, cast

import typer

from ingest.settings import CleaningSettings, ReadOptions
from msr_app.cli import outputs
from msr_app.cli.console import Format, note, progress_bars, table, warn
from msr_app.cli.options import FromOption, HoursOption, InputsArgument, ModelArgument, UntilOption
from msr_app.cli.reading import SchedulerOption, with_reading_options

_WIDTH = 100


@with_reading_options
def evaluate(
    model: ModelArgument,
    inputs: InputsArgument,
    since: FromOption = None,
    until: UntilOption = None,
    hours: HoursOption = None,
    days: Annotated[str, typer.Option(metavar="all|weekdays|weekends", help="Which days to score.")] = "all",
    holdout: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="Score only this share of the cabs. Default: those that the model held out."
        ),
    ] = None,
    cost: Annotated[
        str,
        typer.Option(
            metavar="distance|time|wait", help="What to plan for. wait also checks the chances of waits."
        ),
    ] = "distance",
    stops: Annotated[
        str | None, typer.Option(metavar="RANGE", help="Stops on a route. Default: 1-5.")
    ] = None,
    limit: Annotated[
        str | None,
        typer.Option(metavar="AMOUNT", help="What finding no fare costs. Default: 10km, or 30min in time."),
    ] = None,
    starts: Annotated[int, typer.Option(metavar="N", help="How many real drop-offs to start from.")] = 10_000,
    cabs: Annotated[
        str | None,
        typer.Option(
            metavar="K,...",
            help="Also replay so many advised cabs in the place of real ones, in --hours or else the busiest hour.",
        ),
    ] = None,
    advised: Annotated[
        str | None,
        typer.Option(metavar="SHARE,...", help="The same for shares of the real fleet, such as 2%,10%,all."),
    ] = None,
    patience: Annotated[
        str,
        typer.Option(
            metavar="TIME", help="How long before or after the real pick-up a passenger can be taken."
        ),
    ] = "5min",
    html: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also write a page with plots.")
    ] = None,
    scheduler: SchedulerOption = None,
    output_format: Annotated[Format | None, typer.Option("--format", help=outputs.FORMAT_HELP)] = None,
    output: outputs.OutputOption = None,
    *,
    reading: ReadOptions,
    cleaning: CleaningSettings,
) -> None:
    """Compare a model's advice with the real drivers, on days or cabs that it was not built from.

    \b
    Examples:
      msr build traces.csv --roads city.osm.pbf --until 2008-05-27 -o early.msr
      msr evaluate early.msr traces.csv --from 2008-05-28 --html report.html
      msr evaluate early.msr traces.csv --from 2008-05-28 --hours 18-19 --days weekdays --advised 10%,all
      msr build one-day.csv --roads city.osm.pbf --holdout 0.3 -o most.msr
      msr evaluate most.msr one-day.csv --cost time
    """
    from msr_app.evaluation import running
    from msr_app.evaluation.report import text

    chosen = outputs.choose_format(Format, output_format, output, "--html")
    outputs.check_outputs(output, html, [model, *inputs])
    sizes = [] if cabs is None else [int(size) if size.strip().isdecimal() else 0 for size in cabs.split(",")]
    with progress_bars() as progress:
        found = running.evaluate(
            model,
            inputs,
            since=since,
            until=until,
            hours=hours,
            days=cast(Any, days),
            holdout=holdout,
            cost=cast(Any, cost),
            stops=stops,
            limit=limit,
            starts=starts,
            cabs=sizes,
            advised=() if advised is None else advised,
            patience=patience,
            reading=reading,
            cleaning=cleaning,
            scheduler=scheduler,
            progress=progress,
        )
    warn(found.warnings)
    if html:
        found.write_html(html)
        note(f"Wrote {html}")
    if chosen is Format.JSON:
        outputs.put_json(found, output)
        return
    lines = wrap(found.verdict, _WIDTH)
    for paragraph in text.introduction(found):
        lines += ["", *wrap(paragraph, _WIDTH)]
    for section in text.sections(found):
        rows = table(section.rows, "<" + ">" * (len(section.rows[0]) - 1))
        lines += ["", section.title, *_wrapped(section.before), "", *(f"  {row}" for row in rows)]
        lines += ["", *_wrapped(section.after)] if section.after else []
    outputs.put_lines(lines, output)


def _wrapped(paragraphs: list[str]) -> list[str]:
    return [f"  {line}" for paragraph in paragraphs for line in wrap(paragraph, _WIDTH)]
