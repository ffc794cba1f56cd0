"""The file of locations that `--batch` names."""

from datetime import date, datetime, tzinfo
from pathlib import Path

from ingest.batches.plain import Batch, read_plain
from ingest.settings import ReadOptions
from msr_app.cli.console import warn


def read_batch(
    path: str | Path, zone: tzinfo, reading: ReadOptions | None = None, day: date | None = None
) -> Batch:
    """Read the rows, and print what was in doubt. A time of day with no date is on `day`, or today."""
    reading = reading or ReadOptions()
    batch = read_plain(Path(path), zone) if reading == ReadOptions() else None
    if batch is None:
        from ingest.batches.tables import read_locations

        batch = read_locations(Path(path), zone, reading, day or datetime.now(zone).date())
    warn(batch.warnings)
    return batch
