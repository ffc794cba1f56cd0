"""A column or a name that changes what another means is used, or is said to have been passed over."""

import numpy as np
import pandas as pd
import pyproj
import pytest

from tests.ingest.checks import assert_found, assert_pickups, refused, warned
from tests.ingest.simulated import LISBON, clock, fleet, trips

FIXES = fleet(start="2008-06-14 18:30Z")
TRIPS = trips(FIXES)
SECONDS = (TRIPS.dropoff_time - TRIPS.time).dt.total_seconds().astype(int)
RIO = fleet(at=(-22.92, -43.22))


def assert_sound(dataset, fixes, degrees=1e-9):
    assert_found(dataset, fixes, degrees=degrees)
    assert dataset.report.warnings == []


def assert_fares(dataset):
    assert list(dataset.read("pickups").dropoff_time) == list(TRIPS.dropoff_time)
    assert (list(dataset.read("pickups").time), dataset.report.warnings) == (list(TRIPS.time), [])


@pytest.mark.parametrize("start", ["2008-06-14 18:30Z", "2008-06-15 06:30Z"], ids=["noon", "midnight"])
@pytest.mark.parametrize("spelt", [str, lambda half: f"{half[0].lower()}.m."])
def test_am_and_pm_in_a_column_of_their_own_are_read(ingest, write, start, spelt):
    fixes = fleet(start=start)
    halves = clock(fixes.time, pattern="%p").map(spelt)
    assert_sound(ingest(write(fixes.assign(time=clock(fixes.time, pattern="%F %I:%M:%S"), x1=halves))), fixes)


def test_each_end_of_a_trip_has_its_own_am_or_pm(ingest):
    table = TRIPS.drop(columns=["time", "dropoff_time"])
    for end, times in (("start", TRIPS.time), ("end", TRIPS.dropoff_time)):
        for name, pattern in (("date", "%F"), ("time", "%I:%M:%S"), ("period", "%p")):
            table[f"{end}_{name}"] = clock(times, pattern=pattern)
    assert_fares(ingest(table))


def test_the_name_of_a_shift_is_no_half_of_the_day(ingest):
    night = fleet(start="2008-06-14 09:00Z")
    assert_sound(ingest(night.assign(time=clock(night.time), shift="PM")), night)


@pytest.mark.parametrize(
    ("zone", "name", "label"),
    [
        ("UTC", "timezone", "UTC"),
        ("Asia/Tokyo", "where", "Asia/Tokyo"),
        ("Asia/Kolkata", "x1", "+05:30"),
        ("America/Denver", "utc_offset", -6),
        ("America/Denver", "offset", "-0600"),
        ("America/Los_Angeles", "tz", "PDT"),
    ],
)
def test_a_column_of_zones_is_read(ingest, write, zone, name, label):
    assert_sound(ingest(write(FIXES.assign(time=clock(FIXES.time, zone), **{name: label}))), FIXES)


@pytest.mark.parametrize(
    ("zone", "title"), [("Asia/Tokyo", "Time (UTC+9)"), ("Europe/Oslo", "time [Europe/Oslo]")]
)
def test_a_zone_in_the_title_is_read(ingest, zone, title):
    assert_sound(ingest(FIXES.assign(time=clock(FIXES.time, zone)).rename(columns={"time": title})), FIXES)


def test_a_column_of_zones_does_not_move_times_that_have_their_own(ingest):
    assert_sound(ingest(FIXES.assign(timezone="Asia/Tokyo", utc_offset=9)), FIXES)


def test_a_zone_that_cannot_be_read_is_said_to_be_passed_over(ingest):
    table = FIXES.assign(time=clock(FIXES.time, "America/New_York"))
    for doubtful in (
        table.assign(x1="EDT"),
        table.assign(tz_offset=240),
        table.rename(columns={"time": "time (EDT)"}),
    ):
        assert warned(ingest(doubtful), "was passed over")
        assert_sound(ingest(doubtful, input_tz="America/New_York"), FIXES)


def test_an_offset_across_midnight_does_not_garble_month_first_dates(ingest):
    fixes = pd.concat([fleet(start=f"2008-06-{day} 02:00Z") for day in ("05", "15")]).sort_values(
        ["cab", "time"]
    )
    table = fixes.assign(time=clock(fixes.time, pattern="%m/%d/%Y %T %z"))
    with refused("--time-format month-first"):
        ingest(table)
    assert ingest(table, time_format="month-first").period == (fixes.time.min(), fixes.time.max())


