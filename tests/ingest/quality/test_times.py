"""Whether the times make sense: the day's rhythm, a 12-hour clock, and the span of the dates."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.ingest.checks import assert_found, assert_pickups, refused, warned
from tests.ingest.simulated import SAN_FRANCISCO, boardings, clock, epoch, fleet, trips

FIXES = fleet()
PACIFIC = "America/Los_Angeles"
BY_HOUR = np.array([7, 6, 4, 2, 2, 2, 3, 5, 7, 7, 7, 7, 7, 7, 7, 7, 8, 9, 10, 11, 11, 10, 10, 9])


def fares(by_hour=BY_HOUR, days=7, size=1500):
    """Trips whose hours follow a rhythm, in order of time."""
    random = np.random.default_rng(0)
    hours = 24 * random.integers(0, days, size) + random.choice(24, size, p=by_hour / by_hour.sum())
    seconds = np.sort(3600 * hours + random.integers(0, 3600, size))
    places = SAN_FRANCISCO + random.uniform(-0.02, 0.02, (2, size, 2))
    table = pd.DataFrame(
        np.hstack(places), columns=["pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"]
    )
    return table.assign(
        time=pd.Timestamp("2015-01-12", tz=PACIFIC) + pd.to_timedelta(seconds, "s"), trip_seconds=600
    )


FARES = fares()
AS_IF_UTC = FARES.time.dt.tz_localize(None).dt.tz_localize("UTC")


@pytest.mark.parametrize(
    ("times", "advice", "repair"),
    [
        (epoch(AS_IF_UTC), "--local-clock", {"local_clock": True}),
        (AS_IF_UTC, "--local-clock", {"local_clock": True}),
        (clock(FARES.time) + " UTC", "--local-clock", {"local_clock": True}),
        (clock(FARES.time) + "+00:00", "--local-clock", {"local_clock": True}),
        (clock(FARES.time, "UTC"), "--input-tz UTC", {"input_tz": "UTC"}),
    ],
    ids=["epoch", "typed", "labelled", "offset", "unlabelled"],
)
def test_a_lull_at_the_wrong_hour_is_noticed_and_the_repair_offered_works(ingest, times, advice, repair):
    assert warned(ingest(FARES.assign(time=times)), f"give {advice}, which moves that to 03:00")
    repaired = ingest(FARES.assign(time=times), **repair)
    assert (list(repaired.read("pickups").time), repaired.report.warnings) == (list(FARES.time), [])


def test_a_title_that_says_utc_wrongly_is_doubted(ingest):
    table = FARES.assign(time=clock(FARES.time)).rename(columns={"time": "time_utc"})
    assert warned(ingest(table), f"give --input-tz {PACIFIC}")
    assert ingest(table, input_tz=PACIFIC).report.warnings == []


def test_a_shift_that_no_usual_mistake_explains_asks_for_the_zone(ingest):
    assert warned(ingest(FARES.assign(time=clock(FARES.time, "Asia/Tokyo"))), "name the zone of the clock")


def test_a_false_offset_is_dropped_from_a_local_clock(ingest):
    assert_found(ingest(FIXES.assign(time=clock(FIXES.time) + "+02:00"), local_clock=True), FIXES)


@pytest.mark.parametrize(
    "table",
    [
        fares(np.ones(24)),
        fares(size=60),
        fares(BY_HOUR * (np.arange(24) > 16)),
        fares(np.roll(BY_HOUR, 2), days=2),
    ],
    ids=["flat", "few", "evenings", "weekend"],
)
def test_a_sound_day_draws_no_warning(ingest, table):
    assert ingest(table).report.warnings == []


def test_sources_that_are_known_for_their_clock_are_doubted_however_small(ingest):
    utc = clock(FIXES.time, "UTC")
    traccar = FIXES.assign(time=utc, deviceTime=utc).rename(columns={"time": "fixTime"})
    assert warned(ingest(traccar), "--input-tz UTC")
    assert ingest(traccar, input_tz="UTC").report.warnings == []
    assert warned(ingest(trips(FIXES).rename(columns={"time": "tpep_pickup_datetime"})), "--local-clock")


def test_sparks_timestamps_are_taken_as_utc_aloud(ingest, tmp_path):
    table = pa.Table.from_pandas(FIXES.assign(time=FIXES.time.dt.tz_localize(None))).replace_schema_metadata()
    pq.write_table(
        table, tmp_path / "spark.parquet", use_deprecated_int96_timestamps=True, store_schema=False
    )
    dataset = ingest(tmp_path / "spark.parquet")
    assert_found(dataset, FIXES)
    assert warned(dataset, "--input-tz UTC")


def test_a_12_hour_clock_stops_traces_that_it_spoils_and_is_warned_of_otherwise(ingest):
    def on_12_hours(table):
        return table.assign(time=clock(table.time, pattern="%Y-%m-%d %I:%M:%S"))

    with refused("12-hour clock"):
        ingest(on_12_hours(fleet(cabs=1, fixes=1440, start="2008-06-14 07:00Z")))
    assert warned(ingest(on_12_hours(FARES)), "12-hour clock")
    assert warned(ingest(on_12_hours(fleet(fixes=300))), "12-hour clock")
    assert warned(ingest(on_12_hours(FIXES), time_format="%Y-%m-%d %I:%M:%S"), "no %p")


def test_a_column_with_two_forms_of_date_is_quoted(ingest):
    forms = np.where(FIXES.index % 2, clock(FIXES.time), clock(FIXES.time, pattern="%d/%m/%Y %T"))
    assert warned(
        ingest(FIXES.assign(time=forms)), "'2008-06-14 10:01:00' (DataFrame, row 2) and '14/06/2008 10:00:00'"
    )


def test_a_device_whose_dates_are_years_off_is_set_aside_unless_asked(ingest):
    fixes = fleet(cabs=12, start="2025-06-14 17:00Z")
    table = fixes.assign(time=fixes.time.where(fixes.cab != "103", fixes.time - pd.Timedelta(weeks=1024)))
    dataset = ingest(table)
    assert_pickups(dataset, boardings(fixes[fixes.cab != "103"]))
    assert dataset.report.faulty_devices == [
        {"cab": "103", "reason": "stray_date", "rows": 60, "cab_rows": 60, "days": ["2005-10-29"]}
    ]
    assert warned(dataset, "rollover of the GPS week")
    assert ingest(table, clean={"stray_share": 0}).report.dropped == {}


def test_two_large_groups_of_dates_are_kept_aloud_until_one_is_dropped(ingest):
    table = pd.concat([trips(FIXES), trips(fleet(cabs=2, start="2001-06-14 17:00Z"))])
    dataset = ingest(table)
    assert (dataset.report.dropped, warned(dataset, "--clean stray_share=1")) == ({}, True)
    assert_pickups(ingest(table, clean={"stray_share": 1}), trips(FIXES))


def test_dates_in_the_future_are_warned_of(ingest):
    assert warned(ingest(fleet(start="2088-06-14 17:00Z")), "into the future")


def test_a_12_hour_clock_is_noticed_behind_an_offset(ingest):
    assert warned(ingest(FARES.assign(time=clock(FARES.time, pattern="%FT%I:%M:%S%z"))), "12-hour clock")


@pytest.mark.parametrize(
    "converted",
    [
        clock(FIXES.time, pattern="%d.%m.%Y %T"),
        ((epoch(FIXES.time) - 7 * 3600) / 86400 + 25569).map("{:.8f}".format),
    ],
    ids=["dotted", "serial"],
)
@pytest.mark.parametrize("most", [True, False])
def test_dates_that_a_spreadsheet_converted_among_others_are_read_aloud(ingest, converted, most):
    dataset = ingest(
        FIXES.assign(
            time=converted.where((FIXES.index % 3 > 0) == most, clock(FIXES.time, pattern="%m/%d/%Y %T"))
        )
    )
    assert_found(dataset, FIXES)
    assert warned(dataset, "mixes two forms")


def test_two_clocks_whole_hours_apart_are_asked_about(ingest):
    table = FIXES.assign(time=clock(FIXES.time, "UTC"), shown=clock(FIXES.time))
    assert warned(ingest(table), "are 7 h apart")
    for repair in ({"input_tz": "UTC"}, {"columns": {"time": "shown"}}):
        dataset = ingest(table, **repair)
        assert_found(dataset, FIXES)
        assert dataset.report.warnings == []
