"""Tables as other tools write them: Delta, Arrow, GeoParquet, GeoPandas, JSON Lines and mobility libraries."""

import io
import json
import shutil

import geopandas
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from tests.ingest.checks import assert_found, assert_pickups, refused, said
from tests.ingest.simulated import LISBON, boardings, epoch, fleet, trips

FIXES = fleet(at=LISBON)
POINTS = geopandas.GeoDataFrame(
    FIXES.drop(columns=["lat", "lon"]), geometry=geopandas.points_from_xy(FIXES.lon, FIXES.lat, crs=4326)
)
PROJECTED = POINTS.to_crs(3763)


def parquet(table, **options):
    pq.write_table(table, file := io.BytesIO(), **options)
    return file.getvalue()


@pytest.fixture
def delta(write):
    """A table whose first file was replaced, and a way to add to its log."""

    def commit(version, *actions):
        write("\n".join(map(json.dumps, actions)), f"_delta_log/{version:020}.json")

    write(fleet(at=LISBON, start="2008-06-13 17:00Z").to_parquet(), "old.parquet")
    commit.folder = write(FIXES.to_parquet(), "new one.parquet").parent
    commit(0, {"commitInfo": {}}, {"add": {"path": "old.parquet"}})
    commit(1, {"remove": {"path": "old.parquet"}}, {"add": {"path": "new%20one.parquet"}})
    return commit


def test_only_the_current_files_of_a_delta_table_are_read(ingest, delta):
    for given in (delta.folder, delta.folder / "*.parquet", delta.folder / "**" / "*.*"):
        dataset = ingest(given)
        assert_found(dataset, FIXES)
        assert dataset.report.warnings == []


def test_a_delta_log_is_followed_from_its_checkpoint(ingest, write, delta):
    for commit in delta.folder.glob("_delta_log/*"):
        commit.unlink()
    delta(8, {"remove": {"path": "old.parquet"}})
    with refused("log is incomplete"):
        ingest(delta.folder)
    state = pa.table({"add": [{"path": "old.parquet"}, {"path": "new%20one.parquet"}, None]})
    write(parquet(state), f"_delta_log/{7:020}.checkpoint.parquet")
    assert_found(ingest(delta.folder), FIXES)


@pytest.mark.parametrize(
    ("added", "cause"),
    [
        ({"path": "old.parquet", "deletionVector": {"cardinality": 2}}, "marks deleted rows"),
        ({"path": "../elsewhere.parquet"}, "outside its folder"),
        ({"name": "old.parquet"}, "log is damaged"),
    ],
)
def test_a_delta_table_that_cannot_be_followed_is_refused(ingest, delta, added, cause):
    delta(2, {"add": added})
    with refused(cause):
        ingest(delta.folder)


def test_a_packed_delta_table_and_an_iceberg_table_are_refused(ingest, write, delta, tmp_path):
    with refused("Delta table.*Unpack it"):
        ingest(shutil.make_archive(tmp_path / "packed", "zip", delta.folder))
    shutil.rmtree(delta.folder / "_delta_log")
    write("{}", "metadata/v1.metadata.json")
    with refused("Iceberg"):
        ingest(delta.folder)


def test_string_views_are_read_from_parquet_and_from_arrow(ingest, write):
    table = pa.table(
        {name: pa.array(list(cells), pa.string_view()) for name, cells in FIXES.astype(str).items()}
    )
    try:
        path = write(parquet(table))
    except pa.ArrowNotImplementedError:
        pytest.skip("this Arrow cannot write string views")
    for given in (path, table):
        assert_found(ingest(given), FIXES)


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
@pytest.mark.parametrize("table", [POINTS, PROJECTED], ids=["degrees", "projected"])
def test_geoparquet_is_read_in_the_system_that_it_declares(ingest, tmp_path, table, encoding):
    table.rename_geometry("shape").to_parquet(tmp_path / "fleet.parquet", geometry_encoding=encoding)
    dataset = ingest(tmp_path / "fleet.parquet")
    assert_found(dataset, FIXES, degrees=1e-7)
    assert dataset.report.warnings == []


