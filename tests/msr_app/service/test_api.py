import json
import re
import signal
import socket
import subprocess
import sys

import httpx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import msr_app
from msr_app.recommendation.query import Options
from msr_app.service import factory
from sample_data.paths import START, TIME

AT = f"{START[0]},{START[1]}"
ASK = {"at": AT, "time": TIME}
ROW = {"lat": START[0], "lon": START[1]}


def flags(options):
    named = ((f"--{name.replace('_', '-')}", value) for name, value in options.items())
    return [part for flag, value in named for part in ([flag] if value is True else [flag, value])]


def test_health_says_what_is_served(client, town):
    assert client.get("/health").json() == {"status": "ok", "points": len(town.points()), "estimated": False}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"time": "2025-06-21T03:00Z"},
        {"cost": "distance", "cabs": 1},
        {"stops": "2-3", "limit": "4km"},
        {"stops": 3, "each_length": True, "ties": True},
        {"cost": "time", "to": 2, "budget": "4s"},
        {"cost": "wait", "wait": "5min", "to": AT},
        {"limit": 5},
        {"cabs": 3, "strategy": "independent"},
        {"cabs": 4},
        {"cabs": 4, "strategy": "round-robin"},
        {"format": "geojson"},
        {"format": "gpx"},
        {"format": "csv"},
    ],
)
def test_the_answers_are_the_command_lines(msr, serve, town, town_file, client, options):
    asked = ASK | {"format": "json"} | options
    expected = msr("recommend", town_file, *flags(asked)).out.rstrip()
    first, second = (serve(town), serve(town)) if options.get("cabs") == 4 else (client, client)
    assert expected
    assert first.get("/recommend", params=asked).text.rstrip() == expected
    assert second.post("/recommend", json=asked).text.rstrip() == expected


def test_a_batch_is_answered_in_order_and_a_far_row_does_not_spoil_it(client, town):
    rows = [ROW | {"cab_id": 7}, {"lat": 10, "lon": 10, "cab_id": "B"}, ROW | {"time": "2025-06-21T03:00"}]
    expected = town.recommend_many(
        [START, (10, 10), START], [TIME, TIME, "2025-06-21T03:00"], cab_ids=["7", "B", None]
    )
    answer = client.post("/recommend", json={"batch": rows, "time": TIME})
    assert [each["cab_id"] for each in answer.json()] == ["7", "B", None]
    assert answer.json() == [each.to_dict() for each in expected]


@pytest.mark.parametrize(("kind", "media"), [("json", "json"), ("geojson", "geo+json"), ("csv", "csv")])
def test_points_are_the_command_lines(msr, client, town_file, kind, media):
    answer = client.get("/points", params={"time": TIME, "format": kind})
    assert answer.text.rstrip() == msr("points", town_file, "--time", TIME, "--format", kind).out.rstrip()
    assert f"/{media}" in answer.headers["content-type"]


def test_an_address_is_echoed_and_a_failing_geocoder_is_a_502(msr, client, town_file, nominatim):
    asked = {"address": "Market Rd & Fiddler St", "time": TIME, "format": "json"}
    assert client.get("/recommend", params=asked).json() == json.loads(
        msr("recommend", town_file, *flags(asked)).out
    )
    nominatim.status = 500
    assert client.get("/recommend", params={"address": "Town Hall"}).status_code == 502


def test_estimates_are_labelled(serve, estimated_town):
    client = serve(estimated_town)
    assert client.get("/recommend", params=ASK).json()["estimated"] is True
    assert client.get("/points").json()[0]["estimated"] is True
    assert "estimated from trip records" in client.get("/openapi.json").json()["info"]["description"]


@pytest.mark.parametrize(
    ("url", "status", "cause"),
    [
        ("/recommend", 422, "exactly one of"),
        (f"/recommend?at={AT}&address=x", 422, "exactly one of"),
        ("/recommend?lat=1&lon=2", 422, "at=LAT,LON"),
        ("/recommend?at=nan,1", 422, "at=nan,1 is not a location"),
        (f"/recommend?at={START[1]},{START[0]}", 422, "swapped"),
        (f"/recommend?at={AT}&at={AT}", 422, "more than once"),
        (f"/recommend?at={AT}&time=noon", 422, "ISO 8601"),
        (f"/recommend?at={AT}&stop=3", 422, "no option 'stop'"),
        (f"/recommend?at={AT}&cost=money", 422, "'distance', 'time' or 'wait'"),
        (f"/recommend?at={AT}&cabs=0", 422, "cabs"),
        (f"/recommend?at={AT}&to=999", 422, "no point of this model"),
        (f"/recommend?at={AT}&stops=1-13", 422, "at most 12 stops"),
        (f"/recommend?at={AT}&cabs=201", 422, "at most 200 cabs"),
        (f"/recommend?at={AT}&cabs=200&stops=1-6&each_length=1", 422, "at most 1,000 routes"),
        (f"/recommend?at={AT}&budget=1min", 422, "at most 5 s"),
        pytest.param(f"/recommend?at={'1' * 9000}", 414, "8,192 bytes", id="long"),
        ("/points?format=gpx", 422, "format"),
        ("/route", 404, "no GET /route"),
    ],
)
def test_a_bad_url_gets_a_4xx_that_names_the_cause(client, url, status, cause):
    answer = client.get(url)
    assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text
    assert "--" not in answer.text


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"", 400, "not JSON"),
        (b'{"at": [NaN, 1]}', 400, "not JSON"),
        (b"[]", 422, "not a JSON object"),
        ({"at": [1, 2, 3]}, 422, "at cannot be [1, 2, 3]"),
        ({"at": AT, "limit": True}, 422, "limit cannot be True"),
        ({"batch": []}, 422, "at least 1"),
        ({"batch": [{"lat": 1}]}, 422, "batch[0].lon"),
        ({"batch": [ROW | {"time": "noon"}]}, 422, "batch[0].time"),
        ({"batch": [ROW] * 1001}, 422, "at most 1,000 routes"),
        (
            {"batch": [ROW | {"time": f"2025-06-18T0{n}:00"} for n in range(5)], "cost": "time"},
            422,
            "4 different",
        ),
        pytest.param(b" " * (2**20 + 1), 413, "1,048,576 bytes", id="large"),
    ],
)
def test_a_bad_body_gets_a_4xx_that_names_the_cause(client, body, status, cause):
    answer = client.post("/recommend", **{"content" if isinstance(body, bytes) else "json": body})
    assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text


