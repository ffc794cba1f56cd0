import csv
import io
import json
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import geopandas
import pytest
import shapely

import msr_app
from msr_app import Leg
from msr_app.output.exports import records
from sample_data.paths import START, TIME

AT = f"{START[0]},{START[1]}"
GPX = {"": "http://www.topografix.com/GPX/1/1"}


@pytest.fixture
def export(msr, town_file, tmp_path):
    def write(command, name, *options, model=town_file):
        done = msr(command, model, "--time", TIME, "-o", tmp_path / name, *options)
        assert (done.status, done.out) == (0, ""), done.err
        return tmp_path / name

    return write


@pytest.fixture
def batch(tmp_path):
    """Two cabs in the town, with one far from it between them."""
    path = tmp_path / "cabs.csv"
    path.write_text(f"lat,lon\n{AT}\n10,10\n{START[0] + 0.004},{START[1] + 0.004}\n")
    return path


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def metric(frame):
    return frame.to_crs(frame.estimate_utm_crs())


def test_geojson_holds_the_stops_and_a_line_as_long_as_the_route(export, town):
    route = town.recommend(START, TIME).routes[0]
    frame = geopandas.read_file(export("recommend", "route.geojson", "--at", AT))
    stops, line = frame[frame["kind"] == "stop"], frame[frame["kind"] == "route"]
    assert frame.crs == "EPSG:4326"
    assert list(zip(stops["point_id"], stops.geometry.y, stops.geometry.x, strict=True)) == [
        (stop.id, stop.lat, stop.lon) for stop in route.stops
    ]
    assert metric(line).length.item() == pytest.approx(route.length_m, rel=0.01)
    assert line["cost"].item() == route.cost


def test_the_line_lies_on_the_roads(export, town):
    frame = geopandas.read_file(export("recommend", "route.geojson", "--at", AT))
    roads = shapely.multilinestrings(
        [shapely.LineString(town.network.line(e)[:, ::-1]) for e in town.network.roads]
    )
    assert roads.buffer(3e-6).contains(frame[frame["kind"] == "route"].geometry.item())


def test_gpx_holds_waypoints_a_route_and_a_track_for_each_cab(export, town):
    routes = town.recommend(START, TIME, cabs=3).routes
    file = export("recommend", "route.gpx", "--at", AT, "--cabs", 3)
    waypoints, planned, tracks = (
        geopandas.read_file(file, layer=layer) for layer in ("waypoints", "routes", "tracks")
    )
    names = [f"{number}. {stop.name}" for route in routes for number, stop in enumerate(route.stops, 1)]
    assert list(waypoints["name"]) == ["Start", *names]
    assert [len(line.coords) - 1 for line in planned.geometry] == [len(route.stops) for route in routes]
    assert [name[:5] for name in tracks["name"]] == ["Cab 1", "Cab 2", "Cab 3"]
    assert list(metric(tracks).length) == pytest.approx([route.length_m for route in routes], rel=0.01)


def test_csv_has_a_line_for_each_stop(export, town):
    route = town.recommend(START, TIME).routes[0]
    file = export("recommend", "route.csv", "--at", AT)
    frame = geopandas.read_file(file, X_POSSIBLE_NAMES="lon", Y_POSSIBLE_NAMES="lat", AUTODETECT_TYPE="YES")
    assert list(frame["point_id"]) == [stop.id for stop in route.stops]
    assert list(frame.geometry.x) == pytest.approx([stop.lon for stop in route.stops])
    assert frame["leg_m"].sum() == pytest.approx(route.length_m)


def test_a_batch_row_without_a_route_is_in_every_export_with_its_reason(export, batch):
    lines = rows_of(export("recommend", "all.csv", "--batch", batch).read_text("utf-8"))
    assert sorted({line["row"] for line in lines}) == ["1", "2", "3"]
    assert [
        (line["name"], "far from the map" in line["warnings"]) for line in lines if line["row"] == "2"
    ] == [("", True)]
    frame = geopandas.read_file(export("recommend", "all.geojson", "--batch", batch))
    assert list(frame[frame["kind"] == "start"]["row"]) == [1, 2, 3]
    assert list(frame[frame["kind"] == "route"]["row"]) == [1, 3]
    waypoints = geopandas.read_file(export("recommend", "all.gpx", "--batch", batch), layer="waypoints")
    assert "far from the map" in waypoints.set_index("name")["desc"]["Row 2: Start"]


@pytest.mark.parametrize("suffix", ["geojson", "csv"])
def test_points_open_in_geopandas(export, town, suffix):
    columns = {"X_POSSIBLE_NAMES": "lon", "Y_POSSIBLE_NAMES": "lat"} if suffix == "csv" else {}
    frame, points = geopandas.read_file(export("points", f"points.{suffix}"), **columns), town.points(TIME)
    assert list(frame["name"]) == [point.name for point in points]
    assert list(frame.geometry.y) == pytest.approx([point.lat for point in points])
    assert list(frame["probability"].astype(float)) == [point.probability for point in points]
    assert set(frame["slot"]) == {"weekday 18:00-19:00"}


