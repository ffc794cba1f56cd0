"""A DataFrame as input."""

import geopandas
import pandas as pd
import pytest
import shapely
from pandas.testing import assert_frame_equal

from tests.ingest.checks import assert_found, refused
from tests.ingest.simulated import clock, epoch, fleet

FIXES = fleet()
FRAMES = {
    "aware": FIXES,
    "another zone": FIXES.assign(time=FIXES.time.dt.tz_convert("Asia/Tokyo").dt.as_unit("ns")),
    "naive": FIXES.assign(time=pd.to_datetime(clock(FIXES.time))),
    "epochs": FIXES.assign(time=epoch(FIXES.time)),
    "text": FIXES.astype(str),
    "objects": FIXES.astype(object),
    "categories": FIXES.astype("category"),
    "nullable": FIXES.astype({"cab": "Int64", "lat": "Float64", "occupied": "boolean"}),
    "arrow": FIXES.convert_dtypes(dtype_backend="pyarrow"),
    "indexed": FIXES.set_index(["cab", "time"]),
    "odd other columns": FIXES.assign(tags=[[1, "a"]] * len(FIXES), z=1j).sample(frac=1, random_state=0),
    "date and clock": FIXES.assign(
        date=pd.Timestamp("2008-06-14"), time=pd.to_datetime(clock(FIXES.time)).dt.time
    ),
    "points": geopandas.GeoDataFrame(
        FIXES.drop(columns=["lat", "lon"]), geometry=geopandas.points_from_xy(FIXES.lon, FIXES.lat)
    ),
}


@pytest.mark.parametrize("form", FRAMES)
def test_a_frame_is_read_whatever_its_types_and_is_left_unchanged(ingest, small_tasks, form):
    before = FRAMES[form].copy()
    dataset = ingest(FRAMES[form])
    assert_found(dataset, FIXES)
    assert dataset.sources == ("DataFrame",)
    assert_frame_equal(FRAMES[form], before)


def test_a_frame_without_names_is_read_like_a_file_without_a_header(ingest):
    assert_found(ingest(FIXES.set_axis(range(5), axis=1)), FIXES)


def test_missing_values_are_counted_by_row_from_one(ingest):
    frame = FIXES.astype({"cab": float, "occupied": float})
    frame.loc[0, "cab"], frame.loc[1, "occupied"], frame.loc[2, "time"] = None, None, None
    dropped = ingest(frame).dropped_rows()
    assert dict(zip(dropped.line, dropped.reason, strict=True)) == {
        1: "missing_cab",
        2: "unreadable_status",
        3: "unreadable_time",
    }


@pytest.mark.parametrize(
    ("inputs", "cause"), [(FIXES[:0], "no rows"), ([], "No input"), ({"lat": 1}, "not dict")]
)
def test_what_is_no_input_is_refused(ingest, inputs, cause):
    with refused(cause):
        ingest(inputs)


@pytest.mark.parametrize("height", [{}, {"z": 12.5}])
@pytest.mark.parametrize("form", ["wkt", "wkb", "hex"])
def test_points_are_read_as_postgis_writes_them(ingest, form, height):
    shapes = shapely.set_srid(shapely.points(FIXES.lon, FIXES.lat, **height), 4326)
    cells = (
        shapely.to_wkt(shapes) if form == "wkt" else shapely.to_wkb(shapes, form == "hex", include_srid=True)
    )
    assert_found(ingest(FIXES.drop(columns=["lat", "lon"]).assign(geom=cells)), FIXES)
