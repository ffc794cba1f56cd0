"""The quality report: what was read, what was kept, and why the rest was not."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import IntEnum
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ingest.schema import DROPPED
from msr_core.arrays import Ints

# A row's origin is one number: its file, then its line in the low bits.
LINE_BITS = 36


class Reason(IntEnum):
    """Why a row was dropped. Reports name it in lower case."""

    MALFORMED_ROW = 1
    UNREADABLE_TIME = 2
    UNREADABLE_POSITION = 3
    UNREADABLE_STATUS = 4
    MISSING_CAB = 5
    REPEATED_HEADER = 6
    MISSING_POSITION = 7
    INVALID_FIX = 8
    IMPOSSIBLE_POSITION = 9
    IMPOSSIBLE_TIME = 10
    FAR_FROM_CITY = 11
    DUPLICATE = 12
    SPEED_SPIKE = 13
    STUCK_FLAG = 14
    FLICKERING_CAB = 15
    SHARED_ID = 16
    OTHER_STATUS = 17
    METER_FLICKER = 18
    CANCELLED = 19
    STRAY_DATE = 20
    REPEATED_HOUR = 21
    FROZEN_POSITION = 22

    @property
    def key(self) -> str:
        """The name in reports."""
        return self.name.lower()


BAD = tuple(reason for reason in Reason if reason <= Reason.MISSING_CAB)
"""Rows that could not be read, as opposed to rows that were read and found wrong."""

DEVICE_FAULTS = (
    Reason.STRAY_DATE,
    Reason.FLICKERING_CAB,
    Reason.SHARED_ID,
    Reason.STUCK_FLAG,
    Reason.FROZEN_POSITION,
)
"""The reasons for which the report names the cabs."""


class FaultyDevice(TypedDict):
    """The rows that one cab lost to one fault of its meter, its receiver or its clock."""

    cab: str
    reason: str
    rows: int
    cab_rows: int
    """All the cab's rows that could be read."""
    days: list[str]
    """The local dates affected."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """What became of the input. `rows` equals `kept` plus the sum of `dropped`."""

    rows: int
    kept: int
    cabs: int
    """Cabs with a row kept. 0 for trip records that name none."""
    pickups: int
    dropoffs: int
    dropped: dict[str, int]
    hails: dict[str, int]
    """Pick-ups by how the cab was found: street, stand, dispatch or unknown."""
    silences: int
    """Breaks in the traces, across which nothing is assumed."""
    unseen_pickups: int
    """Fares that began during such a break, so at an unknown place."""
    set_aside: dict[str, list[str]]
    """The cabs that were left out, wholly or for some days, by reason."""
    faulty_devices: list[FaultyDevice]
    """What each of those lost. Empty for a folder of format version 1."""
    bad_rows: list[str]
    """The first few unreadable rows, each with its file and line."""
    skipped: dict[str, str]
    """The files that were not read, and why."""
    reading: list[str]
    """How the input was read, in sentences."""
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The report as plain values, ready for JSON."""
        return asdict(self)


@dataclass(frozen=True)
class Drops:
    """Rows that were not kept."""

    origins: Ints
    reasons: Ints

    @staticmethod
    def joined(parts: "list[Drops]") -> "Drops":
        """Several as one."""
        origins = np.concatenate([np.empty(0, np.int64), *(part.origins for part in parts)])
        return Drops(origins, np.concatenate([np.empty(0, np.int8), *(part.reasons for part in parts)]))


class DroppedRows:
    """Counts dropped rows by reason, and writes each batch as it comes, so that none is held in memory."""

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self._names = names
        self._writer = pq.ParquetWriter(os.fspath(path), DROPPED, write_page_checksum=True)
        self.counts: Counter[Reason] = Counter()

    def add(self, drops: Drops) -> None:
        """Record some rows."""
        if not len(drops.origins):
            return
        self.counts.update({Reason(code): int(n) for code, n in enumerate(np.bincount(drops.reasons)) if n})
        order = np.argsort(drops.origins)
        files, lines = np.divmod(drops.origins[order], 1 << LINE_BITS)
        present, rows = np.unique(files, return_inverse=True)
        names = pa.array([self._names[file] for file in present]).take(rows)
        reasons = pa.array(["", *(reason.key for reason in Reason)]).take(drops.reasons[order])
        self._writer.write_table(pa.table([names, lines, reasons], DROPPED))

    def close(self) -> None:
        """Finish the file."""
        self._writer.close()
