"""`msr demo`: the whole job on the simulated town."""

from pathlib import Path
from typing import Annotated

import typer

from msr_app.cli.console import Format, FormatOption, note, progress_bars, show, show_json


def demo(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="MODEL", help="Keep the model in this file.")
    ] = None,
    output_format: FormatOption = Format.TEXT,
) -> None:
    """Build a model of a simulated town and print both kinds of route. It needs no data and no network.

    \b
    Examples:
      msr demo
      msr demo -o town.msr
    """
    from msr_app.cli.wording import route_lines
    from msr_app.model.model_file import check_model_path
    from msr_app.training import demonstration
    from sample_data.paths import START, TIME

    if output:
        check_model_path(output)
    note("Building a model of a simulated town. The first run also compiles the kernels.")
    with progress_bars() as progress:
        model = demonstration.demo(progress=progress)
    if output:
        model.save(output)
    advice, cruise = model.recommend(START, TIME), model.cruise(START, TIME)
    if output_format is Format.JSON:
        show_json(advice.to_dict() | {"cruise": cruise})
        return
    info = model.info
    again = f"msr cruise {output or 'town.msr'} --at {START[0]},{START[1]} --time {TIME}"
    show([f"Simulated town: {info.points} pick-up points from {info.pickups:,} simulated pick-ups.", ""])
    show(["Street by street (msr cruise)", *route_lines(model, cruise), ""])
    show(["Through the pick-up points (msr recommend)", *route_lines(model, advice), ""])
    show([f"Next: {'' if output else 'msr demo -o town.msr && '}{again}"])
