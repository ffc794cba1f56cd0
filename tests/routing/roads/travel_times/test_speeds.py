import numpy as np
import pandas as pd
import pytest

from routing.roads.locate.snapping import Snapper
from routing.roads.paths.trees import toward
from routing.roads.travel_times.fitting import fit_speeds

NONE = pd.DataFrame()


def drives(sketch, north, pace_s_per_m, *, metres, slot=8, count=300, kerb_s=0):
    """Drives east along one line, or west if `metres` is negative."""
    random = np.random.default_rng(slot + north)
    metres = random.choice(np.atleast_1d(metres), count)
    middle = 400 + random.uniform(-1, 1, count) * (400 - abs(metres) / 2)
    start, end = (
        sketch.at(middle + side * metres / 2, north + random.normal(0, 3, count)) for side in (-1, 1)
    )
    seconds = abs(metres) * pace_s_per_m * random.lognormal(0, 0.05, count) + kerb_s
    columns = {"start_lat": start[0], "start_lon": start[1], "end_lat": end[0], "end_lon": end[1]}
    return pd.DataFrame(columns | {"seconds": seconds, "slot": slot})


def pace(network, speeds, street, slot, *, east=True):
    eastward = network.lon[network.target] > network.lon[network.source]
    edges = (network.name == network.names.index(street)) & (eastward == east)
    return speeds.edge_seconds(slot)[edges].sum() / network.length_m[edges].sum()


def test_each_street_direction_and_slot_gets_the_pace_that_was_driven(sketch):
    network = sketch.grid().network()
    truth = [(0, 250, 0.2), (0, -250, 0.3), (600, 250, 0.1)]
    slowdown = {8: 1.5, 3: 1.0, 32: 1.1}
    segments = pd.concat(
        drives(sketch, north, usual * factor, metres=metres, slot=slot)
        for north, metres, usual in truth
        for slot, factor in slowdown.items()
    )
    speeds = fit_speeds(network, segments, NONE)
    assert speeds.observed
    for north, metres, usual in truth:
        for slot, factor in slowdown.items():
            found = pace(network, speeds, f"Row {north // 200}", slot, east=metres > 0)
            assert found == pytest.approx(usual * factor, rel=0.06)
    assert 0.1 < pace(network, speeds, "Row 4", 20) < 0.45
    assert pace(network, speeds, "Row 4", 8) > 1.3 * pace(network, speeds, "Row 4", 3)


def test_a_motorway_does_not_lend_its_speed_to_the_street_beside_it(sketch):
    sketch.grid().way((0, 0), (0, 35), (800, 35), (800, 0), highway="motorway", name="M1")
    network = sketch.network()
    segments = pd.concat([drives(sketch, 0, 0.2, metres=250), drives(sketch, 35, 0.05, metres=600)])
    speeds = fit_speeds(network, segments, NONE)
    assert pace(network, speeds, "Row 0", 8) == pytest.approx(0.2, rel=0.1)
    assert pace(network, speeds, "M1", 8) == pytest.approx(0.05, rel=0.15)


@pytest.mark.parametrize("kerb_s", [0, 40])
def test_fares_alone_give_the_driving_time_without_boarding_and_paying(sketch, kerb_s):
    network = sketch.grid().network()
    fares = drives(sketch, 0, 0.3, metres=np.arange(320, 780), count=900, kerb_s=kerb_s)
    seconds = fit_speeds(network, NONE, fares).edge_seconds(8)
    ways = toward(network, [sketch.node(network, 600, 0)], seconds)
    assert ways.from_snaps(Snapper(network).snap(*sketch.at(200, 0)))[0, 0] == pytest.approx(120, rel=0.08)


def test_the_fit_repeats_exactly_and_ignores_impossible_rows(sketch):
    network = sketch.grid().network()
    good = drives(sketch, 0, 0.2, metres=400, count=5000)
    faults = [{"seconds": s} for s in (0, -5, 1, 1e6, np.nan)] + [
        {"end_lat": np.nan},
        {"start_lat": 0, "end_lat": 0},
    ]
    dirty = pd.concat([good, *(good[:50].assign(**fault) for fault in faults)])
    clean, other = (fit_speeds(network, table, table).edge_seconds(8) for table in (good, dirty))
    assert np.array_equal(clean, other)


def test_with_too_little_on_the_map_the_limits_stand(sketch):
    network = sketch.grid().network()
    for table in (NONE, drives(sketch, 0, 0.2, metres=400, count=5), drives(sketch, 9000, 0.2, metres=400)):
        speeds = fit_speeds(network, table, table)
        assert not speeds.observed
        assert speeds.edge_seconds(47) == pytest.approx(network.free_flow_s)


def test_no_edge_is_learnt_to_be_impossibly_fast(sketch):
    sketch.grid().way((0, 0), (-3000, 0), highway="motorway", oneway="no")
    network = sketch.network()
    speeds = fit_speeds(network, drives(sketch, 0, 0.035, metres=400), NONE)
    assert (3.6 * network.length_m / speeds.edge_seconds(8)).max() == pytest.approx(150, rel=0.01)
