"""Finding the columns, the status and the positions, overriding each, and never guessing silently."""

import pandas as pd
import pyproj
import pytest

from ingest.settings import ReadOptions
from msr_core.errors import MsrError
from tests.ingest.checks import assert_found, assert_pickups, refused, said, warned
from tests.ingest.simulated import LISBON, NEW_YORK, SHENZHEN, boardings, fleet, trips

FIXES, IN_LISBON = fleet(), fleet(at=LISBON)


def coded(vacant, occupied, name="status"):
    return FIXES.assign(occupied=FIXES.occupied.map({0: vacant, 1: occupied})).rename(
        columns={"occupied": name}
    )


def in_one_cell(fixes, pattern, name):
    cells = [pattern.format(**fix) for fix in fixes.to_dict("records")]
    return fixes.drop(columns=["lat", "lon"]).assign(**{name: cells})


@pytest.mark.parametrize(
    "header",
    [
        "TaxiID,GPS_DateTime,GPS_Lat,GPS_Long,Occupancy",
        "VehicleNum,Stime,Lat,Lng,OpenStatus",
        "Fahrzeug,Zeitstempel,Breite,Länge,Besetzt",
        "unit_no,reported_at,lat_dd,lon_dd,meter_state",
        "asset,position_time,Latitude (°N),Longitude (°E),hasFare",
        "vehicle.id,vehicle.timestamp,vehicle.position.latitude,vehicle.position.longitude,passenger_flag",
        "plate,when,north,east,hired",
    ],
)
def test_the_usual_names_are_known(ingest, write, header):
    dataset = ingest(write(FIXES, header=header.split(",")))
    assert_found(dataset, FIXES)
    assert dataset.report.warnings == []


def test_a_telling_name_wins_over_a_vague_one(ingest, write):
    assert_found(ingest(write(FIXES.assign(id=FIXES.index, status="ok", gps_status=1, dest_lat=37.1))), FIXES)


@pytest.mark.parametrize(
    "columns",
    [
        {"cab": "A a", "time": "b", "lat": "c", "lon": "d", "status": "E"},
        {"cab": 1, "time": 2, "lat": 3, "lon": 4, "status": 5},
    ],
)
def test_columns_are_named_by_name_or_position(ingest, write, columns):
    assert_found(ingest(write(IN_LISBON, header=["A a", "b", "c", "d", "e"]), columns=columns), IN_LISBON)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"cab": "plate"}, "no column 'plate'. Its columns are 1: cab, 2: time"),
        ({"cab": 9}, "has 5 columns"),
        ({"lat": 3, "lon": "lat"}, "one column two roles"),
    ],
)
def test_a_wrong_column_is_refused(ingest, write, columns, cause):
    with refused(cause):
        ingest(write(FIXES), columns=columns)


def test_half_a_dropoff_is_refused(ingest):
    with pytest.raises(MsrError, match="half a position"):
        ingest(trips(FIXES).drop(columns="dropoff_lon"))


def test_a_missing_column_is_named_beside_those_there_are(ingest, write):
    with refused(r"no column for time.*--columns time=.*Its columns are 1: cab, 2: lat"):
        ingest(write(FIXES.drop(columns="time")))


def test_several_cabs_without_a_column_point_to_the_option(ingest, write):
    with refused(r"No column was found for the cab.*--columns cab=.*'mdt'"):
        ingest(write(FIXES.rename(columns={"cab": "mdt"})))
    assert warned(ingest(write(fleet(cabs=1).drop(columns="cab"))), "taken as one cab's")


def test_a_row_number_taken_for_the_cab_is_pointed_out(ingest, write):
    with pytest.raises(MsrError, match="every row has a cab of its own"):
        ingest(write(FIXES.rename(columns={"cab": "mdt"}).assign(id=FIXES.index)))


