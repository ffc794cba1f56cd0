import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import msr_app
from sample_data.paths import START, TIME

ASK = {"at": f"{START[0]},{START[1]}", "time": TIME}


def stops(client, **options):
    answer = client.get("/recommend", params=ASK | options)
    return [tuple(stop["id"] for stop in route["stops"]) for route in answer.json()["routes"]]


def one_fleet(town, cabs, strategy):
    routes = town.recommend(START, TIME, cabs=cabs, strategy=strategy).routes
    return [tuple(stop.id for stop in route.stops) for route in routes]


@contextmanager
def stuck_search(client, monkeypatch, **options):
    """Keep one request in its search for as long as the block lasts."""
    entered, released, search = threading.Event(), threading.Event(), msr_app.Model.recommend_many

    def stick(*arguments, **asked):
        if asked.get("stops") == "7":
            entered.set()
            released.wait(60)
        return search(*arguments, **asked)

    monkeypatch.setattr(msr_app.Model, "recommend_many", stick)
    with ThreadPoolExecutor(1) as pool:
        stuck = pool.submit(stops, client, stops="7", **options)
        try:
            assert entered.wait(60)
            yield
            assert not stuck.done()
        finally:
            released.set()
        assert len(stuck.result()[0]) == 7


def test_requests_with_a_strategy_are_one_fleet_and_plain_ones_are_not_in_it(serve, town):
    client = serve(town)
    best, sent = stops(client), []
    for _ in range(6):
        sent += stops(client, strategy="coordinated")
        assert stops(client) == stops(client, strategy="independent") == best
    assert sent == one_fleet(town, 6, "coordinated")
    assert len(set(sent)) > 1


def test_the_servers_strategy_is_the_default_and_is_forgotten_in_time(serve, town):
    client = serve(town, strategy="round-robin")
    expected = one_fleet(town, 4, "round-robin")
    assert stops(client) + stops(client, cabs=2) + stops(client) == expected
    assert stops(client, strategy="independent") == stops(client, time="2025-06-18T18:55") == expected[:1]


def test_requests_that_arrive_together_each_get_their_own_turn(serve, town):
    client = serve(town, strategy="round-robin", turn_s=60)
    with ThreadPoolExecutor(8) as pool:
        sent = [route for routes in pool.map(lambda _: stops(client), range(24)) for route in routes]
    assert sorted(sent) == sorted(one_fleet(town, 24, "round-robin"))


def test_a_look_at_the_map_sends_no_cab(serve, town):
    client = serve(town, strategy="round-robin")
    assert client.get("/map/route", params=ASK).json()["advice"]["routes"]
    assert stops(client) == one_fleet(town, 1, "round-robin")


def test_one_slow_search_stalls_no_other_request(serve, town, monkeypatch):
    client = serve(town, turn_s=0.05)
    with stuck_search(client, monkeypatch, strategy="coordinated"):
        assert client.get("/health").is_success
        assert stops(client) and stops(client, stops="3") and stops(client, strategy="coordinated")


def test_a_full_queue_is_refused_while_the_default_query_goes_on(serve, town, monkeypatch):
    client = serve(town, threads=1, max_waiting=1)
    with ThreadPoolExecutor(2) as pool:
        with stuck_search(client, monkeypatch):
            refused = threading.Event()
            asked = [pool.submit(client.get, "/recommend", params=ASK | {"stops": "3"}) for _ in range(2)]
            for each in asked:
                each.add_done_callback(lambda _: refused.set())
            assert refused.wait(60)
            assert stops(client)
        answers = sorted(
            (each.result().status_code, each.result().headers.get("retry-after")) for each in asked
        )
    assert answers == [(200, None), (503, "1")]


def test_a_search_gets_the_cap_as_its_budget_and_says_when_it_ran_out(serve, town):
    asked = ASK | {"stops": len(town.points()), "limit": "1km"}
    answer = serve(town, max_budget_s=1e-6, max_stops=100).get("/recommend", params=asked).json()
    (route,) = answer["routes"]
    assert (route["optimal"], route["lower_bound"] < route["cost"]) == (False, True)
    assert any("ran out of time" in warning for warning in answer["warnings"])
