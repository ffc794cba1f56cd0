"""The tasks that workers run: parse pieces into a spill, merge spills, clean a partition into tables."""

import os
import pickle
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ingest.cleaning.context import Context, Tally
from ingest.cleaning.traces import clean_traces
from ingest.cleaning.trips import clean_trips
from ingest.dataset import part_name
from ingest.errors import IngestError
from ingest.execution.shuffle import Spill, gather, write_spill
from ingest.parsing.times import HOUR_MS
from ingest.parsing.timezones import count_cells
from ingest.report import Drops
from ingest.rows.findings import Findings
from ingest.rows.parser import parse_piece
from ingest.rows.pieces import Piece
from ingest.schema import LABEL, TIME, Kind
from msr_core.atomic import written_whole


@dataclass(frozen=True)
class Parsing:
    """Pieces to parse. For a cluster they wait in a file, which spares the scheduler their bulk."""

    pieces: Sequence[Piece] | Path
    spill: Path


@dataclass(frozen=True)
class Parsed:
    """What one parsing task found."""

    spill: Spill | None
    fixes: Counter[str]
    cells: Counter[int]
    drops: Drops
    findings: Findings


@dataclass(frozen=True)
class Merging:
    """A range of cabs to collect from some spills into a new one."""

    cabs: Sequence[str]
    spills: Sequence[Spill]
    spill: Path


@dataclass(frozen=True)
class Partition:
    """A range of cabs to clean."""

    number: int
    cabs: Sequence[str]
    spills: Sequence[Spill]
    kind: Kind
    context: Context
    folder: Path


def parse(task: Parsing) -> Parsed:
    """Parse some pieces, and spill their rows by cab."""
    if not task.spill.parent.is_dir():
        raise IngestError(
            f"A worker cannot see {task.spill.parent}. Put the output on a file system that every worker "
            "has at the same path."
        )
    pieces = pickle.loads(task.pieces.read_bytes()) if isinstance(task.pieces, Path) else task.pieces
    tables, drops, findings = [], [], Findings()
    cells: Counter[int] = Counter()
    for piece in pieces:
        table, dropped, found = parse_piece(piece)
        drops.append(dropped)
        findings.add(found)
        if len(table):
            tables.append(table)
            cells.update(count_cells(table["lat"].to_numpy(), table["lon"].to_numpy()))
    if tables:
        findings.count_hours(
            *(np.concatenate([table[name].to_numpy() for table in tables]) for name in ("time", "flags"))
        )
    spill, fixes = write_spill(tables, task.spill) if tables else (None, Counter[str]())
    return Parsed(spill, fixes, cells, Drops.joined(drops), findings)


def merge(task: Merging) -> Spill | None:
    """Write the new spill, unless those spills hold none of the cabs."""
    rows = gather(task.spills, task.cabs)
    rows["cab"] = pa.DictionaryArray.from_arrays(rows["cab"], pa.array(task.cabs, pa.string()))
    return write_spill([pa.table(rows)], task.spill)[0] if len(rows["cab"]) else None


def clean(task: Partition) -> tuple[Drops, Tally]:
    """Clean a partition, and write its part of every table."""
    cleaner = clean_traces if task.kind == "traces" else clean_trips
    cleaned = cleaner(gather(task.spills, task.cabs), task.cabs, task.context)
    for name, table in cleaned.tables.items():
        _write_part(table, task.folder / part_name(name, task.number))
    pickups, tally = cleaned.tables["pickups"], cleaned.tally
    places = pickups["lat"].to_numpy() + 1j * pickups["lon"].to_numpy()
    tally.counts.update(
        pickups=len(pickups),
        dropoffs=len(cleaned.tables["dropoffs"]),
        pickup_places=len(np.unique(places)),
        rounded_pickups=int(np.count_nonzero(np.abs(places - places.round(2)) < 1e-9)),
    )
    hours, counts = np.unique(
        pickups["time"].cast(pa.int64()).to_numpy() // (1000 * HOUR_MS), return_counts=True
    )
    tally.pickup_hours.update(dict(zip(hours.tolist(), counts.tolist(), strict=True)))
    tally.hails.update({row["values"]: row["counts"] for row in pickups["hail"].value_counts().to_pylist()})
    return cleaned.drops, tally


def _write_part(table: pa.Table, path: Path) -> None:
    steady = [column.name for column in table.schema if column.type in (TIME, pa.int64())]
    # Waiting for the disk would idle the threads. Sizes and checksums show a part that a power cut spoilt.
    with written_whole(path, durable=False) as draft:
        pq.write_table(
            table,
            os.fspath(draft),
            use_dictionary=[column.name for column in table.schema if column.type == LABEL],
            column_encoding=dict.fromkeys(steady, "DELTA_BINARY_PACKED"),
            # Coordinates hardly compress, and the rest is already packed.
            compression="none",
            write_statistics=False,
            write_batch_size=1 << 16,
            write_page_checksum=True,
        )
