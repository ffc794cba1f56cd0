"""The real files, against what is known of them."""

import pytest

from tests.ingest.checks import refused, said, warned


def test_cabspotting(ingest, data_dir):
    unfiltered = {"flicker_fare_s": 0, "flicker_vacant_s": 0}
    dataset = ingest(data_dir / "cabspotting" / "cabspottingdata.tar.gz", clean=unfiltered)
    report = dataset.report
    assert (report.rows, dataset.tz, report.warnings) == (8_032_792, "America/Los_Angeles", [])
    assert 0.97 * 330_091 < report.pickups + report.unseen_pickups <= 330_091
    assert report.kept > 0.99 * report.rows


def test_shanghai_sets_aside_its_stuck_and_flickering_cabs(ingest, data_dir):
    dataset = ingest(data_dir / "formats" / "shanghai-2007")
    assert (dataset.report.cabs, dataset.tz, dataset.report.warnings) == (12, "Asia/Shanghai", [])
    assert {why: len(cabs) for why, cabs in dataset.report.set_aside.items()} == {
        "stuck_flag": 4,
        "flickering_cab": 1,
    }


def test_shanghai_read_the_wrong_way_round_looks_inverted(ingest, data_dir):
    assert warned(ingest(data_dir / "formats" / "shanghai-2007", occupied=[0], vacant=[1]), "looks inverted")


def test_porto(ingest, data_dir):
    dataset = ingest(data_dir / "formats" / "porto")
    assert (dataset.report.rows, dataset.report.dropped) == (1381, {"missing_position": 2})
    assert set(dataset.report.hails) == {"street", "stand", "dispatch"}
    assert said(dataset, "porto layout")


@pytest.mark.parametrize(
    ("name", "rows", "usable"),
    [
        ("yellow_tripdata_2009-01", 98, 98),
        ("yellow_tripdata_2015-01", 99, 96),
        ("green_tripdata_2014-01", 97, 84),
    ],
)
def test_new_york(ingest, data_dir, name, rows, usable):
    dataset = ingest(data_dir / "formats" / "nyc" / f"{name}.csv")
    assert (dataset.report.rows, dataset.report.pickups, dataset.tz) == (rows, usable, "America/New_York")


@pytest.mark.parametrize(
    ("name", "cause"), [("nyc/yellow_tripdata_2017-01.csv", "zone ids"), ("t-drive", "no occupancy")]
)
def test_what_cannot_serve_says_why(ingest, data_dir, name, cause):
    with refused(cause):
        ingest(data_dir / "formats" / name)
