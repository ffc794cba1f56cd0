"""Each known layout, written from simulated data as its description has it."""

import json

import numpy as np
import pandas as pd
import pytest

from ingest.detection.layouts import known_layouts
from msr_core.errors import MsrError
from msr_core.projection import distance_m
from tests.ingest.checks import assert_found, assert_pickups, refused, said, warned
from tests.ingest.simulated import (
    LISBON,
    NEW_YORK,
    SHENZHEN,
    boardings,
    clock,
    epoch,
    fleet,
    trips,
    write_cabspotting,
)

CHENGDU, CHINA = (30.66, 104.06), "Asia/Shanghai"


def shenzhen_rows(fixes):
    rows = fixes.assign(time=clock(fixes.time, CHINA, "%H:%M:%S"), speed=21)
    return rows[["cab", "time", "lon", "lat", "occupied", "speed"]].sample(frac=1, random_state=1)


def test_cabspotting_takes_cabs_from_file_names_and_passes_over_its_companions(ingest, tmp_path):
    dataset = ingest(write_cabspotting(fleet(), tmp_path / "cabs"))
    assert_found(dataset, fleet())
    assert said(dataset, "cabspotting layout")
    assert (dataset.tz, len(dataset.report.skipped), dataset.report.warnings) == (
        "America/Los_Angeles",
        2,
        [],
    )


def test_cabspotting_file_names_give_the_layout_away_in_any_city(ingest, tmp_path):
    dataset = ingest(write_cabspotting(fleet(at=LISBON), tmp_path / "cabs"))
    assert_found(dataset, fleet(at=LISBON))
    assert dataset.tz == "Europe/Lisbon"


def test_shanghai_has_padded_cells_and_no_extension(ingest, write):
    fixes = fleet(at=(31.22, 121.46))
    for cab, trace in fixes.assign(time=clock(fixes.time, CHINA)).groupby("cab"):
        lines = (
            f"{cab},{fix.time},{fix.lon:.6f},{fix.lat:.6f},  0, 45,{fix.occupied}\n"
            for fix in trace.itertuples()
        )
        folder = write("".join(lines), f"Taxi_{cab}").parent
    dataset = ingest(folder)
    assert_found(dataset, fixes)
    assert said(dataset, "shanghai layout")


def test_shenzhen_is_unsorted_and_needs_its_date(ingest, write):
    fixes = fleet(at=SHENZHEN, start="2013-10-22 02:00Z")
    path = write(shenzhen_rows(fixes), header=False)
    with refused(r"times of day but no date.*--date"):
        ingest(path)
    dataset = ingest(path, date=pd.Timestamp("2013-10-22").date())
    assert_found(dataset, fixes)
    assert said(dataset, "shenzhen layout")


@pytest.mark.parametrize("name", ["TaxiData_2013-10-22.txt", "20131022/TaxiData.txt"])
def test_a_missing_date_is_taken_from_the_name_and_said_to_be(ingest, write, name):
    fixes = fleet(at=SHENZHEN, start="2013-10-22 02:00Z")
    dataset = ingest(write(shenzhen_rows(fixes), name, header=False))
    assert_found(dataset, fixes)
    assert said(dataset, "Date: from the name")


def test_chengdu_has_latitude_first_and_unpadded_dates(ingest, write):
    fixes = fleet(at=CHENGDU, start="2014-08-03 13:18Z")
    rows = fixes.assign(time="2014/8/3 " + clock(fixes.time, CHINA, "%H:%M:%S"))
    dataset = ingest(write(rows[["cab", "lat", "lon", "occupied", "time"]], header=False))
    assert_found(dataset, fixes)
    assert said(dataset, "chengdu layout")