def nmea(degrees):
    return (degrees.abs() // 1 * 100 + degrees.abs() % 1 * 60).round(4)


def sexagesimal(pattern):
    def written(degrees):
        minutes = degrees.abs() % 1 * 60
        parts = zip(degrees.abs() // 1, minutes // 1, minutes % 1 * 60, minutes, strict=True)
        side = "S" if degrees.name == "lat" else "W"
        return [
            pattern.format(d=int(d), m=int(m), s=s, decimal=decimal, side=side) for d, m, s, decimal in parts
        ]

    return RIO.assign(lat=written(RIO.lat), lon=written(RIO.lon))


UNSIGNED = RIO.assign(lat=-RIO.lat, lon=-RIO.lon)
NOTATIONS = {
    "hemispheres": UNSIGNED.assign(a="S", b="W"),
    "one named hemisphere": RIO.assign(lon=-RIO.lon, lon_ref="West"),
    "titles": UNSIGNED.rename(columns={"lat": "Latitude (S)", "lon": "Longitude (°W)"}),
    "yes in Spanish": RIO.assign(activo="S"),
    "e7": RIO.assign(lat=RIO.lat * 1e7, lon=RIO.lon * 1e7).rename(
        columns={"lat": "latitudeE7", "lon": "longitudeE7"}
    ),
    "radians": RIO.assign(lat=np.radians(RIO.lat), lon=np.radians(RIO.lon)).rename(
        columns={"lat": "lat_rad", "lon": "lon_rad"}
    ),
    "seconds": sexagesimal("{d}°{m:02}'{s:.3f}\"{side}"),
    "primes": sexagesimal("{d}º {m}′ {s:.3f}″ {side}"),
    "minutes": sexagesimal("{side} {d} {decimal:.5f}"),
    "colons": sexagesimal("-{d}:{m:02}:{s:.3f}"),
}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_positions_are_read_in_other_notations(ingest, write, notation):
    assert_sound(ingest(write(NOTATIONS[notation])), RIO, degrees=1e-6)


@pytest.mark.parametrize(
    "table",
    [
        RIO.assign(lat=-nmea(RIO.lat), lon=-nmea(RIO.lon)),
        RIO.assign(lat=nmea(RIO.lat), lon=nmea(RIO.lon), ns="S", ew="W"),
        RIO.assign(lat=nmea(RIO.lat).map("{}S".format), lon=nmea(RIO.lon).map("0{}W".format)),
    ],
    ids=["signed", "columns", "letters"],
)
def test_nmea_degrees_and_minutes_are_read_aloud_and_not_mistaken_for_a_scale(ingest, write, table):
    dataset = ingest(write(table))
    assert_found(dataset, RIO, degrees=1e-6)
    assert warned(dataset, "--crs nmea")
    assert_sound(ingest(write(table), crs="nmea"), RIO, degrees=1e-6)
    assert warned(ingest(write(table), coordinate_scale=100), "44 km off")


def test_the_scale_that_is_suggested_fits_and_one_too_large_is_doubted(ingest):
    table = FIXES.assign(lat=(FIXES.lat * 1e5).round(), lon=(FIXES.lon * 1e5).round())
    with refused(r"--coordinate-scale 100000 puts them at 37.7\d, -122.4\d \(America/Los_Angeles\)"):
        ingest(table)
    assert_sound(ingest(table, coordinate_scale=1e5), FIXES)
    assert warned(ingest(table, coordinate_scale=1e6), "ten times too large")


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "'."])
def test_thousands_are_read_even_where_one_group_could_be_a_fraction(ingest, write, marks):
    lisbon = fleet(at=LISBON)
    x, y = pyproj.Transformer.from_crs(4326, 32629, always_xy=True).transform(lisbon.lon, lisbon.lat)
    spelling = str.maketrans(",.", marks)
    table = lisbon.assign(
        lon=[f"{each:,.0f}".translate(spelling) for each in x],
        lat=[f"{each:,.1f}".translate(spelling) for each in y],
    )
    assert_sound(ingest(write(table), crs="EPSG:32629"), lisbon, degrees=1e-5)


def test_a_system_that_puts_the_data_outside_its_own_area_is_doubted(ingest):
    table = FIXES.assign(lat=4_180_000 + (FIXES.lat - 37.77) * 1e5, lon=551_000 + (FIXES.lon + 122.42) * 1e5)
    assert warned(ingest(table, crs="EPSG:3763"), "outside the area that EPSG:3763")


