"""The ingest folder: its format, and that it is whole or absent."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from ingest.dataset import MANIFEST, open_dataset
from ingest.errors import IngestError
from ingest.schema import TABLES
from msr_app.training import ingesting
from tests.ingest.checks import assert_found, assert_same, refused
from tests.ingest.simulated import fleet, trips

STORED = Path(__file__).parent / "stored"
KILLED_WHILE_CLEANING = """
import os, signal, sys
from msr_app.training.ingesting import ingest

def progress(step, done, total):
    if (step, done) == ("Cleaning", total):
        os.kill(os.getpid(), signal.SIGKILL)

ingest(sys.argv[1], sys.argv[2], progress=progress)
"""


def interrupting_at(stop):
    def progress(step, done, total):
        if step == stop and done:
            raise KeyboardInterrupt

    return progress


def test_a_folder_of_format_version_1_still_opens():
    dataset = open_dataset(STORED / "v1")
    assert (dataset.kind, dataset.tz, dataset.partitions) == ("traces", "America/Los_Angeles", 1)
    assert dataset.period == (pd.Timestamp("2008-06-14 17:00Z"), pd.Timestamp("2008-06-14 17:29:01Z"))
    assert (dataset.report.rows, dataset.report.dropped) == (61, {"duplicate": 1})
    assert dataset.dropped_rows().values.tolist() == [["simulated.csv", 62, "duplicate"]]
    assert {name: len(dataset.read(name)) for name in TABLES} == {
        "vacant": 35,
        "occupied": 34,
        "pickups": 5,
        "dropoffs": 4,
    }
    assert all(list(dataset.read(name)) == TABLES[name].names for name in TABLES)
    assert dataset.read("pickups").iloc[0][["cab", "lat", "lon"]].tolist() == ["101", 37.78771, -122.42929]
    assert dataset.report.faulty_devices == []


def test_a_folder_of_format_version_2_still_opens():
    dataset = open_dataset(STORED / "v2")
    assert (dataset.report.rows, len(dataset.read("pickups"))) == (120, 5)
    assert dataset.report.faulty_devices == [
        {"cab": "102", "reason": "frozen_position", "rows": 60, "cab_rows": 60, "days": ["2008-06-14"]}
    ]


@pytest.mark.parametrize("table", [fleet(cabs=5), trips(fleet(cabs=40))], ids=["traces", "trips"])
def test_pandas_opens_each_table(ingest, small_tasks, table):
    dataset = ingest(table)
    assert dataset.partitions > 1
    for name, schema in TABLES.items():
        assert pq.read_schema(dataset.path / name / "part-00000.parquet").equals(schema)
        assert len(pd.read_parquet(dataset.path / name)) == len(dataset.read(name))
    assert len(pd.read_parquet(dataset.path / "pickups")) == dataset.report.pickups


def test_a_cab_lies_in_one_partition_of_bounded_size(ingest, small_tasks):
    dataset = ingest(fleet(cabs=5).sort_values("time"))
    cabs = [sorted(set(dataset.read("vacant", number, ["cab"]).cab)) for number in range(dataset.partitions)]
    assert cabs == [["101", "102"], ["103", "104"], ["105"]]


@pytest.mark.parametrize("table", [fleet(cabs=20), trips(fleet(cabs=130))], ids=["traces", "trips"])
def test_merging_spills_changes_nothing(ingest, small_tasks, monkeypatch, tmp_path, table):
    table, steps = table.sort_values("time"), set()
    expected = ingest(table)
    monkeypatch.setattr("ingest.pipeline.MAX_SLICES", 2)
    merged = ingesting.ingest(table, tmp_path / "merged", progress=lambda step, *_: steps.add(step))
    assert "Regrouping" in steps
    assert_same(merged, expected)


@pytest.mark.parametrize("step", ["Reading", "Cleaning"])
def test_an_interrupted_run_leaves_nothing_and_keeps_the_earlier_folder(tmp_path, small_tasks, step):
    with pytest.raises(KeyboardInterrupt):
        ingesting.ingest(fleet(cabs=9), tmp_path / "out", progress=interrupting_at(step))
    assert list(tmp_path.iterdir()) == []
    ingesting.ingest(fleet(), tmp_path / "out")
    with pytest.raises(KeyboardInterrupt):
        ingesting.ingest(fleet(cabs=9), tmp_path / "out", progress=interrupting_at(step))
    assert list(tmp_path.iterdir()) == [tmp_path / "out"]
    assert_found(open_dataset(tmp_path / "out"), fleet())


def test_a_killed_run_leaves_nothing_that_opens_and_the_next_run_clears_it(write, tmp_path):
    command = [sys.executable, "-c", KILLED_WHILE_CLEANING, write(fleet()), tmp_path / "out"]
    assert subprocess.run(command, timeout=120, check=False).returncode == -signal.SIGKILL
    assert not (tmp_path / "out").exists()
    [draft] = tmp_path.glob(".out.*.partial")
    with pytest.raises(IngestError, match="incomplete"):
        open_dataset(draft / "new")
    ingesting.ingest(fleet(), tmp_path / "other")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["input", "other"]


def test_a_run_leaves_the_draft_of_a_live_one_alone(tmp_path):
    def progress(step, done, total):
        if (step, done) == ("Cleaning", 0):
            ingesting.ingest(fleet(cabs=1), tmp_path / "out")

    assert_found(ingesting.ingest(fleet(), tmp_path / "out", progress=progress), fleet())
    assert list(tmp_path.iterdir()) == [tmp_path / "out"]


def test_an_earlier_folder_is_replaced_whole(tmp_path, small_tasks):
    ingesting.ingest(fleet(cabs=9), tmp_path / "out")
    assert_found(ingesting.ingest(fleet(cabs=1), tmp_path / "out"), fleet(cabs=1))
    assert len(list((tmp_path / "out" / "pickups").iterdir())) == 1


def test_an_output_inside_the_input_is_not_read_back(write):
    folder = write(fleet()).parent
    for _ in range(2):
        assert_found(ingesting.ingest(folder, folder / "out"), fleet())


def test_nothing_of_the_users_is_written_over(ingest, write):
    notes = write("mine", "notes.txt")
    shutil.copy(notes, (used := ingest(fleet()).path))
    for output, cause in ((notes, "is a file"), (notes.parent, "holds other files"), (used, "would delete")):
        with refused(cause):
            ingesting.ingest(fleet(), output)
    assert notes.read_text() == (used / "notes.txt").read_text() == "mine"


def edit_manifest(**changes):
    return lambda at: (at / MANIFEST).write_text(
        json.dumps(json.loads((at / MANIFEST).read_text()) | changes)
    )


def flip_a_byte(folder):
    part = folder / "vacant" / "part-00000.parquet"
    data = bytearray(part.read_bytes())
    data[pq.read_metadata(part).row_group(0).column(3).data_page_offset + 99] ^= 1
    part.write_bytes(data)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda folder: (folder / MANIFEST).unlink(), "incomplete"),
        (lambda folder: (folder / MANIFEST).write_text("{"), "damaged"),
        (lambda folder: (folder / "pickups" / "part-00000.parquet").write_text(""), "cut short"),
        (edit_manifest(version=3), "version 3, newer"),
        (edit_manifest(format="other"), "another kind"),
        (edit_manifest(period=None), "damaged"),
        (flip_a_byte, "damaged"),
    ],
)
def test_a_spoiled_or_newer_folder_is_refused(tmp_path, spoil, cause):
    spoil(shutil.copytree(STORED / "v1", tmp_path / "copy"))
    with refused(cause):
        open_dataset(tmp_path / "copy").read("vacant")


@pytest.mark.parametrize("request_", [("fares",), ("vacant", 1), ("vacant", 0, ["speed"])])
def test_reading_what_is_not_there_says_what_is(request_):
    with pytest.raises(IngestError, match=r"no (table 'fares'|partition 1|column 'speed')"):
        open_dataset(STORED / "v1").read(*request_)