def test_a_cab_that_stands_at_its_only_stop_still_gets_a_valid_line(town, monkeypatch):
    advice = town.recommend(START, TIME, stops=1, to=0)
    standing = Leg((town.legs(advice, advice.routes[0])[0].line[-1],), ())
    monkeypatch.setattr(records, "route_legs", lambda *_: [standing])
    features = json.loads(msr_app.export_routes(town, advice, "geojson"))["features"]
    assert len(features[1]["geometry"]["coordinates"]) == 2


def test_estimated_chances_are_labelled_in_every_export(town, estimated_town):
    for model, estimated in ((town, False), (estimated_town, True)):
        advice = model.recommend(START, TIME)
        for text in (
            msr_app.export_routes(model, advice, "geojson"),
            msr_app.export_points(model, "geojson"),
        ):
            assert {each["properties"]["estimated"] for each in json.loads(text)["features"]} == {estimated}
        for text in (msr_app.export_routes(model, advice, "csv"), msr_app.export_points(model, "csv")):
            assert {line["estimated"] for line in rows_of(text)} == {str(estimated).lower()}
        gpx = ElementTree.fromstring(msr_app.export_routes(model, advice, "gpx"))
        chances = [desc.text for desc in gpx.iterfind(".//desc", GPX) if "%" in desc.text]
        assert {text.startswith("Estimated chance") for text in chances} == {estimated}


def test_a_route_past_the_limit_or_unproved_is_marked_in_every_export(town):
    advice = town.recommend(START, TIME, stops=5, limit="1km")
    advice = replace(advice, routes=(replace(advice.routes[0], optimal=False),))
    line = json.loads(msr_app.export_routes(town, advice, "geojson"))["features"][1]["properties"]
    assert (line["within_limit"], line["optimal"]) == (False, False)
    stops = rows_of(msr_app.export_routes(town, advice, "csv"))
    assert {(stop["within_limit"], stop["optimal"]) for stop in stops} == {("false", "false")}
    gpx = ElementTree.fromstring(msr_app.export_routes(town, advice, "gpx"))
    marked = "5 stops (past the limit) (not proved optimal)"
    assert (
        line["name"] == gpx.findtext("rte/name", None, GPX) == gpx.findtext("trk/name", None, GPX) == marked
    )


@pytest.mark.parametrize("kind", ["geojson", "gpx"])
def test_openstreetmap_is_credited(town, kind):
    assert "© OpenStreetMap contributors" in msr_app.export_routes(town, town.recommend(START, TIME), kind)


def test_names_stay_text_in_every_export(export, hostile):
    def written(command, name, *options):
        return export(command, name, *options, model=hostile.file)

    for file in (written("recommend", "r.csv", "--at", AT), written("points", "p.csv")):
        assert all(line["name"].startswith(f"'{hostile.shown}") for line in rows_of(file.read_text("utf-8")))
    gpx = geopandas.read_file(written("recommend", "r.gpx", "--at", AT), layer="waypoints")
    assert gpx["name"][1].startswith("1. " + hostile.shown.replace("\uffff", "\ufffd"))
    assert all(
        name.startswith(hostile.raw) for name in geopandas.read_file(written("points", "p.geojson"))["name"]
    )


@pytest.mark.parametrize("kind", ["text", "csv", "gpx", "geojson", "json"])
def test_no_name_sends_an_escape_sequence_to_the_terminal(msr, hostile, tmp_path, kind):
    done = msr("recommend", hostile.file, "--at", AT, "--format", kind, "--map", tmp_path / "\x1b[2J.html")
    assert (done.status, "[31m" in done.out, "[2J" in done.err) == (0, True, True)
    assert "\x1b" not in done.out + done.err


def places_in(link):
    query = parse_qs(urlsplit(link).query)
    between = query["waypoints"][0].split("|") if "waypoints" in query else []
    return [*query["origin"], *between, *query["destination"]]


@pytest.mark.parametrize(
    ("stops", "sizes"), [(1, [2]), (5, [6]), (10, [11]), (11, [11, 2]), (21, [11, 11, 2])]
)
def test_links_hold_every_stop_in_order_with_at_most_nine_waypoints_each(town, stops, sizes):
    advice = town.recommend(START, TIME)
    route = advice.routes[0]
    route = replace(
        route, stops=tuple(replace(route.stops[0], lat=50 + at, lon=-at - 1) for at in range(stops))
    )
    parts = [places_in(link) for link in msr_app.navigation_links(advice, route)]
    assert list(map(len, parts)) == sizes
    assert [part[0] for part in parts] == ["53.20660,-7.75600", *(part[-1] for part in parts[:-1])]
    assert [place for part in parts for place in part[1:]] == [
        f"{s.lat:.5f},{s.lon:.5f}" for s in route.stops
    ]


def test_text_has_a_link_for_each_route(msr, town_file, batch):
    assert (
        msr("recommend", town_file, "--at", AT, "--cabs", 3).out.count("https://www.google.com/maps/dir/")
        == 3
    )
    assert msr("recommend", town_file, "--batch", batch).out.count("https://www.google.com/maps/dir/") == 2


def test_an_unknown_format_is_refused(town):
    with pytest.raises(msr_app.MsrError, match="geojson, gpx, csv"):
        msr_app.export_routes(town, [], "kml")
    with pytest.raises(msr_app.MsrError, match="geojson, csv"):
        msr_app.export_points(town, "gpx")
