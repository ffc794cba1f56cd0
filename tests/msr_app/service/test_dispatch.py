"""What a dispatcher needs of the service."""

import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

import msr_app
from msr_app.api import Model
from sample_data.paths import START, TIME

ASKED = {"at": f"{START[0]},{START[1]}", "time": TIME}
ROW = {"lat": START[0], "lon": START[1]}
BOTH = pytest.mark.parametrize("kind", ["recommend", "cruise"])


@BOTH
def test_the_situation_and_the_line_are_those_of_the_command_line(client, msr, town_file, kind):
    avoid = ["Market Road", "53.21,-7.76,100m"]
    flags = (
        "--at",
        ASKED["at"],
        "--time",
        TIME,
        "--heading",
        90,
        "--avoid",
        avoid[0],
        "--avoid",
        avoid[1],
        "--line",
    )
    expected = json.loads(msr(kind, town_file, *flags, "--format", "json").out)
    options = ASKED | {"heading": 90, "avoid": avoid, "line": True}
    assert (
        client.get(f"/{kind}", params=options).json()
        == client.post(f"/{kind}", json=options).json()
        == expected
    )
    route = expected["routes"][0]
    assert len(route["line"]) > 5
    assert route["length_m"] > route["duration_s"] > 0
    assert route["navigation"][0] in msr(kind, town_file, *flags).out
    assert client.get(f"/{kind}", params=ASKED).json()["routes"][0]["line"] is None


def test_a_client_cannot_name_a_file_to_avoid_but_may_send_geojson(client, tmp_path):
    shape = {"type": "Point", "coordinates": [-7.75256, 53.21427]}
    (tmp_path / "area.geojson").write_text(json.dumps(shape))
    assert (
        client.get("/recommend", params=ASKED | {"avoid": str(tmp_path / "area.geojson")}).status_code == 422
    )
    avoiding, plain = (client.post("/recommend", json=ASKED | more).json() for more in ({"avoid": shape}, {}))
    assert avoiding["routes"][0]["cost"] > plain["routes"][0]["cost"]


@BOTH
def test_an_unreadable_row_keeps_its_place_and_spoils_no_other(client, kind):
    rows = [{"lat": "north", "lon": 1, "cab_id": 7}, ROW, ROW | {"time": "noon"}, None, ROW | {"haeding": 3}]
    answers = client.post(f"/{kind}", json={"batch": rows, "time": TIME}).json()
    assert [len(each["routes"]) for each in answers] == [0, 1, 0, 0, 0]
    assert answers[0]["cab_id"] == "7"
    faults = ("batch[0].lat", "batch[2].time", "batch[3]:", "batch[4].haeding")
    assert all(answers[int(fault[6])]["warnings"][0].startswith(fault) for fault in faults)


@BOTH
def test_a_cab_with_an_id_has_one_claim_until_it_is_released(serve, town, kind):
    client = serve(town)
    first, again, other = (
        client.get(f"/{kind}", params=ASKED | {"cab_id": cab}).json() for cab in ("a/1", "a/1", "b")
    )
    assert first["routes"][0]["cost"] == pytest.approx(again["routes"][0]["cost"])
    assert other["routes"][0]["cost"] > first["routes"][0]["cost"]
    assert [claim["cab_id"] for claim in client.get("/claims").json()] == ["a/1", "b"]
    assert client.get("/claims", params={"time": "2025-06-19T18:30"}).json() == []
    assert [client.delete("/claims/a/1").json()["released"] for _ in range(2)] == [True, False]
    client.get(f"/{kind}", params=ASKED | {"cab_id": "b", "strategy": "independent"})
    assert client.get("/claims").json() == []


def test_a_long_cruise_counts_as_several_against_the_cap(client):
    answer = client.get("/cruise", params=ASKED | {"cabs": 200, "limit": "100km"})
    assert (answer.status_code, "at most 1,000 routes" in answer.text) == (422, True)


def test_health_answers_head(client):
    assert (client.head("/health").status_code, client.head("/health").content) == (200, b"")


def test_points_and_cruises_do_not_wait_behind_searches(serve, town, monkeypatch):
    client, started, done = serve(town, threads=1), threading.Event(), threading.Event()
    search = Model.recommend_many
    monkeypatch.setattr(
        Model, "recommend_many", lambda *a, **k: (started.set(), done.wait(60), search(*a, **k))[2]
    )
    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(client.get, "/recommend", params=ASKED | {"stops": 3})
        assert started.wait(60)
        statuses = client.get("/points").status_code, client.get("/cruise", params=ASKED).status_code
        assert (statuses, slow.done()) == ((200, 200), False)
        done.set()


def test_default_queries_that_arrive_together_each_get_their_own_answer(town):
    asked = [
        (f"{START[0] + row / 2000},{START[1]}", f"2025-06-{16 + row % 7}T{row:02}:30") for row in range(20)
    ]
    asked[3] = "0,0", TIME

    async def ask_all():
        transport = httpx.ASGITransport(msr_app.create_app(town))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await asyncio.gather(
                *(client.get("/recommend", params={"at": at, "time": time}) for at, time in asked)
            )

    answers = asyncio.run(ask_all())
    assert (answers.pop(3).status_code, asked.pop(3)[0]) == (422, "0,0")
    assert [each.json() for each in answers] == [town.recommend(*each).to_dict() for each in asked]
