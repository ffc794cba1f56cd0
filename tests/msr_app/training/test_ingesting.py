"""Raw input or an ingest folder, as the later stages open them."""

import pytest

from ingest.execution.workers import open_workers
from ingest.settings import CleaningSettings, ReadOptions
from msr_app.training.ingesting import ingest, opened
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