def test_a_body_of_undeclared_length_is_capped_too(serve, town):
    answer = serve(town, max_body_bytes=100).post("/recommend", content=iter([b" " * 60] * 2))
    assert answer.status_code == 413


ODD = [
    "0001-01-01",
    "9999-12-31T23:59",
    "1e-300",
    "1e11",
    "1-2",
    "time",
    "wait",
    "gpx",
    "round-robin",
    AT,
    "\0",
]
SCALARS = (
    st.sampled_from(ODD)
    | st.none()
    | st.booleans()
    | st.integers(-1, 6)
    | st.floats(-1e300, 1e300)
    | st.text()
)
VALUES = SCALARS | st.lists(SCALARS, max_size=2)


@settings(max_examples=250)
@given(
    st.dictionaries(
        st.sampled_from([*Options.__annotations__, "at", "time", "batch", "format"]), VALUES, max_size=2
    )
)
def test_no_request_is_a_server_error(client, options):
    for answer in (
        client.post("/recommend", json=ASK | options),
        client.get("/recommend", params=ASK | options),
    ):
        assert answer.status_code == 200 or (answer.status_code == 422 and answer.json()["detail"])


@pytest.mark.parametrize("time", ["0001-01-01", "0001-01-01T00:00+14:00", "1800-01-01", "9999-12-31T23:59"])
def test_no_time_is_a_server_error(client, time):
    for path, options in (("recommend", {}), ("recommend", {"cabs": 2}), ("map/route", {"slot": 30})):
        assert client.get(path, params={"at": AT, "time": time} | options).status_code in (200, 422)


def test_openapi_lists_every_option_and_its_example_works(client):
    document = client.get("/openapi.json").json()
    operations = document["paths"]["/recommend"]
    body = operations["post"]["requestBody"]["content"]["application/json"]
    parameters = operations["get"]["parameters"]
    assert (
        set(body["schema"]["properties"])
        >= {each["name"] for each in parameters}
        >= set(Options.__annotations__)
    )
    assert client.post("/recommend", json=body["example"]).json()[0]["routes"]
    answer = client.get(
        "/recommend", params={each["name"]: each["example"] for each in parameters if "example" in each}
    )
    assert {*answer.json(), "address"} == set(document["components"]["schemas"]["Answer"]["properties"])
    assert set(re.findall(r'"\$ref": "#/(?:components/schemas/)?(.*?)"', json.dumps(document))) <= set(
        document["components"]["schemas"]
    )


def test_the_command_serves_on_loopback_until_it_is_interrupted(town_file):
    command = [sys.executable, "-m", "msr_app", "serve", town_file, "--port", "0", "--max-cabs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
        try:
            url = next(found[0] for line in child.stderr if (found := re.search(r"http://\S+/", line)))
            assert url.startswith("http://127.0.0.1:")
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                assert client.get("/recommend", params=ASK).json()["routes"]
                assert client.get("/recommend", params=ASK | {"cabs": 3}).status_code == 422
        finally:
            child.send_signal(signal.SIGINT)
        assert (child.stderr.read(), child.wait()) == ("", 0)


def test_no_request_compiles_a_kernel(town_file):
    script = f"""
import msr_app
from numba.core.dispatcher import Dispatcher
model = msr_app.load_model({str(town_file)!r})
msr_app.create_app(model)
Dispatcher.compile = None
model.recommend({START}, stops="8-12", limit="5h", cost="time", to=1, each_length=True)
model.recommend({START}, cabs=3, strategy="round-robin", ties=True)
model.recommend_many([{START}] * 300, stops=3)
model.recommend_many([{START}] * 300)
model.cruise({START}, cabs=3, cost="time", heading=0, avoid="Market Road")
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_port_in_use_is_reported(msr, town_file):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = msr("serve", town_file, "--port", taken.getsockname()[1])
    assert (done.status, "in use. Choose another --host or --port" in done.err) == (2, True)


def test_a_missing_extra_is_reported(msr, town_file, monkeypatch):
    monkeypatch.setattr(factory, "find_spec", lambda _: None)
    done = msr("serve", town_file)
    assert (done.status, '".[serve]"' in done.err) == (2, True)


@pytest.mark.parametrize("wrong", [{"strategy": "random"}, {"threads": 0}, {"max_stops": 4}])
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(msr_app.MsrError, match=next(iter(wrong))):
        msr_app.ServiceSettings(**wrong)
