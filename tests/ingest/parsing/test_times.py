"""Times in every form, zones, and the hour that daylight saving repeats."""

from datetime import date

import pandas as pd
import pytest

from msr_core.errors import MsrError
from tests.ingest.checks import assert_found, refused, said, warned
from tests.ingest.simulated import boardings, clock, epoch, fleet

FIXES = fleet()
SECONDS = epoch(FIXES.time)
PACIFIC_S = -7 * 3600
AUTUMN = fleet(fixes=240, start="2008-11-02 07:00Z")


def written(pattern, fixes=FIXES):
    return fixes.assign(time=clock(fixes.time, pattern=pattern))


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%f%z",
        "%Y/%m/%d %H:%M:%S",
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%S",
        "%Y-%m-%d-%H.%M.%S",
        "%Y-%m-%d %H-%M-%S",
        "%Y年%m月%d日 %H:%M:%S",
        "%d/%m/%Y %H:%M:%S",
        "%d.%m.%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%H:%M:%S %d/%m/%Y",
        "%d-%b-%y %I.%M.%S %p",
        "%B %d, %Y %I:%M:%S %p",
        "%a, %d %b %Y %H:%M:%S %z",
        "%a %b %d %H:%M:%S %Y",
        "%a %b %d %Y %H:%M:%S GMT%z (Pacific Daylight Time)",
    ],
)
def test_written_times_are_recognised(ingest, write, pattern):
    dataset = ingest(write(written(pattern)))
    assert_found(dataset, FIXES)
    assert dataset.report.warnings == []


@pytest.mark.parametrize(
    "numbers",
    [
        SECONDS,
        SECONDS * 1.0,
        SECONDS * 10**3,
        SECONDS * 10**6,
        SECONDS * 10**9,
        (SECONDS + PACIFIC_S) / 86400 + 25569,
    ],
    ids=["s", "float", "ms", "us", "ns", "spreadsheet"],
)
def test_the_unit_of_a_number_shows_in_its_size(ingest, write, numbers):
    assert_found(ingest(write(FIXES.assign(time=numbers))), FIXES)


def test_offsets_may_differ_from_row_to_row(ingest, write):
    zones = ["Asia/Kolkata", "UTC", "America/St_Johns"]
    times = [time.tz_convert(zones[row % 3]).isoformat() for row, time in FIXES.time.items()]
    assert_found(ingest(write(FIXES.assign(time=times))), FIXES)


@pytest.mark.parametrize(
    ("day", "time"), [("%Y-%m-%d", "%H:%M:%S"), ("%d/%m/%Y", "%I:%M:%S %p"), ("%Y%m%d", "%H%M%S")]
)
def test_a_date_column_is_joined_to_its_clock(ingest, write, day, time):
    early = fleet(start="2008-06-14 06:30Z")
    table = written(time, early).assign(date=clock(early.time, pattern=day))
    assert_found(ingest(write(table.assign(time=table.time.str.removeprefix("0")))), early)


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (clock(FIXES.time, pattern="%y%j %H%M%S"), {"time_format": "%y%j %H%M%S"}),
        (clock(FIXES.time, pattern="%H%M%S"), {"time_format": "%H%M%S", "date": date(2008, 6, 14)}),
        ((SECONDS + PACIFIC_S) % 86400, {"time_format": "day-seconds", "date": date(2008, 6, 14)}),
        (SECONDS * 1000, {"time_format": "epoch-ms"}),
        (clock(FIXES.time, "Asia/Tokyo"), {"input_tz": "Asia/Tokyo"}),
    ],
)
def test_the_format_the_day_and_the_zone_can_be_given(ingest, write, times, options):
    dataset = ingest(write(FIXES.assign(time=times)), **options)
    assert_found(dataset, FIXES)
    assert (dataset.tz, dataset.report.warnings) == ("America/Los_Angeles", [])


def test_seconds_of_the_day_are_added_to_a_date_column(ingest):
    table = FIXES.assign(date="14/06/2008", time=(SECONDS + PACIFIC_S) % 86400)
    assert_found(ingest(table, time_format="day-seconds"), FIXES)


