import json
import socket
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import osmnx as ox
import pytest

from routing.roads.errors import RoadsError
from routing.roads.io.download import DownloadSettings, download_roads

BOX = (-70.01, 44.99, -69.98, 45.02)
OUTLINE = {
    "importance": 1,
    "lat": "45",
    "lon": "-70",
    "boundingbox": ["44.99", "45.02", "-70.01", "-69.98"],
    "geojson": {
        "type": "Polygon",
        "coordinates": [
            [[-70.01, 44.99], [-69.98, 44.99], [-69.98, 45.02], [-70.01, 45.02], [-70.01, 44.99]]
        ],
    },
}


class Handler(BaseHTTPRequestHandler):
    """Gives the server's scripted answers first, and then good ones."""

    def do_GET(self):
        self.answer([OUTLINE])

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.answer({"elements": self.server.sketch.elements()})

    def answer(self, good):
        self.server.asked.append((self.path.partition("?")[0], self.headers["User-Agent"]))
        status, body = self.server.script.pop(0) if self.server.script else (200, good)
        self.send_response(status)
        if status == 429:
            self.send_header("Retry-After", "86400")
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(time, "sleep", lambda seconds: taken.append(seconds) if seconds else None)
    return taken


@pytest.fixture(autouse=True)
def server(sketch, tmp_path, monkeypatch, pauses):
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.sketch, running.script, running.asked = sketch.grid(), [], []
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


def test_a_place_is_looked_up_once_and_then_comes_from_the_users_cache(server, tmp_path, edges_of):
    first, second = download_roads(place="Testville"), download_roads(place=" testville ")
    assert edges_of(first) == edges_of(second)
    assert [(path, agent.split()[0]) for path, agent in server.asked] == [
        ("/search", "msr"),
        ("/interpreter", "msr"),
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["user-cache"]


def test_a_damaged_or_unwritable_cache_costs_only_a_download(server, tmp_path):
    download_roads(bounds=BOX)
    (file,) = (tmp_path / "user-cache" / "roads").iterdir()
    file.write_bytes(file.read_bytes()[:500])
    assert download_roads(bounds=BOX).node_count == 25
    assert download_roads(bounds=BOX, settings=DownloadSettings(cache_dir=file)).node_count == 25
    assert len(server.asked) == 3


def test_a_busy_server_is_asked_again_after_a_bounded_pause(server, pauses):
    server.script = [(504, b""), (429, b"")]
    assert download_roads(bounds=BOX).node_count == 25
    assert pauses == [10, 60]


def test_retries_end(server):
    server.script = [(429, b"")] * 10
    with pytest.raises(RoadsError, match=r"HTTP 429 \(attempts: 3\).*MSR_OVERPASS_URL.*`roads`"):
        download_roads(bounds=BOX)
    assert len(server.asked) == 3


def test_half_a_map_is_neither_used_nor_kept(server, sketch, tmp_path):
    server.script = [(200, {"elements": sketch.elements()[:-3], "remark": "runtime error: timed out"})] * 3
    with pytest.raises(RoadsError, match="before its answer was complete"):
        download_roads(bounds=BOX)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((404, b""), "HTTP 404. Check its address"),
        ((200, b"<html>Log in to the wifi</html>"), "did not answer with map data"),
        ((200, {"hello": 1}), "did not answer with map data"),
        ((200, {"elements": []}), "no road that a taxi may drive"),
    ],
)
def test_a_useless_answer_is_explained_and_not_retried(server, answer, message):
    server.script = [answer]
    with pytest.raises(RoadsError, match=message):
        download_roads(bounds=BOX)
    assert len(server.asked) == 1


@pytest.mark.parametrize("found", [[], [OUTLINE | {"geojson": {"type": "Point", "coordinates": [-70, 45]}}]])
def test_a_place_without_an_outline_is_explained(server, found):
    server.script = [(200, found)]
    with pytest.raises(RoadsError, match="no outline for the place 'Nowhere'"):
        download_roads(place="Nowhere")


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
        ({"place": "Testville", "bounds": (0, 0, 1, 1)}, "and not within"),
    ],
)
def test_a_senseless_area_is_refused_before_any_road_is_asked_for(server, request_, message):
    with pytest.raises(RoadsError, match=message):
        download_roads(**request_)
    assert "/interpreter" not in dict(server.asked)


def test_the_programs_own_osmnx_and_sockets_are_left_as_they_were():
    before = dict(vars(ox.settings)), socket.getaddrinfo
    download_roads(bounds=BOX)
    assert (vars(ox.settings), socket.getaddrinfo) == before
