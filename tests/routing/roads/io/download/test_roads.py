import json
import re
import socket
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import pytest
import shapely

from msr_app import AddressSettings, GeocoderError, find_address
from routing.roads.errors import RoadsError
from routing.roads.io.download.roads import download_roads
from routing.roads.io.download.settings import DownloadSettings

BOX = (-70.01, 44.99, -69.98, 45.02)
TOWN = shapely.box(*BOX)
STALL, HANG_UP = "stall", "hang up"


def match(geometry, kind="boundary", name="Testville"):
    place = {"lat": str(geometry.centroid.y), "lon": str(geometry.centroid.x), "display_name": name}
    return place | {"class": kind, "geojson": geometry.__geo_interface__}


class Handler(BaseHTTPRequestHandler):
    """Gives the server's scripted answers first, where None is a good one, and then good ones."""

    def do_GET(self):
        self.answer([match(TOWN)])

    def do_POST(self):
        (query,) = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"]
        south, west, north, east = map(float, re.search(r"\(([-\d.,]+)\)", query)[1].split(","))
        self.server.boxes.append(shapely.box(west, south, east, north))
        wanted = [
            e for e in self.server.sketch.elements() if e["type"] != "relation" or "restriction" in query
        ]
        self.answer({"elements": wanted})

    def answer(self, good):
        self.server.asked.append((self.path.partition("?")[0], self.headers["User-Agent"]))
        status, body, *wait = (self.server.script and self.server.script.pop(0)) or (200, good)
        if body == HANG_UP:
            return
        self.send_response(status)
        if wait:
            self.send_header("Retry-After", *wait)
        self.end_headers()
        if body == STALL:
            self.wfile.write(b'{"elements": [')
            self.rfile.read(1)
        else:
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def pauses(monkeypatch):
    """The waits of more than Nominatim's second. They move the clock on, and take no time."""
    taken, now = [], time.time
    monkeypatch.setattr(time, "sleep", lambda seconds: taken.append(seconds) if seconds > 1 else None)
    monkeypatch.setattr(time, "time", lambda: now() + sum(taken))
    return taken


@pytest.fixture(autouse=True)
def server(sketch, tmp_path, monkeypatch, pauses):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.sketch, running.script, running.asked, running.boxes = sketch.grid(), [], [], []
        thread = threading.Thread(target=running.serve_forever, args=[0.01])
        thread.start()
        for name in ("MSR_OVERPASS_URL", "MSR_NOMINATIM_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{running.server_port}")
        monkeypatch.setenv("MSR_CACHE_DIR", str(tmp_path / "user-cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.chdir(tmp_path)
        yield running
        running.shutdown()
        thread.join()


def test_a_download_reads_tags_just_as_a_file_does(sketch, edges_of):
    sketch.way((0, 0), (90, 90), (200, 200), highway="motorway").way((0, 200), (200, 400), motorcar="no")
    sketch.way((400, 0), (600, 200), oneway="reversible").way((600, 0), (700, 100), (800, 200))
    sketch.way((0, 0), (-50, 0), (-50, -50), (0, 0), junction="circular")
    sketch.node_tags[700, 100] = {"barrier": "bollard"}
    assert edges_of(download_roads(bounds=BOX)) == edges_of(sketch.network())


def test_turn_restrictions_come_with_a_download(server, sketch):
    server.sketch = type(sketch)(sketch.folder).short_cut()
    server.sketch.restrict("West", (0, 0), "Short Cut", restriction="no_straight_on")
    assert server.sketch.across_m(download_roads(bounds=BOX)) == (800, 400)


def test_a_place_is_looked_up_once_and_then_comes_from_the_users_cache(server, tmp_path, edges_of):
    first, second = download_roads(place="Testville"), download_roads(place=" testville ")
    assert edges_of(first) == edges_of(second)
    assert [(path, agent.split("/")[0]) for path, agent in server.asked] == [
        ("/search", "msr"),
        ("/interpreter", "msr"),
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["user-cache"]


def test_a_damaged_or_unwritable_cache_costs_only_a_download(server, tmp_path):
    download_roads(bounds=BOX)
    (file,) = (tmp_path / "user-cache" / "roads").iterdir()
    file.write_bytes(file.read_bytes()[:100])
    assert download_roads(bounds=BOX).node_count == 25
    assert download_roads(bounds=BOX, settings=DownloadSettings(cache_dir=file)).node_count == 25
    assert len(server.asked) == 3


def test_a_busy_server_is_left_alone_for_half_a_minute_and_more_or_as_long_as_it_asks(server, pauses):
    server.script = [(429, b""), (504, b""), (503, b"", "7")]
    assert download_roads(bounds=BOX).node_count == 25
    assert pauses == [30, 60, 7]


@pytest.mark.parametrize(
    ("answer", "requests", "message"),
    [((429, b""), 4, r"HTTP 429 \(attempts: 4\)"), ((429, b"", "7200"), 1, "Try again in 120 minutes")],
)
def test_retries_end(server, answer, requests, message):
    server.script = [answer] * 10
    with pytest.raises(RoadsError, match=rf"{message}.*MSR_OVERPASS_URL.*`roads`"):
        download_roads(bounds=BOX)
    assert len(server.asked) == requests


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            b"<html><p><strong>Error</strong>: runtime error: Dispatcher_Client::timeout</p></html>",
            "too busy",
        ),
        *((body, "before its answer was complete") for body in (b'{"elements": [{"ty', b"", STALL, HANG_UP)),
    ],
)
def test_a_passing_failure_behind_http_200_is_retried_and_named(server, body, message):
    settings = DownloadSettings(timeout_s=1, attempts=2)
    server.script = [(200, body)] * 2
    with pytest.raises(RoadsError, match=rf"{message}.*attempts: 2"):
        download_roads(bounds=BOX, settings=settings)


