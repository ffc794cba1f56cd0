"""`msr serve`: answer many cabs over HTTP."""

from typing import Annotated, cast, get_args

import typer

from msr_app.cli.console import note
from msr_app.cli.options import ModelArgument
from msr_app.results import Strategy
from msr_app.service.factory import create_app, require_extra
from msr_app.service.settings import ServiceSettings
from msr_app.units import parse_seconds

_DEFAULT = ServiceSettings()


def serve(
    model: ModelArgument,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. Anyone who can reach it may ask.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes a free one.")] = 8000,
    strategy: Annotated[
        str | None,
        typer.Option(
            metavar="coordinated|round-robin|independent",
            help="The strategy of requests that name none. Give coordinated to spread a fleet out.",
            autocompletion=lambda: list(get_args(Strategy)),
        ),
    ] = None,
    max_budget: Annotated[
        str, typer.Option(metavar="TIME", help="The most time that one request may search.")
    ] = f"{_DEFAULT.max_budget_s:g}s",
    max_stops: Annotated[int, typer.Option(min=5, metavar="N", help="The most stops.")] = _DEFAULT.max_stops,
    max_cabs: Annotated[
        int, typer.Option(min=1, metavar="N", help="The most cabs at one location.")
    ] = _DEFAULT.max_cabs,
    max_batch: Annotated[
        int, typer.Option(min=1, metavar="N", help="The most routes that one request may ask for.")
    ] = _DEFAULT.max_batch,
    max_body: Annotated[
        int, typer.Option(min=1, metavar="BYTES", help="The largest body of a request.")
    ] = _DEFAULT.max_body_bytes,
) -> None:
    """Serve a model: a JSON API, its OpenAPI page at /docs, and a map to click on at /.

    \b
    Examples:
      msr serve city.msr
      curl 'http://127.0.0.1:8000/recommend?at=37.7793,-122.4193&time=2008-06-04T18:30'
      msr serve city.msr --port 9000 --strategy coordinated --max-budget 2s
    """
    require_extra()
    from msr_app.api import load_model
    from msr_app.service.listening import address_of, listen, run

    settings = ServiceSettings(
        strategy=cast(Strategy | None, strategy),
        max_budget_s=parse_seconds(max_budget, "max_budget"),
        max_stops=max_stops,
        max_cabs=max_cabs,
        max_batch=max_batch,
        max_body_bytes=max_body,
    )
    city = load_model(model)
    with listen(host, port) as listener:
        note("Preparing the search. The first run also compiles the kernels.")
        app = create_app(city, settings=settings)
        url = address_of(listener)
        note(f"Serving {model} at {url} (API: {url}docs). Ctrl-C stops it.")
        run(app, listener)
