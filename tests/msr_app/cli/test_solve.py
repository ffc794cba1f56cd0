import io
import json
import sys

import numpy as np
import pytest

EXAMPLE = {
    "probabilities": [0.5, 0.3, 0.8],
    "matrix": [[0, 5, 9], [5, 0, 1], [9, 1, 0]],
    "start": [2, 4, 9],
    "limit": 10,
    "min_stops": 2,
    "max_stops": 2,
}


def scattered(points, **rules):
    places = np.random.default_rng(0).uniform(0, 1000, (points + 1, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    problem = {"matrix": distances[1:, 1:].tolist(), "start": distances[0, 1:].tolist(), "limit": 1e6}
    return {"probabilities": [0.01] * points, **problem, **rules}


@pytest.fixture
def solve(msr, tmp_path):
    def run(content, *options):
        path = tmp_path / "problem.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return msr("solve", path, *options)

    return run


@pytest.mark.parametrize("options", [(), ("--method", "growth"), ("--method", "search", "--format", "json")])
def test_a_problem_gets_one_object(solve, options):
    outcome, cost = solve(EXAMPLE, *options), pytest.approx(5.4)
    assert (outcome.status, outcome.err) == (0, "")
    assert json.loads(outcome.out) == {
        "cost": cost,
        "stops": [1, 2],
        "ties": [[1, 2]],
        "optimal": True,
        "lower_bound": cost,
    }


def test_a_list_gets_a_list_in_order(solve):
    answers = json.loads(solve([EXAMPLE, EXAMPLE | {"destination": 1}]).out)
    assert [answer["stops"] for answer in answers] == [[1, 2], [0, 1]]
    assert json.loads(solve([]).out) == []


def test_cabs_and_lengths_are_added_to_the_answer(solve):
    problem = EXAMPLE | {"min_stops": 1}
    assert [each["stops"] for each in json.loads(solve(problem, "--each-length").out)["lengths"]] == [
        [0],
        [1, 2],
    ]
    answer = json.loads(solve(problem, "--each-length", "--cabs", 2).out)
    assert [each["stops"] for each in answer["cabs"]] == [[1, 2], [0, 1]]
    assert [each["stops"] for each in answer["lengths"][0]["cabs"]] == [[0], [1]]


def test_text_shows_the_route_its_cost_and_its_ties(solve):
    tied = {"probabilities": [0.5, 0.5], "matrix": [[0, 2], [2, 0]], "start": [2, 2], "limit": 16}
    assert solve([EXAMPLE, tied], "--format", "text").out.splitlines() == [
        "Problem 1 of 2: 1 -> 2, expected cost 5.4 (optimal)",
        "Problem 2 of 2: 0 -> 1, expected cost 6 (optimal)",
        "  tied: 1 -> 0",
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(solve, encoding):
    assert solve(json.dumps(EXAMPLE).encode(encoding)).out == solve(EXAMPLE).out


def test_a_dash_reads_standard_input(msr, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(EXAMPLE).encode())))
    assert json.loads(msr("solve", "-").out)["stops"] == [1, 2]


def test_a_spent_budget_gives_a_route_a_bound_and_a_warning(solve):
    outcome = solve(scattered(60, min_stops=60), "--budget", "0.05s")
    answer = json.loads(outcome.out)
    assert outcome.status == 0 and "Raise --budget" in outcome.err
    assert not answer["optimal"] and 0 < answer["lower_bound"] < answer["cost"]
    assert sorted(answer["stops"]) == list(range(60))


def test_a_spent_budget_still_gives_every_length_and_cab_a_route(solve):
    outcome = solve(scattered(150), "--budget", "0.01s", "--each-length", "--cabs", "2")
    lengths = json.loads(outcome.out)["lengths"]
    assert outcome.status == 0 and "Raise --budget" in outcome.err
    counts = [[len(set(cab["stops"])) for cab in each["cabs"]] for each in lengths]
    assert counts == [[stops, stops] for stops in range(1, 151)]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (b"", (), "is not JSON"),
        (b'{"limit": 10,}', (), "line 1 column"),
        (b"\xff\x00\xfe", (), "is not JSON"),
        (b"[" * 100_000, (), "is not JSON"),
        (b'{"limit": 1, "limit": 2}', (), "'limit' twice"),
        (b"7", (), "Give an object with probabilities"),
        (EXAMPLE | {"start": [2, float("nan"), 9]}, (), "start[1] is nan"),
        ([EXAMPLE, EXAMPLE | {"min_stops": 3}], (), "Problem 2 of 2: min_stops (3) is above"),
        (scattered(60), ("--method", "growth"), "GB"),
        (scattered(60), ("--each-length", "--cabs", "10000"), "--each-length with --cabs 10000 would print"),
        (EXAMPLE, ("--budget", "soon"), "--budget"),
        (EXAMPLE, ("--cabs", "0"), "--cabs"),
        (EXAMPLE, ("--method", "quick"), "--method"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_gets_one_message_and_no_result(solve, content, options, message):
    outcome = solve(content, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_missing_file_is_named(msr, tmp_path):
    outcome = msr("solve", tmp_path / "none.json")
    assert outcome.status == 2 and "none.json" in outcome.err
