from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from msr_core.slots import WEEK_HOURS
from routing.roads.matching.matcher import Matcher
from routing.roads.travel_times.drives import segments
from routing.roads.travel_times.fitting import Fares, fit_speeds
from routing.roads.travel_times.settings import SpeedSettings

NONE = pd.DataFrame(columns=["start_lat", "start_lon", "end_lat", "end_lon", "seconds", "hour"], dtype=float)
FRIDAY, SATURDAY = 4 * 24, 5 * 24


def as_fares(table):
    lat, lon = (table[[f"start_{axis}", f"end_{axis}"]].to_numpy() for axis in ("lat", "lon"))
    return Fares(lat, lon, table["seconds"].to_numpy(), table["hour"].to_numpy(int))


def fit(network, steps, fares, likeness=None):
    """Each of the steps is a trace of two fixes."""
    matcher, steps = Matcher(network), as_fares(steps)
    seconds, ends = np.outer(steps.seconds, [0, 1]).ravel(), np.tile([False, True], len(steps.seconds))
    path = matcher.match(steps.lat.ravel(), steps.lon.ravel(), seconds, ends)
    timed = segments(path, seconds, steps.week_hour.repeat(2), ends, SpeedSettings(segment_s=1))
    return fit_speeds(matcher, timed, as_fares(fares), likeness)


def drives(sketch, north, pace_s_per_m, *, metres, hour=8, count=300, kerb_s=0):
    """Drives east along one line, or west if `metres` is negative."""
    random = np.random.default_rng(hour + north)
    metres = random.choice(np.atleast_1d(metres), count)
    middle = 400 + random.uniform(-1, 1, count) * (400 - abs(metres) / 2)
    start, end = (
        sketch.at(middle + side * metres / 2, north + random.normal(0, 3, count)) for side in (-1, 1)
    )
    seconds = abs(metres) * pace_s_per_m * random.lognormal(0, 0.05, count) + kerb_s
    columns = {"start_lat": start[0], "start_lon": start[1], "end_lat": end[0], "end_lon": end[1]}
    return pd.DataFrame(columns | {"seconds": seconds, "hour": hour})


def pace(network, speeds, street, hour, *, east=True):
    eastward = network.lon[network.target] > network.lon[network.source]
    edges = (network.name == network.names.index(street)) & (eastward == east)
    return speeds.seconds_at(hour)[edges].sum() / network.length_m[edges].sum()


def test_each_street_direction_and_hour_gets_the_pace_that_was_driven(sketch):
    network = sketch.grid().network()
    truth = [(0, 250, 0.2), (0, -250, 0.3), (600, 250, 0.1)]
    slowdown = {8: 1.5, 3: 1.0, SATURDAY + 8: 1.1}
    segments = pd.concat(
        drives(sketch, north, usual * factor, metres=metres, hour=hour)
        for north, metres, usual in truth
        for hour, factor in slowdown.items()
    )
    speeds = fit(network, segments, NONE)
    assert speeds.observed
    for north, metres, usual in truth:
        for hour, factor in slowdown.items():
            found = pace(network, speeds, f"Row {north // 200}", hour, east=metres > 0)
            assert found == pytest.approx(usual * factor, rel=0.06)
    assert 0.1 < pace(network, speeds, "Row 4", 20) < 0.45
    assert pace(network, speeds, "Row 4", 8) > 1.3 * pace(network, speeds, "Row 4", 3)


def test_a_motorway_does_not_lend_its_speed_to_the_street_beside_it(sketch):
    sketch.grid().way((0, 0), (0, 35), (800, 35), (800, 0), highway="motorway", name="M1")
    network = sketch.network()
    segments = pd.concat([drives(sketch, 0, 0.2, metres=250), drives(sketch, 35, 0.05, metres=600)])
    speeds = fit(network, segments, NONE)
    assert pace(network, speeds, "Row 0", 8) == pytest.approx(0.2, rel=0.1)
    assert pace(network, speeds, "M1", 8) == pytest.approx(0.05, rel=0.15)


