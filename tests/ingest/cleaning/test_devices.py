"""Frozen receivers, and the account of what each faulty device lost."""

import numpy as np
import pandas as pd
import pytest

from msr_core.errors import MsrError
from tests.ingest.checks import assert_found, assert_pickups
from tests.ingest.simulated import boardings, fleet, trips, write_cabspotting

FIXES = fleet(cabs=6, fixes=120, start="2008-06-15 06:00Z")
FAULTY = FIXES.cab == "102"


def frozen(rows, noise_degrees=0):
    noise = np.random.default_rng(0).uniform(0, noise_degrees, (rows.sum(), 2))
    table = FIXES.copy()
    table.loc[rows, ["lat", "lon"]] = FIXES.loc[rows, ["lat", "lon"]].to_numpy()[0] + noise
    return table


@pytest.mark.parametrize("noise_degrees", [0, 5e-5])
def test_a_frozen_receiver_is_set_aside_with_its_local_days(ingest, noise_degrees):
    dataset = ingest(frozen(FAULTY, noise_degrees))
    assert_pickups(dataset, boardings(FIXES[~FAULTY]))
    assert (dataset.report.set_aside, dataset.report.warnings) == ({"frozen_position": ["102"]}, [])
    assert dataset.report.faulty_devices == [
        {
            "cab": "102",
            "reason": "frozen_position",
            "rows": 120,
            "cab_rows": 120,
            "days": ["2008-06-14", "2008-06-15"],
        }
    ]
    assert ingest(frozen(FAULTY), clean={"frozen_fares": 0}).report.dropped == {}


def test_only_the_frozen_stretch_goes(ingest):
    rows = FAULTY & (FIXES.time >= "2008-06-15 07:05Z")
    dataset = ingest(frozen(rows))
    assert list(dataset.dropped_rows().line - 1) == list(FIXES.index[rows])
    assert dataset.report.faulty_devices[0]["days"] == ["2008-06-15"]


def test_round_trips_from_one_rank_are_kept(ingest):
    away = (FIXES.occupied == 1) & (FIXES.occupied.shift() == 1)
    table = frozen(FAULTY)
    table.loc[FAULTY & away, "lat"] += 0.005
    assert_found(ingest(table), table)


def test_frozen_trips_are_set_aside_but_not_those_within_a_shared_centroid(ingest):
    dataset = ingest(trips(frozen(FAULTY)))
    assert_pickups(dataset, trips(FIXES[~FAULTY]))
    assert dataset.report.set_aside == {"frozen_position": ["102"]}
    assert ingest(trips(frozen(pd.Series(True, FIXES.index)))).report.dropped == {}


def test_a_flickering_file_of_one_cab_is_not_told_to_name_a_column_for_the_cab(ingest, tmp_path):
    flickering = fleet(fixes=200).assign(occupied=lambda fixes: fixes.index % 2)
    with pytest.raises(MsrError, match="flickering cab") as caught:
        ingest(write_cabspotting(flickering, tmp_path / "cabs"))
    assert "cab=" not in caught.value.message("cli")
