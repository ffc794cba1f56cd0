"""Where commands put their results: stdout or a file, and a web page."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, TypeVar

import orjson
import typer

from msr_app.cli.console import note, show, show_bytes, show_json
from msr_app.output.escaping import printable
from msr_core.atomic import check_writable, replacing
from msr_core.errors import MsrError

Choice = TypeVar("Choice", bound=StrEnum)

_PAGES = (".html", ".htm")

FORMAT_HELP = "How to write the result. Default: text, or what the suffix of --output says."
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the result to this file.")
]
MapOption = Annotated[
    Path | None,
    typer.Option("--map", metavar="FILE.html", help="Also write a map: one page that needs no network."),
]


def choose_format(
    formats: type[Choice], asked: Choice | None, output: Path | None, page_flag: str = "--map"
) -> Choice:
    """The format that was asked for, or else the one that the file's suffix names."""
    if asked or not output:
        return asked or formats("text")
    by_suffix = {".txt" if each == "text" else f".{each}": each for each in formats}
    if (suffix := output.suffix.lower()) not in by_suffix:
        other = f"write a page with {page_flag}" if suffix in _PAGES else "choose one of those with --format"
        raise MsrError(
            f"{output} names no format that this command writes. End it in {', '.join(by_suffix)}, or {other}."
        )
    return by_suffix[suffix]


def check_outputs(output: Path | None, page: Path | None, inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work, a file that cannot be written or that would replace another of the command."""
    taken = list(inputs)
    for path in filter(None, (output, page)):
        check_writable(path, sparing=taken)
        taken.append(path)
    if page and page.suffix.lower() not in _PAGES:
        raise MsrError(f"{page} would be a web page. End its name in .html.")


def put_lines(lines: Iterable[str], output: Path | None) -> None:
    """Deliver text for people to read."""
    put_document("".join(f"{printable(line)}\n" for line in lines), output) if output else show(lines)


def put_json(value: Any, output: Path | None) -> None:
    """Deliver JSON."""
    _save(orjson.dumps(value, option=orjson.OPT_APPEND_NEWLINE), output) if output else show_json(value)


def put_document(text: str, output: Path | None) -> None:
    """Deliver the text of a file, which is UTF-8 whatever the terminal's encoding."""
    _save(text.encode(), output) if output else show_bytes(text.encode())


def _save(content: bytes, path: Path) -> None:
    with replacing(path) as stream:
        stream.write(content)
    note(f"Wrote {path}")
