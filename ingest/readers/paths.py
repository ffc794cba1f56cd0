"""From paths, globs and folders to files. Of a Delta table, only those that its log says are current."""

import glob
import json
import os
import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from ingest.dataset import is_dataset
from ingest.errors import IngestError
from ingest.readers.sources import DELTA_LOG, is_hidden, reading

_LOG_FILE = re.compile(r"(\d{20})\.(json|checkpoint(?:\.\d+\.\d+)?\.parquet)")
_OTHER_TABLES = {"Iceberg": "metadata/*.metadata.json", "Hudi": ".hoodie"}
_EXPORT = "Export its current rows as plain Parquet."


def find_files(inputs: Sequence[Path]) -> list[Path]:
    """Every file that the inputs name, once each."""
    if not inputs:
        raise IngestError("No input was given. Name a file, a folder or an archive.")
    found: dict[str, Path] = {}
    for given in (path.expanduser() for path in inputs):
        exact = os.path.exists(given)  # noqa: PTH110 - unlike Path.exists, it never raises
        matches = [given] if exact else map(Path, glob.glob(str(given), recursive=True))  # noqa: PTH207
        files = [file for match in matches for file in _files_under(match, set())]
        files = files if exact and not given.is_dir() else _current(files)
        if not files:
            problem = "holds no files" if exact else "does not exist, and as a pattern it matches no file"
            raise IngestError(f"{given} {problem}. Check the path.")
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    return sorted(found.values())


def _current(files: list[Path]) -> list[Path]:
    """Leave out what a pattern or a partition's folder takes in of a Delta table's replaced files."""

    @cache
    def live_in(folder: Path) -> set[Path] | None:
        if folder.name == DELTA_LOG:
            return set()
        if os.path.isdir(folder / DELTA_LOG):  # noqa: PTH112 - it never raises
            return _delta_files(folder)
        return live_in(folder.parent) if "=" in folder.name else None

    return [file for file in files if (live := live_in(file.parent)) is None or file in live]


def _files_under(path: Path, seen: set[Path]) -> Iterator[Path]:
    if not path.is_dir():
        yield path
    elif os.path.isdir(path / DELTA_LOG):  # noqa: PTH112
        yield from _delta_files(path)
    elif form := next((form for form, sign in _OTHER_TABLES.items() if any(path.glob(sign))), None):
        raise IngestError(f"{path} is a table of Apache {form}, which keeps replaced files too. {_EXPORT}")
    elif path.resolve() not in seen and not is_dataset(path):
        seen.add(path.resolve())
        with reading(str(path)):
            children = sorted(path.iterdir())
        for child in children:
            if not is_hidden(child.name) and (child.is_dir() or child.is_file() or not child.exists()):
                yield from _files_under(child, seen)


def _delta_files(table: Path) -> set[Path]:
    """Replay the log from its last checkpoint. Replaced files stay on disk, and would count twice."""
    with reading(str(table / DELTA_LOG)):
        logs = [
            (found, path)
            for path in sorted((table / DELTA_LOG).iterdir())
            if (found := _LOG_FILE.fullmatch(path.name))
        ]
    start = max((int(found[1]) for found, _ in logs if found[2] != "json"), default=-1)
    commits = {int(found[1]): path for found, path in logs if found[2] == "json" and int(found[1]) > start}
    if not logs or list(commits) != list(range(start + 1, start + 1 + len(commits))):
        raise IngestError(f"{table} is a Delta table whose log is incomplete, or of a newer form. {_EXPORT}")
    live: dict[str, bool] = {}
    try:
        for path in [
            *(path for found, path in logs if found[2] != "json" and int(found[1]) == start),
            *commits.values(),
        ]:
            actions = _actions(path)
            for gone in filter(None, (action.get("remove") for action in actions)):
                live.pop(gone["path"], None)
            live |= {
                added["path"]: bool(added.get("deletionVector"))
                for action in actions
                if (added := action.get("add"))
            }
    except (OSError, ValueError, KeyError, TypeError, AttributeError, pa.ArrowException) as error:
        raise IngestError(f"{table} is a Delta table whose log is damaged. {_EXPORT}") from error
    if any(live.values()):
        raise IngestError(f"{table} is a Delta table that marks deleted rows within its files. {_EXPORT}")
    if any(":" in name or name.startswith("/") or ".." in Path(unquote(name)).parts for name in live):
        raise IngestError(f"{table} is a Delta table with files outside its folder. {_EXPORT}")
    return {table / unquote(name) for name in live}


def _actions(path: Path) -> list[dict[str, Any]]:
    if path.suffix == ".json":
        return [json.loads(line) for line in path.read_bytes().splitlines() if line.strip()]
    with pq.ParquetFile(path) as checkpoint:
        return list(checkpoint.read(["add.path", "add.deletionVector"]).to_pylist())
