"""Raw input or an ingest folder, as the later stages open them."""

import json
import pickle
from dataclasses import fields

import pytest

from ingest.dataset import MANIFEST
from ingest.execution.workers import open_workers
from ingest.settings import CleaningSettings, ReadOptions
from msr_app.training.ingesting import ReadingKeywords, ingest, opened
from msr_core.errors import MsrError
from tests.ingest.checks import assert_found
from tests.ingest.simulated import fleet


@pytest.fixture
def workers():
    with open_workers() as local:
        yield local


def test_raw_input_is_ingested_for_as_long_as_the_block_lasts(workers, tmp_path):
    with opened(fleet(), workers=workers, scratch=tmp_path) as dataset:
        assert_found(dataset, fleet())
        assert dataset.path.is_relative_to(tmp_path.resolve())
    assert list(tmp_path.iterdir()) == []


def test_an_ingest_folder_is_opened_as_it_is_and_stays(workers, tmp_path):
    cleaning = CleaningSettings(max_gap_s=400)
    written = ingest(fleet(), tmp_path / "out", cleaning=cleaning)
    for given in (written, written.path, [str(written.path)]):
        with opened(given, workers=workers, cleaning=cleaning, reading=ReadOptions(tz=written.tz)) as dataset:
            assert dataset == written
    assert_found(written, fleet())


@pytest.mark.parametrize(
    "options", [{"reading": ReadOptions(tz="UTC")}, {"cleaning": CleaningSettings(stay_m=1)}]
)
def test_options_that_cannot_change_an_ingest_folder_are_refused(workers, tmp_path, options):
    written = ingest(fleet(), tmp_path / "out")
    with (
        pytest.raises(MsrError, match="already read and cleaned"),
        opened(written, workers=workers, **options),
    ):
        pass


def test_an_ingest_folder_is_neither_ingested_again_nor_mixed(workers, tmp_path):
    folder = ingest(fleet(), tmp_path / "out").path
    with pytest.raises(MsrError, match="already ingested"):
        ingest(folder, tmp_path / "again")
    with (
        pytest.raises(MsrError, match="only input"),
        opened([folder, tmp_path / "more.csv"], workers=workers),
    ):
        pass


def test_progress_runs_to_the_end_of_each_step(tmp_path):
    calls = []
    ingest(fleet(), tmp_path / "out", progress=lambda *call: calls.append(call))
    assert {step: done == total > 0 for step, done, total in calls} == {"Reading": True, "Cleaning": True}


def test_every_reading_option_is_a_keyword():
    assert list(ReadingKeywords.__annotations__) == [known.name for known in fields(ReadOptions)]


def test_keywords_override_reading_and_a_dict_serves_for_settings(tmp_path):
    table = fleet().rename(columns={"cab": "mdt"})
    reading = {"tz": "UTC", "columns": {"cab": "mdt"}}
    dataset = ingest(table, tmp_path, reading=reading, cleaning={"stay_m": 9}, tz="America/Vancouver")
    assert_found(dataset, fleet())
    assert (dataset.tz, dataset.settings["stay_m"]) == ("America/Vancouver", 9)


@pytest.mark.parametrize(
    "options",
    [
        {"zone": "UTC"},
        {"tz": 5},
        {"columns": ["cab"]},
        {"columns": {"cab": None}},
        {"max_bad_share": None},
        {"reading": "didi"},
        {"cleaning": {"gap": 1}},
        {"cleaning": {"stay_m": "far"}},
    ],
)
def test_a_wrong_type_or_name_is_an_msr_error_and_a_type_error(tmp_path, options):
    with pytest.raises(MsrError) as caught:
        ingest(fleet(), tmp_path, **options)
    assert isinstance(caught.value, TypeError)


def test_the_fix_of_a_skipped_file_is_a_keyword_or_a_flag_even_after_pickling(tmp_path):
    fleet().drop(columns="time").to_csv(tmp_path / "fleet.csv", index=False)
    with pytest.raises(MsrError) as caught:
        ingest(tmp_path / "fleet.csv", tmp_path / "out")
    error = pickle.loads(pickle.dumps(caught.value))
    assert "columns={'time': 'COLUMN'}" in str(error) and "--" not in str(error)
    assert "--columns time=COLUMN" in error.message("cli")


def test_an_older_folder_takes_the_thresholds_that_it_was_cleaned_with(workers, tmp_path):
    manifest = ingest(fleet(), tmp_path, cleaning={"stay_m": 9}).path / MANIFEST
    stored = json.loads(manifest.read_text())
    del stored["settings"]["frozen_fares"]
    manifest.write_text(json.dumps(stored))
    with opened(tmp_path, workers=workers, cleaning=CleaningSettings(stay_m=9)) as dataset:
        assert_found(dataset, fleet())