@pytest.mark.parametrize("order", [["lat", "lon"], ["lon", "lat"]])
def test_without_a_header_a_longitude_beyond_90_tells_the_order(ingest, write, order):
    dataset = ingest(write(FIXES[["cab", "time", *order, "occupied"]], header=False))
    assert_found(dataset, FIXES)
    assert warned(dataset, "--occupied 1")


def test_without_a_header_an_ambiguous_order_is_asked_for(ingest, write):
    path = write(IN_LISBON, header=False)
    with refused("--columns lat=3,lon=4 or --columns lon=3,lat=4"):
        ingest(path)
    assert_found(ingest(path, columns={"lat": 3, "lon": 4}), IN_LISBON)


def test_without_a_header_only_a_lone_column_of_0_and_1_is_the_status(ingest, write):
    assert_found(ingest(write(FIXES.assign(speed=FIXES.index % 40), header=False)), FIXES)
    with refused("--columns status=COLUMN"):
        ingest(write(FIXES.assign(speed=0), header=False))


def test_swapped_titles_are_refused_where_impossible_and_doubted_where_unlikely(ingest, write):
    swap = {"lat": "lon", "lon": "lat"}
    with refused(r"look swapped. Use --columns lat=lon,lon=lat"):
        ingest(write(FIXES.rename(columns=swap)))
    assert_found(ingest(write(FIXES.rename(columns=swap)), columns=swap), FIXES)
    assert warned(ingest(fleet(at=NEW_YORK).rename(columns=swap)), "may be swapped")
    assert warned(ingest(IN_LISBON.rename(columns=swap), tz="Europe/Lisbon"), "may be swapped")


def test_x_and_y_are_doubted_only_where_either_could_be_the_latitude(ingest):
    axes = {"lat": "y", "lon": "x"}
    assert warned(ingest(IN_LISBON.rename(columns=axes)), "--columns lat=x,lon=y")
    assert ingest(FIXES.rename(columns=axes)).report.warnings == []


@pytest.mark.parametrize(
    ("fixes", "pattern", "name"),
    [
        (IN_LISBON, "SRID=4326;POINT({lon} {lat})", "geom"),
        (IN_LISBON, "{lat},{lon}", "LatLng"),
        (FIXES, "POINT ({lat} {lon})", "position"),
        (FIXES, "({lat}, {lon})", "location"),
    ],
)
def test_a_position_in_one_cell_is_read(ingest, write, fixes, pattern, name):
    assert_found(ingest(write(in_one_cell(fixes, pattern, name))), fixes)


def test_a_pair_that_can_be_read_both_ways_is_asked_about(ingest, write):
    path = write(in_one_cell(IN_LISBON, "{lat},{lon}", "location"))
    with refused("--point-order"):
        ingest(path)
    assert_found(ingest(path, point_order="lat-lon"), IN_LISBON)


def test_projected_coordinates_need_their_epsg_code(ingest, write):
    x, y = pyproj.Transformer.from_crs(4326, 3763, always_xy=True).transform(IN_LISBON.lon, IN_LISBON.lat)
    path = write(IN_LISBON.drop(columns=["lat", "lon"]).assign(x=x, y=y))
    with refused(r"not degrees.*--crs"):
        ingest(path)
    assert_found(ingest(path, crs="epsg:3763"), IN_LISBON, degrees=1e-7)
    for crs in ("EPSG:99999", "mercator", "EPSG:5703"):
        with refused("--crs"):
            ingest(path, crs=crs)


def test_millionths_of_a_degree_need_their_scale(ingest, write):
    path = write(FIXES.assign(**{axis: (FIXES[axis] * 1e6).round().astype(int) for axis in ("lat", "lon")}))
    with refused("--coordinate-scale 1000000"):
        ingest(path)
    assert_found(ingest(path, coordinate_scale=1e6), FIXES)


def test_in_china_the_coordinate_system_is_asked_for(ingest):
    assert warned(ingest(fleet(at=(31.22, 121.46))), "--crs")
    told = ingest(fleet(at=SHENZHEN), crs="bd09")
    assert said(told, "BD-09, converted to WGS84")
    assert told.report.warnings == []


