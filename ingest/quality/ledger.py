"""The account of dropped rows: counted by reason, and written down with their file and line."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ingest.report import Reason
from ingest.rows.findings import LINE_BITS, Drops
from ingest.schema import DROPPED

_REASONS = pa.array(["", *(reason.key for reason in Reason)])


class Ledger:
    """Writes each batch of dropped rows as it comes, so that none is held in memory."""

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
        self._writer.write_table(pa.table([names, lines, _REASONS.take(drops.reasons[order])], DROPPED))

    def close(self) -> None:
        """Finish the file."""
        self._writer.close()
