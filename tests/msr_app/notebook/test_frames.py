import io
import json

import geopandas
import numpy as np
import pandas as pd
import pytest

import msr_app
from msr_app import MsrError

AT, FAR, TIME = (53.2066, -7.756), (10.0, 10.0), "2025-06-18T18:30"
IRISH_GRID = 2157


@pytest.fixture(scope="module", params=["recommend_many", "cruise_many"])
def advice(request, town):
    return getattr(town, request.param)([AT, FAR, (53.21, -7.75)], TIME, cabs=2)


def test_routes_are_those_of_the_geojson_and_a_start_without_one_keeps_its_row(town, advice):
    frame = town.routes_frame(advice)
    exported = geopandas.GeoDataFrame.from_features(
        json.loads(msr_app.export_routes(town, advice, "geojson"))
    )
    exported, found = exported[exported["kind"] == "route"], frame.dropna(subset="geometry")
    assert (list(frame["row"]), frame.crs.to_epsg()) == ([1, 1, 2, 3, 3], 4326)
    assert list(found.geometry) == list(exported.geometry)
    assert list(found["cost"]) == list(exported["cost"])
    assert frame["warnings"][2] == advice[1].warnings[0]
    assert set(frame["time"]) == {advice[0].time}


def test_stops_are_the_lines_of_the_csv(town, advice):
    frame = town.stops_frame(advice)
    exported = pd.read_csv(io.StringIO(msr_app.export_routes(town, advice, "csv")))
    assert set(frame) == {*exported, "geometry"}
    np.testing.assert_allclose(frame["probability"], exported["probability"])
    np.testing.assert_allclose(frame.geometry.x, exported["lon"])


def test_points_and_streets_are_those_of_the_exports(town):
    for frame, text in (
        (town.points_frame(TIME), msr_app.export_points(town, "geojson", time=TIME)),
        (town.streets_frame(TIME), msr_app.export_streets(town, time=TIME)),
    ):
        exported = geopandas.GeoDataFrame.from_features(json.loads(text))
        assert list(frame.geometry) == list(exported.geometry)
        assert list(frame["probability"]) == list(exported["probability"])


def test_without_geometry_a_frame_is_plain_and_no_advice_is_no_row(town, advice):
    frames = [each(TIME, geometry=False) for each in (town.points_frame, town.streets_frame)]
    frames += [each(advice[0], geometry=False) for each in (town.routes_frame, town.stops_frame)]
    assert {type(frame) for frame in frames} == {pd.DataFrame}
    assert len(town.routes_frame([])) == len(town.stops_frame([])) == 0


def test_matched_driving_is_unbroken_and_ends_in_the_real_pickups(town, town_data):
    driving = msr_app.match_traces(town, town_data, since="2025-06-22", fares=True)
    lines = driving.geometry.to_crs(IRISH_GRID)
    np.testing.assert_allclose(lines.length, driving["length_m"], rtol=0.01, atol=0.5)
    gaps_m = lines.interpolate(0).distance(lines.interpolate(1, normalized=True).shift())
    assert gaps_m[driving["joined"] & (driving["cab"] == driving["cab"].shift())].quantile(0.99) < 1
    pickups = town_data.read("pickups")["time"]
    assert driving["pickup"].sum() == pytest.approx((pickups >= "2025-06-22T00:00+01:00").sum(), rel=0.05)
    assert set(driving["occupied"]) == {False, True}
    assert driving.attrs["report"]["matched_m"] > 0.9 * driving.attrs["report"]["driven_m"]


def test_matched_driving_keeps_to_the_hours_and_says_when_there_is_none(town_file, town_data):
    driving = msr_app.match_traces(town_file, town_data, since="2025-06-22", hours="18-19", geometry=False)
    assert (driving["enter_time"].dt.hour == 18).mean() > 0.95
    assert not driving["occupied"].any()
    with pytest.raises(MsrError, match="No cab drove"):
        msr_app.match_traces(town_file, town_data, since="2030-01-01")


def test_an_evaluation_gives_each_of_its_tables(town, town_data):
    found = msr_app.evaluate(town, town_data, since="2025-06-22", starts=30)
    cruise, first = found.streets.routes[0], found.to_frame().iloc[0]
    assert (first["rule"], first["metres_expected"]) == (cruise.rule, cruise.metres.expected)
    assert (first["metres_interval_low"], first["metres_interval_high"]) == cruise.metres.interval
    assert list(found.to_frame("slots")["slot"]) == [slot.slot for slot in found.slots]
    assert list(found.to_frame("drivers")["empty_m"]) == [found.drivers.empty_m]
    with pytest.raises(MsrError, match=r"Choose from .*calibration\.bins"):
        found.to_frame("fleet")
