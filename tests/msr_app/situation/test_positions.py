import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from msr_app import MsrError, Place

PLACES, TIME = [(53.2066, -7.756), (53.21, -7.75)], "2025-06-18T18:30"
POINTS = [shapely.Point(lon, lat) for lat, lon in PLACES]
PROJECTED = geopandas.GeoSeries(POINTS, crs=4326).to_crs(2157)
FRAME = pd.DataFrame(PLACES, columns=["lat", "lon"])
TIMES = pd.to_datetime([TIME, "2025-06-21T02:00"])

ONE = {
    "point": POINTS[0],
    "place": Place("x", *PLACES[0], "model"),
    "geoseries": PROJECTED.iloc[[0]],
    "row": FRAME.iloc[0],
    "row with a point": pd.Series({"name": "x", "geometry": POINTS[0]}),
    "bare series": pd.Series(PLACES[0]),
    "tuple of a frame": next(FRAME.itertuples()),
    "osmnx node": {"y": 53.2066, "x": -7.756, "street_count": 3},
}
MANY = {
    "points": POINTS,
    "mixed": [ONE["place"], "53.21,-7.75"],
    "generator": zip(*zip(*PLACES, strict=True), strict=True),
    "records": FRAME.to_dict("records"),
    "projected": PROJECTED,
    "no crs": geopandas.GeoSeries(POINTS),
    "stale columns": geopandas.GeoDataFrame(FRAME + 1, geometry=PROJECTED),
    "lon first": FRAME[["lon", "lat"]],
    "unnamed": pd.DataFrame(PLACES),
    "chinese": FRAME.set_axis(["纬度", "经度"], axis=1).assign(note="x"),
}


@pytest.mark.parametrize("form", ONE)
def test_one_location_may_have_any_form(town, form):
    for advice in (town.recommend(ONE[form], TIME), town.cruise(ONE[form], TIME, limit=500)):
        assert (advice.lat, advice.lon) == pytest.approx(PLACES[0], abs=1e-7)
    start = town.problem(PLACES[0], TIME).start
    np.testing.assert_allclose(town.problem(ONE[form], TIME).start, start, atol=0.1)
    ends = [town.recommend(PLACES[1], TIME, to=to).routes[0].stops[-1].id for to in (ONE[form], PLACES[0])]
    assert ends[0] == ends[1]


@pytest.mark.parametrize("form", MANY)
def test_many_locations_may_have_any_form(town, form):
    advice = town.recommend_many(MANY[form], TIME)
    np.testing.assert_allclose([(each.lat, each.lon) for each in advice], PLACES, atol=1e-7, rtol=0)


@pytest.mark.parametrize(
    "times", [TIMES, TIMES.astype(str), TIMES.tz_localize("Europe/Dublin").tz_convert("Asia/Tokyo")]
)
def test_a_frame_gives_times_cabs_and_headings_unless_an_argument_does(town, times):
    cabs = geopandas.GeoDataFrame(
        {"Taxi ID": [7, 8], "timestamp": times, "bearing": [90, None]}, geometry=PROJECTED
    )
    wanted = [("7", town.local_time(TIMES[0]), 90), ("8", town.local_time(TIMES[1]), None)]
    for frame in (cabs, cabs.set_index("Taxi ID"), cabs.drop(columns="timestamp").set_index(TIMES)):
        assert [(each.cab_id, each.time, each.heading) for each in town.recommend_many(frame)] == wanted
    own, other = (
        town.recommend(cabs.iloc[[0]]),
        town.recommend(cabs.iloc[[0]], TIMES[1], heading=0, cab_id="x"),
    )
    assert (own.cab_id, own.time, own.heading) == wanted[0]
    assert (other.cab_id, other.time, other.heading) == ("x", wanted[1][1], 0)
    assert {each.time for each in town.cruise_many(cabs, TIME, limit=500)} == {wanted[0][1]}


def test_what_was_in_doubt_about_a_frame_is_a_warning_and_an_empty_one_has_no_answers(town):
    assert "not degrees" in town.recommend_many(FRAME.assign(heading=["up", "90"]), TIME)[0].warnings[0]
    assert town.recommend_many(FRAME[:0], TIME) == []


@pytest.mark.parametrize(
    ("at", "said"),
    [
        (PROJECTED[0], "needs its CRS"),
        (POINTS[0].buffer(1), "centroid"),
        (shapely.Point(), "takes a point"),
        (PROJECTED, "one location, not 2"),
        (geopandas.GeoSeries([None], crs=4326), "no geometry in row 0"),
        (pd.DataFrame({"a": ["x"], "b": ["y"], "c": ["z"]}), "no column for lat, lon. Give a geometry"),
    ],
)
def test_what_is_no_location_is_refused_with_its_fix(town, at, said):
    with pytest.raises(MsrError, match=said):
        town.recommend(at, TIME)
