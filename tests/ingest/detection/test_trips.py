"""Telling trip records from traces, and advice that leads to success when it is followed."""

import pytest

from msr_core.errors import MsrError, Option
from tests.ingest.checks import assert_pickups, warned
from tests.ingest.simulated import fleet, trips

FIXES = fleet()
TRIPS = trips(FIXES)
PICKUPS = TRIPS[["cab", "time", "lat", "lon"]]


def advice(ingest, table, **options):
    with pytest.raises(MsrError) as caught:
        ingest(table, **options)
    return [(part.name, part.value) for part in caught.value.parts if isinstance(part, Option)]


@pytest.mark.parametrize(
    "header",
    [
        "started_on,start_location_lat,start_location_long,completed_on,end_location_lat,end_location_long",
        "ORIGINDATETIME_TR,ORIGIN_BLOCK_LATITUDE,ORIGIN_BLOCK_LONGITUDE,DESTINATIONDATETIME_TR,"
        "DESTINATION_BLOCK_LATITUDE,DESTINATION_BLOCK_LONGITUDE",
        "time_of_pickup,latitude_of_pickup,longitude_of_pickup,time_of_dropoff,latitude_of_dropoff,longitude_of_dropoff",
        "pickedUpAt,source.geo.lat,source.geo.lng,finished_at,dst.geo.lat,dst.geo.lng",
    ],
)
def test_names_that_hold_an_end_and_an_axis_are_known(ingest, write, header):
    dataset = ingest(write(TRIPS, header=["cab", *header.split(",")]))
    assert_pickups(dataset, TRIPS)
    assert (dataset.report.dropoffs, dataset.report.warnings) == (len(TRIPS), [])


def test_following_the_advice_for_unknown_names_reads_the_trips(ingest):
    roles = dict(zip(TRIPS.columns[1:], "abcdef", strict=True))
    table = TRIPS.rename(columns=roles)
    offered = advice(ingest, table)
    assert ("kind", "trips") in offered
    asked = {role: roles[role] for role in dict(offered)["columns"] if role != "status"}
    assert ("kind", "trips") in advice(ingest, table, columns=asked)
    dataset = ingest(table, columns=asked, kind="trips")
    assert_pickups(dataset, TRIPS)
    assert warned(dataset, "--columns dropoff_time=COLUMN")
    assert ingest(table, columns=roles).report.dropoffs == len(TRIPS)


@pytest.mark.parametrize("header", [True, False])
def test_following_the_advice_for_pickups_alone_reads_them(ingest, write, header):
    path = write(PICKUPS, header=header)
    assert ("kind", "pickups") in advice(ingest, path)
    dataset = ingest(path, kind="pickups")
    assert_pickups(dataset, TRIPS)
    assert (dataset.kind, dataset.report.warnings) == ("trips", [])


def test_a_time_that_is_named_the_pickups_makes_trips(ingest):
    assert_pickups(ingest(PICKUPS.rename(columns={"time": "pickup_datetime"})), TRIPS)


def test_fixes_that_are_said_to_be_pickups_are_doubted(ingest):
    assert warned(ingest(FIXES.drop(columns="occupied"), kind="pickups"), "look like GPS fixes")


def test_traces_that_carry_their_fares_ends_can_be_said_to_be_traces(ingest):
    table = FIXES.assign(dropoff_time=FIXES.time, dropoff_lat=37.7, dropoff_lon=-122.4)
    assert ingest(table, kind="traces").kind == "traces"


@pytest.mark.parametrize("change", [{"fare": 9.5}, {"dropoff_lat": 37.8}, {"fare": "card", "paid": 7.25}])
def test_trips_that_differ_in_any_column_are_no_duplicates(ingest, write, change):
    table = TRIPS.drop(columns="dropoff_time").assign(fare=7.25, paid="card")
    assert ingest([write(table), write(table.assign(**change), "more.csv")]).report.dropped == {}


def test_equal_trips_are_duplicates_whatever_the_form_of_their_files(ingest, write):
    table = TRIPS.assign(fare=7.0, paid="card")
    copies = [write(table, index=True), write(table.iloc[::-1, ::-1].to_parquet(), "copy.parquet")]
    assert ingest(copies).report.dropped == {"duplicate": len(TRIPS)}