@pytest.mark.parametrize(
    "table",
    [
        coded("FREE", "POB"),
        coded("For Hire", "Hired"),
        coded("空车", "重车"),
        coded(False, True, "occupied"),
        coded(1, 0, "is_empty"),
        coded("yes", "no", "for_hire_flag"),
        coded(0, 3, "passengers"),
    ],
)
def test_a_status_that_explains_itself_needs_no_option(ingest, write, table):
    dataset = ingest(write(table))
    assert_found(dataset, FIXES)
    assert dataset.report.warnings == []


def test_a_bare_flag_is_taken_as_occupied_aloud(ingest):
    assert warned(ingest(coded("N", "Y")), "--occupied y, or correct it with --vacant y")
    assert ingest(coded("N", "Y"), occupied=["Y"]).report.warnings == []
    assert_found(ingest(coded(True, False), vacant=[1]), FIXES)


def test_unknown_codes_are_listed_and_then_read_as_told(ingest, write):
    path = write(coded(1, 17))
    with refused(r"'17' is of unknown meaning \(76\).*--occupied and --vacant"):
        ingest(path)
    for options in ({"occupied": [17]}, {"vacant": ["01"]}, {"occupied": ["17.0"], "vacant": [1]}):
        dataset = ingest(path, **options)
        assert_found(dataset, FIXES)
        assert said(dataset, "'1' is vacant (104), '17' is occupied (76)")


def test_a_value_that_the_file_lacks_shows_the_values_it_has(ingest):
    with pytest.raises(MsrError, match=r"No pick-ups are left.*'1' is vacant"):
        ingest(FIXES, occupied=[17])


@pytest.mark.parametrize(
    ("values", "options"),
    [((2, 5, 8), {"vacant": [1, 2], "occupied": [5, 6]}), (("free", "hired", "off duty"), {})],
)
def test_a_third_status_breaks_the_trace_and_hides_the_change(ingest, values, options):
    table = coded(*values[:2])
    first = table.index[table.status == values[1]][0]
    table.loc[first - 1, "status"] = values[2]
    dataset = ingest(table, **options)
    assert dataset.report.dropped == {"other_status": 1}
    assert_pickups(dataset, boardings(FIXES)[1:])


def test_an_inverted_flag_is_warned_of_until_it_is_corrected(ingest):
    inverted = FIXES.assign(occupied=1 - FIXES.occupied)
    assert warned(ingest(inverted), "looks inverted")
    corrected = ingest(inverted, occupied=[0], vacant=[1])
    assert_found(corrected, FIXES)
    assert corrected.report.warnings == []


def test_a_value_cannot_mean_both(ingest):
    with pytest.raises(MsrError, match="both list 1"):
        ingest(FIXES, occupied=[1], vacant=["1.0"])


def test_options_without_effect_are_pointed_out(ingest):
    dataset = ingest(trips(FIXES), occupied=[1], input_tz="UTC", date=pd.Timestamp("2020-01-01").date())
    for flag in ("--vacant", "--input-tz", "--date"):
        assert warned(dataset, f"{flag} had no effect")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"speed": 1}}, "no role 'speed'"),
        ({"columns": {"lat": 0}}, "from 1"),
        ({"occupied": "1"}, "as a list"),
        ({"time_format": "iso"}, "--time-format"),
        ({"tz": "Lisbon"}, "IANA"),
        ({"input_tz": "../x"}, "IANA"),
        ({"encoding": "hex"}, "--encoding"),
        ({"date": "2013-10-22"}, "datetime.date"),
        ({"delimiter": "::"}, "one ASCII character"),
        ({"point_order": "xy"}, "lat-lon or lon-lat"),
        ({"coordinate_scale": 0}, "above 0"),
        ({"max_bad_share": 5}, "from 0 to 1"),
        ({"max_expansion": float("nan")}, "above 0"),
    ],
)
def test_an_impossible_option_is_refused_at_once(options, cause):
    with refused(cause):
        ReadOptions(**options)
