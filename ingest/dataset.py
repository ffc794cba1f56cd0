"""An ingest folder: its manifest, and reading its tables."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq

from ingest.errors import IngestError
from ingest.report import Report
from ingest.schema import TABLES, Kind
from msr_core.checking import checked
from msr_core.errors import Option

if TYPE_CHECKING:
    import pandas as pd

MANIFEST = "msr-ingest.json"
FORMAT = "msr-ingest"
VERSION = 2
DROPPED_FILE = "dropped.parquet"


def part_name(table: str, partition: int) -> str:
    """Where a table's partition lies within the folder."""
    return f"{table}/part-{partition:05d}.parquet"


@checked
@dataclass(frozen=True)
class Dataset:
    """Cleaned taxi data on disk, as `ingest` returns it and `build` and `evaluate` take it.

    A cab lies within one partition, and rows are ordered by cab, then time.
    docs/reference/ingest-folder.md describes the tables.
    """

    path: Path
    """The ingest folder."""
    kind: Kind
    """Whether the input was "traces" with a status or "trips"."""
    tz: str
    """The city's IANA time zone."""
    partitions: int
    """How many parts each table has."""
    period: tuple[datetime, datetime]
    """The first and the last time kept, in UTC."""
    settings: dict[str, float] = field(repr=False)
    """The thresholds it was cleaned with."""

    @cached_property
    def report(self) -> Report:
        """The quality report: rows kept, rows dropped by reason, how the input was read, and warnings."""
        stored = _load_manifest(self.path)["report"]
        return Report(**{known.name: stored[known.name] for known in fields(Report)})

    @cached_property
    def sources(self) -> tuple[str, ...]:
        """The names of the inputs."""
        return tuple(_load_manifest(self.path)["sources"])

    def __reduce__(self) -> tuple[Any, ...]:
        # The report can name thousands of cabs, and a task on a cluster needs none of them.
        return Dataset, tuple(getattr(self, known.name) for known in fields(self))

    def read(
        self, table: str, partition: int | None = None, columns: Sequence[str] | None = None
    ) -> "pd.DataFrame":
        """Read a table.

        Args:
            table: "pickups", "dropoffs", "vacant" or "occupied".
            partition: The one part to read, from 0. By default, all of them.
            columns: The columns to read. By default, all of them.

        Returns:
            The rows, with `time` in UTC and `lat` and `lon` in WGS84 degrees.

        Raises:
            MsrError: If there is no such table, part or column, or a file is missing or damaged.
        """
        if table not in TABLES:
            raise IngestError(f"There is no table '{table}'. The tables are {', '.join(TABLES)}.")
        if unknown := set(columns or ()) - set(TABLES[table].names):
            raise IngestError(f"'{table}' has no column '{min(unknown)}': {', '.join(TABLES[table].names)}.")
        if partition is not None and not 0 <= partition < self.partitions:
            raise IngestError(f"There is no partition {partition}: they are 0 to {self.partitions - 1}.")
        numbers = range(self.partitions) if partition is None else [partition]
        parts = [self._read_part(part_name(table, number), columns) for number in numbers]
        frame: pd.DataFrame = pa.concat_tables(parts).to_pandas(use_threads=False)
        return frame

    def dropped_rows(self) -> "pd.DataFrame":
        """Read the account of the input's rows that were not kept.

        Returns:
            The `file`, the `line` from 1 and the `reason` of each.

        Raises:
            MsrError: If the folder's list of them is missing or damaged.
        """
        frame: pd.DataFrame = self._read_part(DROPPED_FILE, None).to_pandas()
        return frame

    def _read_part(self, name: str, columns: Sequence[str] | None) -> pa.Table:
        try:
            with pq.ParquetFile(self.path / name, page_checksum_verification=True) as part:
                return part.read(columns, use_threads=False)
        except FileNotFoundError:
            raise IngestError(
                f"{self.path / name} is missing. With ",
                Option("scheduler"),
                ", every worker must see the folder at this path; otherwise run `msr ingest` again.",
            ) from None
        except (OSError, pa.ArrowException) as error:
            raise IngestError(f"{self.path / name} is damaged. Run `msr ingest` again.") from error


def is_dataset(path: str | Path) -> bool:
    """Whether this is a folder that `msr ingest` wrote, whole or not."""
    folder = Path(path)
    try:
        return (folder / MANIFEST).is_file() or all((folder / part_name(t, 0)).is_file() for t in TABLES)
    except OSError:
        return False


def open_dataset(path: str | Path) -> Dataset:
    """Open an ingest folder, after checking that it is whole."""
    folder = Path(path).resolve()
    manifest = _load_manifest(folder)
    try:
        for name, size in manifest["files"].items():
            if not (folder / name).is_file() or (folder / name).stat().st_size != size:
                raise IngestError(
                    f"{folder} is incomplete: {name} is missing or cut short. Run `msr ingest` again."
                )
        first, last = map(datetime.fromisoformat, manifest["period"])
        missing = {known.name for known in fields(Report)} - set(manifest["report"])
        if missing or manifest["kind"] not in ("traces", "trips") or "sources" not in manifest:
            raise _damaged(folder)
        partitions = int(manifest["partitions"])
        return Dataset(
            folder, manifest["kind"], manifest["tz"], partitions, (first, last), manifest["settings"]
        )
    except IngestError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise _damaged(folder) from error


def write_manifest(dataset: Dataset, report: Report, sources: Sequence[str]) -> None:
    """Record what the folder holds, which marks it as complete."""
    parts = sorted(dataset.path.rglob("*.parquet"))
    manifest = {
        "format": FORMAT,
        "version": VERSION,
        "kind": dataset.kind,
        "tz": dataset.tz,
        "partitions": dataset.partitions,
        "period": [moment.isoformat() for moment in dataset.period],
        "sources": list(sources),
        "settings": dataset.settings,
        "report": report.to_dict(),
        "files": {part.relative_to(dataset.path).as_posix(): part.stat().st_size for part in parts},
    }
    (dataset.path / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", encoding="ascii")


def _load_manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except OSError:
        if is_dataset(folder):
            raise IngestError(
                f"{folder} is incomplete: it has no {MANIFEST}. Run `msr ingest` again."
            ) from None
        raise IngestError(
            f"{folder} is not a folder written by `msr ingest`: it has no {MANIFEST}."
        ) from None
    except ValueError as error:
        raise _damaged(folder) from error
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise IngestError(f"{folder} was not written by `msr ingest`: its {MANIFEST} is of another kind.")
    if not isinstance(manifest.get("version"), int):
        raise _damaged(folder)
    if manifest["version"] > VERSION:
        raise IngestError(
            f"{folder} has format version {manifest['version']}, newer than the {VERSION} that this msr "
            "reads. Upgrade msr, or run `msr ingest` again."
        )
    if manifest["version"] == 1 and isinstance(manifest.get("report"), dict):
        manifest["report"]["faulty_devices"] = []
    return manifest


def _damaged(folder: Path) -> IngestError:
    return IngestError(f"{folder / MANIFEST} is damaged. Run `msr ingest` again.")
