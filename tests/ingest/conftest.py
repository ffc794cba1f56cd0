from itertools import count

import pandas as pd
import pytest

from ingest.settings import CleaningSettings, ReadOptions
from msr_app.training import ingesting


@pytest.fixture
def write(tmp_path):
    """Put text, bytes or a table in a file of the folder `input`."""

    def put(content, name="fleet.csv", **csv_options):
        path = tmp_path / "input" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(**{"index": False, "lineterminator": "\n"} | csv_options)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return put


@pytest.fixture
def ingest(tmp_path):
    """Ingest with reading options as keywords, and check that every row is accounted for."""
    numbers = count()

    def run(inputs, *, clean=None, **options):
        output = tmp_path / f"output-{next(numbers)}"
        cleaning = CleaningSettings(**clean or {})
        dataset = ingesting.ingest(inputs, output, reading=ReadOptions(**options), cleaning=cleaning)
        report, dropped = dataset.report, dataset.dropped_rows()
        assert report.rows == report.kept + sum(report.dropped.values())
        assert dropped.reason.value_counts().to_dict() == report.dropped
        assert not dropped.duplicated(["file", "line"]).any()
        return dataset

    return run


@pytest.fixture
def small_tasks(monkeypatch):
    """Cut a few hundred rows into as many blocks, tasks and partitions as millions would make."""
    monkeypatch.setattr("ingest.readers.text.BLOCK_BYTES", 2000)
    monkeypatch.setattr("ingest.rows.pieces.HEAD_BYTES", 1000)
    monkeypatch.setattr("ingest.readers.typed.BATCH_ROWS", 50)
    monkeypatch.setattr("ingest.pipeline.TASK_BYTES", 2000)
    monkeypatch.setattr("ingest.pipeline.PARTITION_FIXES", 130)
