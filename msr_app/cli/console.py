"""The terminal: results on stdout, progress and warnings on stderr."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated, Any

import orjson
import typer

from msr_app.output.escaping import printable
from msr_core.progress import Progress, silent


class Format(StrEnum):
    """How a command prints its result."""

    TEXT = "text"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def show(lines: Iterable[str]) -> None:
    """Print a result, one item a line."""
    # A street name that the terminal's encoding lacks must not cost the driver the route.
    show_bytes("".join(printable(line) + os.linesep for line in lines).encode(sys.stdout.encoding, "replace"))


def show_bytes(content: bytes) -> None:
    """Print all of it, or raise OSError. Unbuffered, as in many containers, one write may take only a part."""
    sys.stdout.flush()
    rest = memoryview(content)
    while rest:
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()


def table(rows: Sequence[Sequence[str]], aligns: str) -> list[str]:
    """Rows in columns, each aligned `<` or `>` by its width in a terminal, where a Chinese character takes two."""
    cells = [[(text, _width(text)) for text in map(printable, row)] for row in rows]
    widths = [max(width for _, width in column) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            f"{text:{align}{len(text) + width - taken}}"
            for (text, taken), align, width in zip(row, aligns, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def show_json(value: Any) -> None:
    """Print a result as JSON, which is UTF-8 whatever the terminal's encoding."""
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE | orjson.OPT_NON_STR_KEYS
    show_bytes(orjson.dumps(value, option=options))


def note(message: str) -> None:
    """Tell the user something that is not the result."""
    sys.stderr.write(f"{printable(message)}\n")


def warn(messages: Iterable[str]) -> None:
    """Print warnings."""
    for message in messages:
        note(f"Warning: {message}")


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """Draw a bar for each step of long work, where stderr is a terminal."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    tasks: dict[str, progress.TaskID] = {}
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bars:

        def report(step: str, done: int, total: int) -> None:
            if step not in tasks:
                for earlier in tasks.values():
                    bars.update(earlier, completed=1, total=1)
                tasks[step] = bars.add_task(printable(step), total=total or None)
            bars.update(tasks[step], completed=done, total=total or None)

        yield report
