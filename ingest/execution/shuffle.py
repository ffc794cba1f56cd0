"""Regroup rows by cab through files on disk, so that memory follows a partition and not the input.

A spill is one task's rows in the order of their cabs' names. A partition is a range of names, and so
one slice of each spill.
"""

import os
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from msr_core.atomic import written_whole


@dataclass(frozen=True)
class Spill:
    """A file of rows, and the range of cabs in it."""

    path: Path
    first_cab: str
    last_cab: str


def write_spill(tables: Sequence[pa.Table], path: Path) -> tuple[Spill, Counter[str]]:
    """Write rows grouped by cab, and return how many fixes each cab has."""
    table = pa.concat_tables(tables)
    chunks = [chunk for chunk in table["cab"].chunks if len(chunk)]
    names = pa.concat_arrays([chunk.dictionary for chunk in chunks]).unique().sort()
    ranks = [pc.index_in(chunk.dictionary, names).to_numpy()[chunk.indices.to_numpy()] for chunk in chunks]
    cabs = np.concatenate(ranks)
    table = table.drop_columns("cab")
    if (cabs[1:] < cabs[:-1]).any():
        # numpy sorts 16-bit keys by radix, in linear time.
        order = np.argsort(cabs.astype(np.uint16) if len(names) < 1 << 16 else cabs, kind="stable")
        table, cabs = table.combine_chunks().take(order), cabs[order]
    table = table.append_column("cab", pa.DictionaryArray.from_arrays(cabs, names, safe=False))
    with (
        written_whole(path, durable=False) as draft,
        pa.OSFile(os.fspath(draft), "wb") as file,
        pa.ipc.new_file(file, table.schema) as writer,
    ):
        writer.write_table(table)
    points = (
        1 + pc.list_value_length(table["path_lat"]).to_numpy() if "path_lat" in table.schema.names else None
    )
    sizes = np.bincount(cabs, points, len(names)).astype(np.int64).tolist()
    fixes = Counter({name: size for name, size in zip(names.to_pylist(), sizes, strict=True) if size})
    return Spill(path, min(fixes), max(fixes)), fixes


def holding(spills: Sequence[Spill], cabs: Sequence[str]) -> list[Spill]:
    """The spills whose range of cabs meets this one."""
    return [spill for spill in spills if spill.first_cab <= cabs[-1] and cabs[0] <= spill.last_cab]


def split_cabs(fixes: Mapping[str, int], partition_fixes: int) -> list[list[str]]:
    """Ranges of cabs with at most `partition_fixes` each, unless one cab alone has more."""
    partitions: list[list[str]] = []
    room = 0
    for cab in sorted(fixes):
        if fixes[cab] > room:
            partitions.append([])
            room = partition_fixes
        partitions[-1].append(cab)
        room -= fixes[cab]
    return partitions


def gather(spills: Sequence[Spill], cabs: Sequence[str]) -> dict[str, pa.Array]:
    """The rows of a range of cabs, each with its cab's index in that range."""
    wanted = pa.array(cabs, pa.string())
    parts: dict[str, list[pa.Array]] = {}
    for spill in spills:
        with pa.memory_map(os.fspath(spill.path)) as file:
            reader = pa.ipc.open_file(file)
            names = reader.get_batch(0)["cab"].dictionary
            low = bisect_left(names, cabs[0], key=pa.StringScalar.as_py)
            high = bisect_right(names, cabs[-1], key=pa.StringScalar.as_py)
            indices, slices = pc.index_in(names[low:high], wanted), []
            for batch in map(reader.get_batch, range(reader.num_record_batches)):
                ranks = batch["cab"].indices.to_numpy()
                start, end = np.searchsorted(ranks, np.array([low, high], ranks.dtype))
                slices.append(batch[start:end])
            for name in reader.schema.names:
                own = [each[name].indices if name == "cab" else each[name] for each in slices]
                # A copy lets go of the file, whose mapped pages would otherwise pile up in memory.
                part = pa.concat_arrays(own)
                parts.setdefault(name, []).append(
                    indices.take(part.to_numpy() - low) if name == "cab" else part
                )
    return {name: _joined(parts.pop(name)) for name in list(parts)}


def _joined(parts: list[pa.Array]) -> pa.Array:
    return parts[0] if len(parts) == 1 else pa.concat_arrays(parts)