def test_each_tile_has_its_own_attempts_and_those_that_arrived_are_kept(server, edges_of, sketch):
    settings, busy = DownloadSettings(tile_m=2000, attempts=2), (504, b"")
    server.script = [busy, None, busy, None, busy, busy]
    with pytest.raises(RoadsError, match="2 of 4 tiles that have arrived are kept"):
        download_roads(bounds=BOX, settings=settings)
    assert edges_of(download_roads(bounds=BOX, settings=settings)) == edges_of(sketch.network())
    assert len(server.asked) == 8
    assert shapely.union_all(server.boxes).equals(TOWN)


def test_the_sea_between_a_city_and_its_far_islands_is_not_asked_for(server):
    islands = shapely.MultiPolygon(
        [TOWN, shapely.box(-60, 35, -59.99, 35.01), shapely.box(-72, 33, -71.99, 33.01)]
    )
    server.script = [(200, [match(islands)])]
    assert download_roads(place="Testville").node_count == 25
    assert islands.area < sum(box.area for box in server.boxes) < 3 * islands.area


def test_roads_beyond_the_outline_of_a_place_are_left_out(server, sketch):
    sketch.way((800, 0), (4000, 0), name="Out").way((4000, 0), (5000, 0), name="Beyond")
    assert {"Out", "Beyond"} & set(download_roads(place="Testville").names) == {"Out"}


def test_half_a_map_is_neither_used_nor_kept(server, sketch, tmp_path):
    server.script = [(200, {"elements": sketch.elements()[:-3], "remark": "runtime error: timed out"})] * 4
    with pytest.raises(RoadsError, match="before its answer was complete"):
        download_roads(bounds=BOX)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((404, b""), "HTTP 404. Check its address"),
        ((200, b"<html>Log in to the wifi</html>"), "did not answer with map data"),
        ((200, {"hello": 1}), "did not answer with map data"),
        ((200, {"elements": [{"type": "way"}]}), "did not answer with map data"),
        ((200, {"elements": []}), "no road that a taxi may drive"),
    ],
)
def test_a_useless_answer_is_explained_and_not_retried(server, answer, message):
    server.script = [answer]
    with pytest.raises(RoadsError, match=message):
        download_roads(bounds=BOX)
    assert len(server.asked) == 1


NODE, HOTEL = match(TOWN.centroid, "place"), match(TOWN.centroid.buffer(0.0005), "tourism", "Hotel Testville")
NAMESAKE = match(shapely.box(10, 10, 10.1, 10.1))


@pytest.mark.parametrize("found", [[], [NODE], [HOTEL], [NODE, HOTEL], [HOTEL, NODE], [NODE, NAMESAKE]])
def test_neither_a_hotel_nor_a_namesake_stands_in_for_a_place_without_an_outline(server, found):
    server.script = [(200, found)]
    with pytest.raises(RoadsError, match=r"no outline for the place 'Nowhere'.*leave out `place`"):
        download_roads(place="Nowhere")
    assert not server.boxes


@pytest.mark.parametrize("found", [[HOTEL, NODE, NAMESAKE, match(TOWN)], [match(TOWN, "aeroway")]])
def test_the_outline_is_that_of_the_settlement_or_else_of_a_large_site(server, found):
    server.script = [(200, found)]
    download_roads(place="Testville")
    assert server.boxes[0].contains(TOWN)


def test_a_place_waits_out_the_back_off_that_an_address_earned(server, pauses, town):
    server.script = [(429, b"")]
    for message in ("HTTP 429", "left alone for 60 s more"):
        with pytest.raises(GeocoderError, match=message):
            find_address(town, "Town Hall")
    assert len(server.asked) == 1
    assert download_roads(place="Testville").node_count == 25
    assert pauses == [pytest.approx(60, abs=5)]


@pytest.mark.parametrize("answer", [(403, b""), (429, b"", "3600")])
@pytest.mark.parametrize("writable", [True, False])
def test_after_a_ban_from_nominatim_nobody_asks_again(server, town, tmp_path, answer, writable):
    if not writable:
        (tmp_path / "user-cache").write_text("a file, not a folder")
    server.script = [answer]
    with pytest.raises(RoadsError, match="Try again in 60 minutes"):
        download_roads(place="Testville")
    with pytest.raises(GeocoderError, match="refused an earlier request"):
        find_address(town, "Town Hall", settings=AddressSettings())
    assert len(server.asked) == 1


def test_a_refused_connection_says_offline_and_a_silent_server_times_out():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        settings = DownloadSettings(overpass_url=f"http://127.0.0.1:{ours.getsockname()[1]}", timeout_s=1)
        with pytest.raises(RoadsError, match=r"may be offline.*`roads`"):
            download_roads(bounds=BOX, settings=settings)
        ours.listen()
        with pytest.raises(RoadsError, match="did not answer within 1 s"):
            download_roads(bounds=BOX, settings=replace(settings, attempts=1))


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({}, "no area"),
        ({"bounds": (0, 0, 20, 20)}, "over the limit"),
    ],
)
def test_a_senseless_area_is_refused_before_any_road_is_asked_for(server, request_, message):
    with pytest.raises(RoadsError, match=message):
        download_roads(**request_)
    assert "/interpreter" not in dict(server.asked)
