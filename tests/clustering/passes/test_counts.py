import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clustering.passes.counts import count_passes
from clustering.placement.screening import survey
from clustering.settings import PassSettings

SETTINGS = PassSettings()


def count(vacant, points, *, queue=False, period=None, on_motorway=None):
    period = np.zeros(len(vacant), np.int64) if period is None else np.array(period)
    return count_passes(
        vacant, period, 2, points, np.full(len(points), queue), SETTINGS, on_motorway=on_motorway
    )


@pytest.mark.parametrize("heading", range(0, 360, 45))
def test_a_cab_that_jumps_over_a_disc_passes_it_once(drive, discs, heading):
    step = 400 * np.array([np.cos(np.radians(heading)), np.sin(np.radians(heading))])
    counts = count(drive((0, *-step), (60, *step), (120, *3 * step)), discs((0, 0)))
    assert (counts.passes.sum(), counts.hails.sum()) == (1, 0)


places = st.tuples(st.integers(-900, 900), st.integers(-900, 900))


@given(st.lists(places, min_size=2, max_size=8), st.lists(places, min_size=1, max_size=6))
def test_passes_are_the_runs_of_segments_that_touch_a_disc(drive, discs, track, centres):
    counts = count(drive(*((60 * row, *place) for row, place in enumerate(track))), discs(*centres))
    track = np.array(track, dtype=float)
    steps = np.linspace(track[:-1], track[1:], 2000, axis=1)
    for centre, passes in zip(centres, counts.passes[0], strict=True):
        nearest = np.linalg.norm(steps - centre, axis=2).min(axis=1)
        if (np.abs(nearest - 150) > 2).all():
            assert passes == np.count_nonzero(np.diff(nearest < 150, prepend=False) & (nearest < 150))


def test_a_cab_on_a_motorway_passes_no_disc_until_it_leaves_the_motorway(drive, discs):
    fixes, on_motorway = [(0, -900, 0), (60, 900, 0), (120, 1800, 0)], np.array([False, True, False])
    points = discs((0, 0), (900, 0), (1500, 0))
    assert count(drive(*fixes), points).passes[0].tolist() == [1, 1, 1]
    assert count(drive(*fixes), points, on_motorway=on_motorway).passes[0].tolist() == [0, 1, 1]
    hailed = count(drive(*fixes[:2], fare=True), points, on_motorway=on_motorway[:2])
    assert hailed.passes[0].tolist() == hailed.hails[0].tolist() == [0, 1, 0]


def test_nothing_is_assumed_across_a_break(drive, discs):
    vacant = pd.concat([drive((0, -400, 0)), drive((900, 400, 0))])
    assert count(vacant, discs((0, 0))).passes.sum() == 0


def test_a_fare_counts_only_at_the_disc_where_it_began(drive, discs):
    counts = count(drive((0, -400, 0), (60, 400, 20), fare=True), discs((0, 0), (400, 0)))
    assert (counts.passes[0].tolist(), counts.hails[0].tolist()) == ([1, 1], [0, 1])


@pytest.mark.parametrize("fare", [True, False])
def test_a_stay_is_waiting_whether_or_not_it_ends_in_a_fare(drive, discs, fare):
    counts = count(drive((0, 0, 0), (240, 5, 0), (480, 0, 0), fare=fare), discs((0, 0)))
    assert (counts.passes.sum(), counts.hails.sum()) == (1, 0)
    assert (counts.waited_s.sum(), counts.waited_fares.sum()) == (300, fare)


def test_time_in_a_holding_lot_is_waiting_at_the_kerb_that_it_feeds(drive, discs):
    vacant, kerb = drive((0, 700, 0), (1800, 700, 0), (1860, 0, 0), fare=True), discs((0, 0))
    assert survey(vacant, np.ones(3, bool), kerb, SETTINGS).fed_by_queue(SETTINGS).all()
    queued = count(vacant, kerb, queue=True)
    assert (queued.hails.sum(), queued.waited_fares.sum()) == (0, 1)
    assert count(vacant, kerb).hails.sum() == 1


def test_a_pass_belongs_to_the_period_in_which_it_began(drive, discs):
    vacant, disc = drive((0, 0, 0), (60, 10, 0), fare=True), discs((0, 0))
    assert count(vacant, disc, period=[1, 0]).hails[:, 0].tolist() == [0, 1]
    assert count(vacant, disc, period=[-1, 0]).passes.sum() == 0


def test_a_depot_and_its_gate_are_parking_but_a_corner_is_not(drive, discs):
    parked = [drive((0, 0, 0), (7200, 0, 0), (7260, -600, 0))] * 10
    hailed = [drive((0, 250, 500), (60, 250, 0), fare=True), drive((0, 2000, 500), (60, 2000, 0), fare=True)]
    vacant, sites = pd.concat(parked + hailed), discs((0, 0), (250, 0), (2000, 0))
    found = survey(vacant, np.ones(len(vacant), bool), sites, SETTINGS)
    assert found.is_parking(sites, SETTINGS).tolist() == [True, True, False]
