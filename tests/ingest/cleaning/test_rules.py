"""Each cleaning rule on a trace made to show it, and the tables that come out."""

import numpy as np
import pandas as pd
import pytest

from msr_core.errors import MsrError
from tests.ingest.checks import assert_found, assert_pickups, warned
from tests.ingest.simulated import boardings, fleet, trips

START = pd.Timestamp("2008-06-14 17:00Z")
# The defaults are tuned on real data, so the rules are tested at stated values.
FLICKER = {"flicker_fare_s": 60, "flicker_vacant_s": 30}
METRES_PER_DEGREE = 111_195


def trace(flags, *, seconds=None, north_m=None, cab="7"):
    """A cab that drives north, by default 300 m a minute."""
    steps = np.arange(len(flags))
    return pd.DataFrame(
        {
            "cab": cab,
            "time": START + pd.to_timedelta(60 * steps if seconds is None else seconds, unit="s"),
            "lat": 37.7 + np.array(300 * steps if north_m is None else north_m) / METRES_PER_DEGREE,
            "lon": -122.42,
            "occupied": [int(flag) for flag in flags],
        }
    )


def seconds_of(times):
    return [(time - START).total_seconds() for time in times]


def test_a_trace_is_cut_into_vacant_driving_fares_and_their_ends(ingest):
    dataset = ingest(trace("0011100011100"))
    vacant, pickups, dropoffs = (dataset.read(name) for name in ("vacant", "pickups", "dropoffs"))
    assert seconds_of(vacant.time) == [0, 60, 120, 300, 360, 420, 480, 660, 720]
    assert list(vacant.spell) == [0, 0, 0, 1, 1, 1, 1, 2, 2]
    assert list(vacant.joined) == [0, 1, 1, 0, 1, 1, 1, 0, 1]
    assert list(vacant.pickup) == [0, 0, 1, 0, 0, 0, 1, 0, 0]
    assert seconds_of(dataset.read("occupied").time) == [120, 180, 240, 300, 480, 540, 600, 660]
    assert (seconds_of(pickups.time), seconds_of(pickups.dropoff_time)) == ([120, 480], [300, 660])
    assert list(dropoffs.vacant_m) == pytest.approx([900, 300], abs=0.01)
    assert (list(dropoffs.vacant_s), list(dropoffs.found_fare)) == ([180, 60], [True, False])


def test_no_pickup_is_made_of_one_cab_ending_vacant_and_the_next_starting_occupied(ingest):
    assert ingest(pd.concat([trace("0011100"), trace("1110000", cab="8")])).report.pickups == 1


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"lat": 0.0, "lon": 0.0}, "impossible_position"),
        ({"lat": 137.7}, "impossible_position"),
        ({"lat": np.inf}, "impossible_position"),
        ({"lat": np.nan}, "missing_position"),
        ({"lat": 47.7}, "far_from_city"),
        ({"lat": 37.9}, "speed_spike"),
        ({"time": pd.Timestamp(0, tz="UTC")}, "impossible_time"),
    ],
)
@pytest.mark.parametrize("row", [0, 2, 11])
def test_a_wrong_fix_is_dropped_under_its_reason(ingest, change, reason, row):
    fixes = trace("000001111000")
    fixes.loc[row, list(change)] = list(change.values())
    dataset = ingest(fixes)
    assert dataset.dropped_rows().values.tolist() == [["DataFrame", row + 1, reason]]
    assert (dataset.report.pickups, dataset.report.silences) == (1, 0)


def test_a_jump_that_lasts_breaks_the_trace_and_drops_nothing(ingest):
    dataset = ingest(trace("0000000001111", north_m=[0] * 5 + [20_000] * 8))
    assert (dataset.report.dropped, dataset.report.silences) == ({}, 1)


def test_noise_between_fixes_a_second_apart_is_no_spike(ingest):
    fixes = trace("0" * 100 + "1" * 100, seconds=range(200), north_m=[0, 90] * 100)
    assert ingest(fixes).report.dropped == {}


@pytest.mark.parametrize(
    ("silence_s", "moved_m", "seen"),
    [(290, 6000, True), (1200, 6000, False), (3600, 2000, True), (5 * 3600, 10, False)],
    ids=["short", "drove unseen", "queued", "off duty"],
)
def test_a_pickup_after_a_silence_counts_only_if_the_cab_stayed(ingest, silence_s, moved_m, seen):
    after = np.array([0, 0, 1, 1, 1, 1])
    fixes = trace(
        "001111", seconds=60 * np.arange(6) + silence_s * after - 60 * after, north_m=moved_m * after
    )
    report = ingest(pd.concat([fixes, trace("001111", cab="8")])).report
    assert (report.pickups, report.unseen_pickups, report.dropped) == (1 + seen, 1 - seen, {})


def test_a_fare_broken_by_a_silence_has_no_dropoff(ingest):
    fixes = trace(
        "0011100", seconds=[0, 60, 120, 180, 2000, 2060, 2120], north_m=[0, 0, 0, 0, 9000, 9000, 9000]
    )
    assert ingest(fixes).read("pickups").dropoff_time.isna().all()


def test_a_fare_too_short_to_be_one_is_flicker(ingest):
    fixes = trace("00100111100")
    dataset = ingest(fixes, clean=FLICKER)
    assert (dataset.report.dropped, seconds_of(dataset.read("pickups").time)) == ({"meter_flicker": 1}, [300])
    assert ingest(fixes, clean={"flicker_fare_s": 0}).report.pickups == 2


