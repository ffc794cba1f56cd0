import math

import numpy as np
import pandas as pd
import pytest

from msr_core.errors import MsrError
from routing.engine.candidates import costs_from
from routing.engine.errors import EngineError
from routing.engine.problem import Problem, Wait, parse_problem, route_cost

EXAMPLE = {
    "probabilities": [0.5, 0.3, 0.8],
    "matrix": [[0, 5, 9], [5, 0, 1], [9, 1, 0]],
    "start": [2, 4, 9],
    "limit": 10,
}


def test_the_papers_two_routes_cost_what_it_says():
    problem = parse_problem(EXAMPLE)
    assert route_cost(problem, [0, 1]) == pytest.approx(5.55)
    assert route_cost(problem, [1, 2]) == pytest.approx(5.4)


def test_waiting_adds_a_last_probability_at_the_last_stop():
    problem = parse_problem(EXAMPLE | {"wait": {"time": 3, "probabilities": [0.2, 0.6, 0.1]}})
    assert route_cost(problem, [0, 1]) == pytest.approx(2 * 0.5 + 7 * 0.15 + 0.35 * (0.6 * 10 + 0.4 * 10))
    assert route_cost(problem, [1, 2]) == pytest.approx(4 * 0.3 + 5 * 0.56 + 0.14 * (0.1 * 8 + 0.9 * 10))


def test_the_backward_recursion_gives_the_cost_of_the_definition(make, every_route):
    for seed in range(100):
        problem = make.awkward(seed, 5)
        costs = every_route(problem)
        routes = np.array([stops + (-1,) * (5 - len(stops)) for stops in costs], np.int32)
        assert costs_from(problem.rules(), routes, problem.start) == pytest.approx(list(costs.values()))


@pytest.mark.parametrize("stops", [[], [0, 0], [3], [-1], [0.5]])
def test_only_a_route_has_a_cost(stops):
    with pytest.raises(EngineError):
        route_cost(parse_problem(EXAMPLE), stops)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"probabilities": [0.5, math.nan, 0.8]}, r"probabilities\[1\] is nan"),
        ({"probabilities": np.array([0.5, 0.3, math.nan])}, r"probabilities\[2\] is nan"),
        ({"probabilities": [0.5, 1.5, 0.8]}, r"probabilities\[1\] is 1.5. Give a probability from 0 to 1"),
        ({"probabilities": [-0.1, 0.3, 0.8]}, r"probabilities\[0\] is -0.1"),
        ({"probabilities": [0.5, True, 0.8]}, r"probabilities\[1\] is True, not a number"),
        ({"probabilities": np.ones(3, bool)}, r"probabilities\[0\] is True, not a number"),
        ({"probabilities": [0.5, "0.3", 0.8]}, r"probabilities\[1\] is '0.3', not a number"),
        ({"probabilities": [0.5, None, 0.8]}, r"probabilities\[1\] is None"),
        ({"probabilities": [[0.5], [0.3], [0.8]]}, r"probabilities\[0\] is \[0.5\]"),
        ({"probabilities": "0.5"}, "not a list"),
        ({"probabilities": []}, "at least one point"),
        ({"matrix": [[0, 5, 9], [5, 0], [9, 1, 0]]}, r"matrix\[1\] has length 2"),
        ({"matrix": [[0, 5, 9], [5, 0, 1]]}, "matrix has length 2"),
        ({"matrix": np.ones((3, 4))}, r"matrix\[0\] has length 4"),
        ({"matrix": [0, 5, 9]}, r"matrix\[0\] is 0, not a list"),
        ({"matrix": [[0, 5, 9], [5, 0, -1], [9, 1, 0]]}, r"matrix\[1\]\[2\] is -1"),
        ({"matrix": np.full((3, 3), np.inf)}, r"matrix\[0\]\[0\] is inf"),
        ({"start": [2, 4]}, "start has length 2, but there are 3 points"),
        ({"start": [2, 4, 10**400]}, r"start\[2\] is 1000"),
        ({"start": 0}, "start is 0, not a list"),
        ({"limit": -1}, "limit is -1"),
        ({"limit": math.inf}, "limit is inf"),
        ({"limit": "10km"}, "limit is '10km', not a number"),
        ({"limit": None}, "lacks limit"),
        ({"min_stops": 0}, "min_stops is 0"),
        ({"min_stops": 4}, "only 3 points"),
        ({"min_stops": 3, "max_stops": 2}, "above max_stops"),
        ({"max_stops": 1.5}, "max_stops is 1.5"),
        ({"max_stops": math.nan}, "max_stops is nan"),
        ({"max_stops": True}, "max_stops is True"),
        ({"destination": 3}, "from 0 to 2"),
        ({"destination": -1}, "destination is -1"),
        ({"destination": "2"}, "destination is '2'"),
        ({"wait": 3}, "wait is 3"),
        ({"wait": {"time": 3}}, "wait lacks probabilities"),
        ({"wait": {"time": -3, "probabilities": [0, 0, 0]}}, "wait.time is -3"),
        ({"wait": {"time": 3, "probabilities": [0, 2, 0]}}, r"wait.probabilities\[1\] is 2"),
        ({"wait": {"time": 3, "probabilities": [0]}}, "wait.probabilities has length 1"),
        ({"maxstops": 2}, "Did you mean 'max_stops'"),
        ({"colour": 2}, "unknown key 'colour'. Its keys are"),
    ],
)
def test_a_fault_is_named(change, message):
    with pytest.raises(EngineError, match=message):
        parse_problem(EXAMPLE | change)


@pytest.mark.parametrize(
    ("make_it", "kind", "message"),
    [
        (lambda: Problem([0.5]), TypeError, "missing .*'matrix'"),
        (lambda: Problem(**EXAMPLE, stops=2), TypeError, "no option 'stops'. Did you mean"),
        (lambda: Wait(3), TypeError, "missing .*'probabilities'"),
        (lambda: Wait("3 min", [0.5]), ValueError, "wait.time is '3 min'"),
        (lambda: Wait(3, 0.5), ValueError, "wait.probabilities is 0.5"),
    ],
)
def test_a_constructor_raises_msr_errors_of_the_builtin_kind(make_it, kind, message):
    with pytest.raises(MsrError, match=message) as raised:
        make_it()
    assert isinstance(raised.value, kind)


def test_rules_and_a_start_give_the_problem_back(make, every_route):
    for seed in range(40):
        problem = make.awkward(seed, 4)
        assert every_route(Problem.from_rules(problem.rules(), problem.start)) == every_route(problem)


def test_the_range_defaults_to_every_length_and_ends_at_the_number_of_points():
    for change in ({}, {"min_stops": None, "max_stops": None}, {"min_stops": 1.0, "max_stops": 99}):
        assert parse_problem(EXAMPLE | change).rules().lengths == range(1, 4)


def test_tables_and_arrays_of_any_numeric_type_are_taken():
    problem = parse_problem(
        {
            "probabilities": pd.Series(EXAMPLE["probabilities"], index=[7, 8, 9]),
            "matrix": pd.DataFrame(EXAMPLE["matrix"]),
            "start": (np.uint8(2), np.float32(4), 9),
            "limit": np.float32(10),
            "destination": np.int16(2),
        }
    )
    assert route_cost(problem, np.array([1, 2])) == pytest.approx(5.4)
