"""The entry point: gathers the commands, and turns a user's mistake into one message."""

import errno
import os
import re
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from msr_app.cli.console import note, show
from msr_app.cli.help_text import PlainCommand
from msr_core.atomic import unwinding_on_signals
from msr_core.errors import MsrError

# Each is a function of that name in msr_app.cli.commands.<name>.
COMMANDS = (
    "demo",
    "ingest",
    "build",
    "info",
    "points",
    "streets",
    "cruise",
    "recommend",
    "evaluate",
    "solve",
    "serve",
)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NUMBER = re.compile(r"[-−]?\d+\.?\d*")
_FIRST_HALF = re.compile(rf"(--\w+=)?{_NUMBER.pattern},")


def _print_version(asked: bool) -> None:
    if asked:
        from msr_app.version import VERSION

        show([f"msr {VERSION}"])
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Tell an empty cab where to drive, from taxi GPS data and OpenStreetMap.

    \b
    Examples:
      msr demo
      msr build traces.csv --roads city.osm.pbf -o city.msr
      msr cruise city.msr --at 37.7793,-122.4193 --time 2008-06-04T18:30
      msr recommend city.msr --at 37.7793,-122.4193 --time 2008-06-04T18:30
    """


def make_app(only: str | None = None) -> typer.Typer:
    """The application. Naming the one command that will run spares importing the others."""
    app = typer.Typer(
        name="msr",
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in [only] if only in COMMANDS else COMMANDS:
        app.command(name, cls=PlainCommand)(getattr(import_module(f"msr_app.cli.commands.{name}"), str(name)))
    return app


def _with_pairs_joined(arguments: list[str]) -> list[str]:
    """Maps copy a location as `LAT, LON`, which the shell splits and whose minus looks like an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and _FIRST_HALF.fullmatch(joined[-1]) and _NUMBER.fullmatch(argument):
            joined[-1] += argument
        else:
            joined.append(argument)
    return joined


def main(arguments: list[str] | None = None) -> None:
    """Run the command line and exit."""
    arguments = _with_pairs_joined(sys.argv[1:] if arguments is None else arguments)
    try:
        with unwinding_on_signals():
            make_app(arguments[0] if arguments else None)(arguments, prog_name="msr")
    except MsrError as error:
        note(f"Error: {error.message('cli')}")
        sys.exit(2)
    except BrokenPipeError:
        _abandon_stdout()
    except OSError as error:
        # Help and completions are printed by Typer, so a full disk is caught here and not at each write.
        if error.errno not in _NO_ROOM:
            raise
        with suppress(OSError):
            note(
                f"Error: Cannot write the output: {error.strerror}. Free some space, or write to another disk."
            )
        _abandon_stdout()


def _abandon_stdout() -> NoReturn:
    """Python would otherwise try to flush it again on leaving, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(1)