def test_the_citys_zone_can_be_given(ingest):
    dataset = ingest(FIXES.assign(time=clock(FIXES.time, "America/Denver")), tz="America/Denver")
    assert_found(dataset, FIXES)
    assert dataset.tz == "America/Denver"


def test_a_title_that_says_utc_is_believed(ingest):
    assert_found(
        ingest(FIXES.assign(time=clock(FIXES.time, "UTC")).rename(columns={"time": "Time (UTC)"})), FIXES
    )


@pytest.mark.parametrize(("pattern", "order"), [("%d/%m/%Y %T", "day-first"), ("%m/%d/%Y %T", "month-first")])
def test_day_and_month_are_asked_about_unless_some_date_anywhere_tells(ingest, write, pattern, order):
    early = fleet(start="2008-06-04 17:00Z")
    path = write(written(pattern, early))
    with refused(r"line 2.*could be day/month or month/day.*--time-format day-first"):
        ingest(path)
    assert_found(ingest(path, time_format=order), early)
    both = ingest([path, write(written(pattern), "later.csv")])
    assert both.period == (early.time.min(), FIXES.time.max())
    assert said(both, f"{order.replace('-', ' ')}, as some dates show")


def test_dates_in_both_orders_are_refused(ingest, write):
    with pytest.raises(MsrError, match="The dates disagree"):
        ingest([write(written("%d/%m/%Y %T"), "a.csv"), write(written("%m/%d/%Y %T"), "b.csv")])


def test_a_year_of_two_digits_is_taken_as_last_aloud(ingest):
    dataset = ingest(written("%d/%m/%y %T"))
    assert_found(dataset, FIXES)
    assert warned(dataset, "year was taken to come last")


@pytest.mark.parametrize(
    ("times", "cause"), [("1.21E+09", "unreadable time '1.21E"), ("2008-06-14", "but no time of day")]
)
def test_times_that_a_spreadsheet_cut_short_are_refused(ingest, write, times, cause):
    with refused(cause):
        ingest(write(FIXES.assign(time=times)))


@pytest.mark.parametrize(
    "arrange",
    [
        lambda rows: rows,
        lambda rows: rows[::-1],
        lambda rows: rows.sort_values("time"),
        lambda rows: rows.sample(frac=1, random_state=0),
    ],
    ids=["oldest first", "newest first", "sorted by the clock", "shuffled"],
)
def test_the_repeated_hour_is_unfolded(ingest, write, arrange):
    dataset = ingest(write(arrange(written("%Y-%m-%d %T", AUTUMN))))
    assert_found(dataset, AUTUMN)


def test_the_skipped_hour_leaves_no_gap(ingest, write):
    spring = fleet(fixes=120, start="2008-03-09 09:00Z")
    dataset = ingest(write(written("%Y-%m-%d %T", spring)))
    assert_found(dataset, spring)
    assert dataset.report.silences == 0


def test_a_fare_across_the_repeated_hour_does_not_end_before_it_starts(ingest):
    ends = {"pickup_time": "2008-11-02 01:55", "dropoff_time": "2008-11-02 01:05"}
    places = {"pickup_lat": 37.77, "pickup_lon": -122.42, "dropoff_lat": 37.78, "dropoff_lon": -122.41}
    [fare] = ingest(pd.DataFrame([ends | places])).read("pickups").itertuples()
    assert (fare.time, fare.dropoff_time) == (
        pd.Timestamp("2008-11-02 08:55Z"),
        pd.Timestamp("2008-11-02 09:05Z"),
    )


@pytest.mark.parametrize("in_order", [True, False])
def test_a_repeated_hour_whose_passes_cannot_be_told_apart_is_dropped_and_counted(ingest, in_order):
    near = AUTUMN.assign(lat=37.77 + AUTUMN.index % 7 * 1e-3, lon=-122.42 + AUTUMN.index % 11 * 1e-3)
    table = written("%Y-%m-%d %T", near)
    dataset = ingest(table if in_order else table.sort_values("time"))
    repeated = near.time.between("2008-11-02 08:00Z", "2008-11-02 10:00Z", "left")
    assert dataset.report.dropped == ({} if in_order else {"repeated_hour": repeated.sum()})
    assert dataset.report.pickups == len(boardings(near if in_order else near[~repeated]))