@pytest.mark.parametrize("header", [False, True])
def test_bangkok_lights_mean_vacant_and_void_fixes_are_dropped(ingest, write, header):
    fixes = fleet(at=(13.75, 100.5))
    rows = fixes[["cab"]].assign(
        gpsvalid=1, lat=fixes.lat, lon=fixes.lon, timestamp=clock(fixes.time, "Asia/Bangkok")
    )
    rows = rows.assign(speed=20, heading=90, for_hire_light=1 - fixes.occupied, engine_acc=1)
    rows.loc[1, "gpsvalid"] = 0
    dataset = ingest(write(rows.rename(columns={"cab": "VehicleID"}), header=header))
    assert_pickups(dataset, boardings(fixes))
    assert (dataset.report.dropped, dataset.report.warnings) == ({"invalid_fix": 1}, [])


def test_didi_orders_are_moved_from_gcj02_onto_the_map(ingest, write):
    fares = trips(fleet(cabs=1, at=CHENGDU))
    rows = fares.assign(
        cab=[f"ab{n}f" for n in fares.index], time=epoch(fares.time), dropoff_time=epoch(fares.dropoff_time)
    )
    path = write(
        rows[["cab", "time", "dropoff_time", "lon", "lat", "dropoff_lon", "dropoff_lat"]], header=False
    )
    dataset = ingest(path)
    found = dataset.read("pickups")
    assert list(found.dropoff_time) == list(fares.dropoff_time)
    for end in ("", "dropoff_"):
        moved_m = distance_m(
            *(table[end + axis].to_numpy() for table in (found, fares) for axis in ("lat", "lon"))
        )
        assert ((moved_m > 300) & (moved_m < 420)).all()
    assert warned(dataset, "made by app")
    assert_pickups(ingest(path, crs="wgs84"), fares.assign(cab=""))


def test_chicago_has_american_times_blank_areas_and_coarse_centroids(ingest, write):
    fares = trips(fleet(at=(41.88, -87.65), start="2024-01-05 23:00Z"))
    times = {
        end: clock(fares[end], "America/Chicago", "%m/%d/%Y %I:%M:%S %p") for end in ("time", "dropoff_time")
    }
    rows = pd.DataFrame(
        {
            "Trip ID": [f"t{n}" for n in fares.index],
            "Taxi ID": fares.cab,
            "Trip Start Timestamp": times["time"],
            "Trip End Timestamp": times["dropoff_time"],
            "Trip Seconds": 300,
            "Pickup Community Area": 8,
            "Pickup Centroid Latitude": fares.lat.where(fares.index > 0),
            "Pickup Centroid Longitude": fares.lon.where(fares.index > 0),
            "Pickup Centroid Location": "POINT (-87.6 41.8)",
            "Dropoff Centroid Latitude": fares.dropoff_lat.where(fares.index > 1),
            "Dropoff Centroid Longitude": fares.dropoff_lon.where(fares.index > 1),
        }
    )
    dataset = ingest(write(rows))
    assert_pickups(dataset, fares[1:])
    assert (dataset.report.dropped, dataset.report.dropoffs) == ({"missing_position": 1}, len(fares) - 2)
    assert warned(dataset, "coarse")


def test_porto_polylines_give_ends_paths_and_how_the_cab_was_found(ingest, write):
    path = [[-8.61, 41.14], [-8.611, 41.141], [-8.612, 41.142]]
    rows = pd.DataFrame(
        {
            "TRIP_ID": "1.37E+18",
            "CALL_TYPE": list("ABCC"),
            "ORIGIN_STAND": "",
            "TAXI_ID": 20000589,
            "TIMESTAMP": 1372636858 + 600 * np.arange(4),
            "POLYLINE": [json.dumps(path)] * 3 + ["[]"],
        }
    )
    dataset = ingest(write(rows, quoting=1))
    pickups = dataset.read("pickups")
    assert (dataset.kind, dataset.report.dropped) == ("trips", {"missing_position": 1})
    assert list(pickups.hail) == ["dispatch", "stand", "street"]
    assert list(pickups.iloc[0][["lat", "lon", "dropoff_lat", "dropoff_lon"]]) == [
        41.14,
        -8.61,
        41.142,
        -8.612,
    ]
    assert set(pickups.dropoff_time - pickups.time) == {pd.Timedelta(seconds=30)}
    assert (len(dataset.read("occupied")), len(dataset.read("vacant"))) == (9, 0)