def test_a_geodataframes_geometry_and_system_are_honoured_unless_overridden(ingest):
    dataset = ingest(PROJECTED.assign(x=PROJECTED.geometry.x, y=PROJECTED.geometry.y))
    assert_found(dataset, FIXES, degrees=1e-7)
    assert said(dataset, "Portugal TM06, as the table declares")
    assert_found(ingest(PROJECTED.set_crs(3857, allow_override=True), crs="EPSG:3763"), FIXES, degrees=1e-7)


def test_a_trips_geometry_is_its_pickup_beside_a_dropoff_in_degrees(ingest):
    fares = trips(FIXES)
    starts = geopandas.points_from_xy(fares.lon, fares.lat, crs=4326).to_crs(3763)
    dataset = ingest(geopandas.GeoDataFrame(fares.drop(columns=["lat", "lon"]), geometry=starts))
    assert_pickups(dataset, fares, degrees=1e-7)
    assert list(dataset.read("dropoffs").lat) == list(fares.dropoff_lat)


def test_the_system_that_postgis_writes_into_a_point_is_honoured(ingest, write):
    shapes = shapely.set_srid(np.asarray(PROJECTED.geometry), 3763)
    for cells in (
        shapely.to_wkb(shapes, hex=True, include_srid=True),
        [f"SRID=3763;{each}" for each in shapes],
    ):
        assert_found(
            ingest(write(FIXES.drop(columns=["lat", "lon"]).assign(geom=cells))), FIXES, degrees=1e-7
        )


@pytest.mark.parametrize(
    "table",
    [
        POINTS.rename(columns={"cab": "traj_id", "time": "t"}).set_index("t"),
        POINTS.rename(columns={"cab": "user_id", "time": "tracked_at"}).rename_axis("id"),
        FIXES.rename(columns={"cab": "uid", "time": "datetime", "lon": "lng"}).assign(tid=FIXES.index // 9),
        FIXES.set_index("time").rename_axis(None),
    ],
    ids=["movingpandas", "trackintel", "scikit-mobility", "unnamed index"],
)
def test_the_frames_of_mobility_libraries_are_read(ingest, table):
    assert_found(ingest(table), FIXES)


@pytest.mark.parametrize(
    "shape",
    [
        lambda fix: fix,
        lambda fix: {
            "vehicle": {"id": fix.pop("cab"), "position": {"lat": fix.pop("lat"), "lng": fix.pop("lon")}},
            **fix,
        },
        lambda fix: {
            "geometry": {"type": "Point", "coordinates": [fix.pop("lon"), fix.pop("lat")]},
            "properties": fix,
        },
    ],
    ids=["flat", "nested", "geojson"],
)
def test_json_lines_are_read_and_a_cut_line_is_counted(ingest, write, small_tasks, shape):
    lines = [json.dumps(shape(fix)) for fix in FIXES.assign(time=epoch(FIXES.time)).to_dict("records")]
    dataset = ingest(write("\n".join([*lines, "", lines[0][:20]]), "fleet.jsonl"))
    assert_pickups(dataset, boardings(FIXES))
    assert dataset.dropped_rows()[["line", "reason"]].values.tolist() == [[len(FIXES) + 2, "malformed_row"]]


@pytest.mark.parametrize(
    ("rows", "cells", "options"),
    [
        (2000, ["x" * 10**6], {"compression": "zstd", "dictionary_pagesize_limit": 1 << 30}),
        (20_000, ["x", "x" * 10**6], {"compression": "zstd", "dictionary_pagesize_limit": 1 << 30}),
    ],
    ids=["from the start", "after the sample"],
)
def test_a_small_parquet_file_that_holds_gigabytes_is_refused_as_too_large(
    ingest, write, rows, cells, options
):
    table = pa.Table.from_pandas(FIXES).take(np.arange(rows) % len(FIXES))
    cabs = pa.DictionaryArray.from_arrays(np.arange(rows, dtype=np.int32) * len(cells) // rows, cells)
    with refused("too large.*--max-expansion"):
        ingest(write(parquet(table.set_column(0, "cab", cabs), store_schema=False, **options)))


def test_a_parquet_file_is_refused_by_what_it_says_it_holds(ingest, write, monkeypatch):
    monkeypatch.setattr("ingest.readers.parquet.FREE_BYTES", 1000)
    path = write(FIXES.iloc[np.zeros(100_000, int)].to_parquet(index=False))
    with refused("too large.*--max-expansion"):
        ingest(path)