@pytest.mark.parametrize(("vacant_s", "pickups"), [(20, 1), (45, 2)])
def test_one_vacant_fix_is_flicker_if_brief_and_else_a_turnaround(ingest, vacant_s, pickups):
    seconds = 60 * np.arange(10) + (vacant_s - 60) * (np.arange(10) > 5)
    assert ingest(trace("0011101110", seconds=seconds), clean=FLICKER).report.pickups == pickups


@pytest.mark.parametrize(
    ("reason", "spoil"),
    [
        ("stuck_flag", lambda day: day.assign(occupied=0)),
        ("stuck_flag", lambda day: day.assign(occupied=1)),
        ("flickering_cab", lambda day: day.assign(occupied=day.index % 2)),
        ("shared_id", lambda day: day.assign(lat=day.lat + day.index % 2 * 0.1)),
    ],
)
def test_a_faulty_cab_is_set_aside_and_named(ingest, reason, spoil):
    dataset = ingest(pd.concat([fleet(), spoil(fleet(1, 240).assign(cab="faulty"))]))
    assert (dataset.report.set_aside, dataset.report.dropped) == ({reason: ["faulty"]}, {reason: 240})
    assert_pickups(dataset, boardings(fleet()))
    assert warned(dataset, f"240 of 420 rows were dropped as {reason.replace('_', ' ')}")


def test_only_the_day_of_flickering_is_set_aside(ingest):
    good, bad = fleet(1), fleet(1, 240, start="2008-06-15 17:00Z")
    dataset = ingest(pd.concat([good, bad.assign(occupied=bad.index % 2)]))
    assert dataset.report.dropped == {"flickering_cab": 240}
    assert_pickups(dataset, boardings(good))


def test_a_flag_that_sticks_midway_loses_that_stretch(ingest):
    fixes = fleet(1, 700)
    fixes.loc[100:, "occupied"] = 1
    assert ingest(fixes, clean={"stuck_m": 100_000}).report.dropped["stuck_flag"] >= 600


def test_a_short_shift_without_a_fare_is_kept(ingest):
    fixes = pd.concat([fleet(), fleet(1).assign(cab="unlucky", occupied=0)], ignore_index=True)
    assert_found(ingest(fixes), fixes)


@pytest.mark.parametrize(
    ("fixes", "cause"),
    [
        (fleet(1, 240).assign(occupied=1), "240 of 240 rows were dropped as stuck flag"),
        (trace("00000"), "No cab turns from vacant to occupied"),
        (trace("0010000"), "meter flicker"),
        (trace("0011", seconds=[0, 900, 1800, 2700], north_m=[0, 5000, 10_000, 15_000]), "max_gap_s"),
        (trace("0011").assign(lat=0, lon=0), "impossible position"),
    ],
)
def test_no_pickups_left_is_an_error_with_the_cause(ingest, fixes, cause):
    with pytest.raises(MsrError, match=f"No pick-ups are left after cleaning.*{cause}"):
        ingest(fixes, clean=FLICKER)


def test_sparse_fixes_and_rounded_positions_are_warned_of(ingest):
    assert warned(ingest(trace("0001110001", seconds=240 * np.arange(10))), "placed roughly")
    assert warned(ingest(fleet().round({"lat": 2, "lon": 2})), "coarse")


def test_trips_from_a_few_places_are_warned_of_as_coarse(ingest):
    fares = trips(fleet(cabs=20))
    assert not warned(ingest(fares), "coarse")
    assert warned(ingest(fares.assign(lat=37.77123 + fares.index % 3 / 97, lon=-122.41234)), "coarse")


def test_a_trip_keeps_its_pickup_when_its_dropoff_cannot_be_right(ingest):
    fares = trips(fleet())
    fares.loc[0, ["dropoff_lat", "dropoff_lon"]] = 0
    fares.loc[1, "dropoff_time"] -= pd.Timedelta(hours=1)
    fares.loc[2, "dropoff_time"] += pd.Timedelta(days=1)
    fares.loc[3, "dropoff_lat"] += 2
    dataset = ingest(pd.concat([fares, fares[-1:]]))
    assert_pickups(dataset, fares)
    assert list(dataset.read("pickups").dropoff_lat.isna()) == [True] * 4 + [False] * (len(fares) - 4)
    assert (dataset.report.dropped, dataset.report.dropoffs) == ({"duplicate": 1}, len(fares) - 4)
    assert dataset.read("dropoffs").vacant_m.isna().all()


def test_a_trip_may_give_its_duration_and_how_it_was_hailed(ingest):
    fares = trips(fleet(cabs=1))[:3]
    seconds = (fares.dropoff_time - fares.time).dt.total_seconds()
    table = fares.drop(columns="dropoff_time").assign(trip_seconds=seconds, booking_type=["App", "rank", "?"])
    pickups = ingest(table).read("pickups")
    assert list(pickups.dropoff_time) == list(fares.dropoff_time)
    assert list(pickups.hail) == ["dispatch", "stand", "unknown"]


def test_trips_without_dropoffs_are_warned_of(ingest):
    assert warned(
        ingest(trips(fleet())[["time", "lat", "lon"]].add_prefix("pickup_")), "No trip has a drop-off"
    )