@pytest.mark.parametrize(
    "header",
    [
        "vendor_name,Trip_Pickup_DateTime,Start_Lat,Start_Lon,Trip_Dropoff_DateTime,End_Lat,End_Lon",
        "vendor_id, pickup_datetime, pickup_latitude, pickup_longitude, dropoff_datetime, "
        "dropoff_latitude, dropoff_longitude",
        "VendorID,tpep_pickup_datetime,pickup_latitude,pickup_longitude,tpep_dropoff_datetime,dropoff_latitude,dropoff_longitude",
        "VendorID,lpep_pickup_datetime,Pickup_latitude,Pickup_longitude,Lpep_dropoff_datetime,Dropoff_latitude,Dropoff_longitude",
    ],
)
def test_new_york_is_read_under_each_of_its_headers(ingest, write, header):
    fares = trips(fleet(cabs=1, at=NEW_YORK))
    rows = fares.assign(**{end: clock(fares[end], "America/New_York") for end in ("time", "dropoff_time")})
    lines = rows.to_csv(index=False, header=False, lineterminator="\n").replace("\n", ",,\n")
    dataset = ingest(write(f"{header}\n\n{lines}"))
    assert_pickups(dataset, fares.assign(cab=""))
    assert list(dataset.read("dropoffs").time) == list(fares.dropoff_time)


def test_polylines_that_are_all_empty_leave_no_pickups(ingest, write):
    with pytest.raises(MsrError, match="dropped as missing position"):
        ingest(write("CALL_TYPE,TIMESTAMP,POLYLINE\nC,1372636858,\nC,1372636958,\n"))


def test_zone_ids_cannot_serve(ingest, write):
    path = write("tpep_pickup_datetime,PULocationID,DOLocationID,fare\n2017-01-02 10:00:00,12,13,9.5\n")
    with pytest.raises(MsrError, match=r"zone ids \(PULocationID\) and no coordinates"):
        ingest(path)


@pytest.mark.parametrize(
    "row",
    ["7,2008-02-02 15:00:00,116.4,39.9\n", "7;2014-02-01 00:00:00.500000+01;POINT(41.9 12.5)\n"],
    ids=["t-drive", "rome"],
)
def test_traces_without_occupancy_cannot_serve(ingest, write, row):
    with pytest.raises(MsrError, match="positions but no occupancy status"):
        ingest(write(row * 5))


def test_a_new_city_is_a_few_lines_of_toml(ingest, write, tmp_path):
    fixes = fleet(at=LISBON)
    rows = fixes.assign(
        occupied=fixes.occupied.map({0: 3, 1: 5}), time=clock(fixes.time, "UTC", "%d|%m|%Y %H%M%S")
    )
    layout = tmp_path / "lisbon.toml"
    layout.write_text(
        "columns = { cab = 1, time = 2, lat = 3, lon = 4, status = 5 }\noccupied = [5]\nvacant = [3]\n"
        'time_format = "%d|%m|%Y %H%M%S"\ninput_tz = "UTC"\n'
    )
    dataset = ingest(write(rows, header=False), layout=str(layout))
    assert_found(dataset, fixes)
    assert said(dataset, "lisbon layout")


def test_a_known_layout_can_be_asked_for_outside_its_area(ingest, write):
    fixes = fleet(at=LISBON)
    path = write(fixes[["cab", "lat", "lon", "occupied", "time"]], header=False)
    assert_found(ingest(path, layout="Chengdu"), fixes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("colums = {}", "no key 'colums'"),
        ("columns = [", "cannot be used"),
        ("columns = { speed = 1 }", "no role 'speed'"),
        ('hails = { a = "walk" }', "must be among"),
        ('cab_in_name = "taxi"', "needs one group"),
    ],
)
def test_a_faulty_layout_is_refused_with_its_fault(ingest, write, text, cause):
    with refused(cause):
        ingest(write(fleet()), layout=str(write(text, "city.toml")))


def test_an_unknown_layout_lists_the_known_ones(ingest, write):
    with pytest.raises(MsrError, match=", ".join(known_layouts())):
        ingest(write(fleet()), layout="atlantis")