@pytest.mark.parametrize(
    ("title", "durations"),
    [
        ("Trip duration (min)", SECONDS / 60),
        ("duration_minutes", SECONDS / 60),
        ("trip_duration_ms", SECONDS * 1000),
        ("durationHours", SECONDS / 3600),
        ("Duration [s]", SECONDS),
        ("duration", SECONDS.map(lambda s: f"0:{s // 60:02}:00")),
        ("duration", SECONDS.map(lambda s: f"{s // 60}:00")),
        ("Duration (hh:mm)", SECONDS.map(lambda s: f"00:{s // 60:02}")),
        ("duration", SECONDS.map(lambda s: f"{s // 60} min")),
        ("duration", SECONDS.map(lambda s: f"PT{s // 60}M0S")),
        ("duration", pd.to_timedelta(SECONDS, "s")),
        ("duration_ms", SECONDS.map(lambda s: f"{s * 1000:,}")),
    ],
)
def test_a_duration_is_read_in_its_unit(ingest, title, durations):
    assert_fares(ingest(TRIPS.drop(columns="dropoff_time").assign(**{title: durations})))


@pytest.mark.parametrize(("unit", "per_second"), [("min", 1 / 60), ("ms", 1000)])
def test_a_duration_in_an_unnamed_unit_is_noticed_and_the_advice_works(ingest, unit, per_second):
    table = TRIPS.drop(columns="dropoff_time").assign(duration=SECONDS * per_second)
    assert warned(ingest(table), f"--duration-unit {unit}")
    assert_fares(ingest(table, duration_unit=unit))


@pytest.mark.parametrize(
    ("title", "driven", "cancelled"),
    [
        ("status", "Completed", "CANCELLED_BY_RIDER"),
        ("x1", "ok", "No-show"),
        ("Car_Cancellation", 0, 1),
        ("cancelled_at", None, "2008-06-14 11:00"),
        ("is_completed", True, False),
        ("订单状态", "已完成", "已取消"),
    ],
)
def test_cancelled_trips_are_dropped_and_counted(ingest, write, title, driven, cancelled):
    table = TRIPS.assign(**{title: [cancelled] + [driven] * (len(TRIPS) - 1)}, cancellation_fee=5)
    dataset = ingest(write(table.assign(time=table.time.where(table.index > 0))))
    assert (dataset.report.dropped, dataset.report.warnings) == ({"cancelled": 1}, [])
    assert_pickups(dataset, TRIPS[1:])


def test_outcomes_in_codes_are_said_to_be_passed_over(ingest):
    assert warned(ingest(TRIPS.assign(order_status=TRIPS.index % 2 + 4)), "order_status is '4'")
    assert ingest(TRIPS.assign(order_status=4)).report.warnings == []


def test_a_second_column_of_one_name_and_ids_that_a_spreadsheet_cut_are_pointed_out(ingest, write):
    assert warned(ingest(write(FIXES.assign(z=1.5), header=[*FIXES, "lat"])), "--columns lat=6")
    assert warned(ingest(write(FIXES.assign(cab="8." + FIXES.cab + "E+14"))), "cut ids")


def test_a_semicolon_that_closes_each_record_is_ignored(ingest, write):
    for last in ("time", "lon", "occupied"):
        table = FIXES[[*FIXES.columns.drop(last), last]]
        assert_sound(ingest(write(table, lineterminator=";\n")), FIXES)


def test_a_lone_hemisphere_and_a_second_mark_of_cancelling_are_said_to_be_passed_over(ingest):
    assert warned(ingest(RIO.assign(lon=-RIO.lon, x1="W")), "x1 seems to give a hemisphere")
    assert warned(
        ingest(TRIPS.assign(cancelled=TRIPS.index == 0, no_show=TRIPS.index == 1)),
        "no_show seems to mark more",
    )


def test_minutes_and_seconds_packed_into_a_number_are_not_scaled_in_silence(ingest):
    def packed(degrees):
        seconds = (degrees.abs() * 3600).round()
        return np.sign(degrees) * (seconds // 3600 * 10_000 + seconds // 60 % 60 * 100 + seconds % 60)

    table = FIXES.assign(lat=packed(FIXES.lat), lon=packed(FIXES.lon))
    assert warned(ingest(table, coordinate_scale=10_000), "look like minutes and seconds")