@pytest.mark.parametrize("kerb_s", [0, 40])
def test_fares_alone_give_the_driving_time_without_boarding_and_paying(sketch, kerb_s):
    network = sketch.grid().network()
    fares = drives(sketch, 0, 0.3, metres=np.arange(320, 780), count=900, kerb_s=kerb_s)
    seconds = fit(network, NONE, fares).seconds_at(8)
    middle = [sketch.node(network, east, 0) for east in (200, 400, 600)]
    edges = [(network.source == start) & (network.target == end) for start, end in pairwise(middle)]
    assert seconds[np.any(edges, axis=0)].sum() == pytest.approx(120, rel=0.08)


def test_the_fit_repeats_exactly_and_ignores_impossible_rows(sketch):
    network = sketch.grid().network()
    good = drives(sketch, 0, 0.2, metres=400, count=5000)
    faults = [{"seconds": s} for s in (0, -5, 1, 1e6, np.nan)] + [
        {"end_lat": np.nan},
        {"start_lat": 0, "end_lat": 0},
    ]
    dirty = pd.concat([good, *(good[:50].assign(**fault) for fault in faults)])
    # Cleaning leaves no fix without a time or a place, but a fare may lack its end.
    clean, other = (fit(network, table.dropna(), table).seconds_at(8) for table in (good, dirty))
    assert np.array_equal(clean, other)


def test_with_too_little_on_the_map_the_limits_stand(sketch):
    network = sketch.grid().network()
    for table in (NONE, drives(sketch, 0, 0.2, metres=400, count=5), drives(sketch, 9000, 0.2, metres=400)):
        speeds = fit(network, table, table)
        assert not speeds.observed
        assert speeds.seconds_at(47) == pytest.approx(network.free_flow_s)


def test_no_edge_is_learnt_to_be_impossibly_fast(sketch):
    sketch.grid().way((0, 0), (-3000, 0), highway="motorway", oneway="no")
    network = sketch.network()
    speeds = fit(network, drives(sketch, 0, 0.035, metres=400), NONE)
    assert (3.6 * network.length_m / speeds.seconds_at(8)).max() == pytest.approx(150, rel=0.01)


def test_an_hour_without_data_takes_the_pace_of_the_hours_that_are_like_it(sketch):
    network = sketch.grid().network()
    paces = {8: 0.3, SATURDAY + 8: 0.15}
    steps = pd.concat(drives(sketch, 0, each, metres=400, hour=hour) for hour, each in paces.items())
    day, hour = np.divmod(np.arange(WEEK_HOURS), 24)
    kind = hour + 24 * np.isin(day, [4, 5])
    for likeness, friday in [(None, 0.3), (0.2 * np.equal.outer(kind, kind), 0.15)]:
        speeds = fit(network, steps, NONE, likeness)
        assert pace(network, speeds, "Row 0", FRIDAY + 8) == pytest.approx(friday, rel=0.08)
        assert pace(network, speeds, "Row 0", 24 + 8) == pytest.approx(0.3, rel=0.08)


def test_dense_fixes_and_red_lights_give_the_mean_pace(sketch):
    network = sketch.grid().network()
    matcher, clock = Matcher(network), np.arange(0.0, 200, 5)
    # Every block takes 20 s to drive, and then 30 s of standing.
    east = np.tile(np.minimum(200 * (clock // 50) + np.minimum(10 * (clock % 50), 195), 795), 40)
    seconds, joined = np.add.outer(1003.0 * np.arange(40), clock).ravel(), np.tile(clock > 0, 40)
    path = matcher.match(*sketch.at(east, 0 * east), seconds, joined)
    timed = segments(path, seconds, np.full(len(east), 8), joined, SpeedSettings())
    seconds = fit_speeds(matcher, timed, as_fares(NONE)).seconds_at(8)
    block = (network.source == sketch.node(network, 200, 0)) & (
        network.target == sketch.node(network, 400, 0)
    )
    assert seconds[block] == pytest.approx([50], rel=0.15)
