import numpy as np
import pytest

from msr_app.evaluation.points.calibration import calibrate, slot_tables
from msr_app.evaluation.points.observing import PointCounts
from msr_app.evaluation.points.rules import GREEDY, Driven, greedy_routes
from msr_app.evaluation.points.scoring import expect
from msr_app.recommendation.query import make_query


def test_calibration_of_a_worked_example():
    fit = calibrate(np.array([[0.1, 0.5, 0.9]]), np.array([[300.0, 100, 0]]), np.array([[30.0, 40, 0]]), 0.5)
    assert (fit.passes, fit.predicted, fit.observed, fit.error) == pytest.approx((400, 0.2, 0.175, 0.025))
    assert fit.brier_skill == pytest.approx(1 - (27 + 25) / 400 / (0.175 * 0.825))
    assert [each.observed for each in fit.bins] == [0.1, 0.4]


def test_true_chances_err_by_the_sampling_error():
    random = np.random.default_rng(0)
    chances, passes = random.uniform(0.02, 0.5, (48, 200)), random.integers(1, 60, (48, 200))
    fit = calibrate(chances, passes, random.binomial(passes, chances), 1)
    assert fit.error == pytest.approx(fit.sampling_error, rel=0.03)


def test_a_route_is_scored_by_the_papers_formula():
    driven = Driven(
        np.array([[0, 1, -1]]), np.array([[2.0, 7, 7]]), np.array([[4.0, 9, 9]]), np.zeros((1, 3))
    )
    metres, seconds, probability = expect(driven, np.array([[0.5, 0.3, 0]]), 10, 2)
    assert (metres[0], seconds[0], probability[0]) == pytest.approx((5.55, 2 + 1.35 + 0.35 * 15, 0.65))


@pytest.mark.parametrize(
    ("rule", "stops"), [("nearest", [0, 1, 2]), ("likeliest", [2, 1, -1]), ("chance-per-metre", [1, 0, 2])]
)
def test_greedy_rules_keep_to_their_rule_and_to_the_limit(town, rule, stops):
    along, chances = np.array([100.0, 200, 900, 5000]), np.array([0.1, 0.3, 0.4, 0.9])
    query = make_query(town, {"stops": "1-3", "limit": 1650})
    assert greedy_routes(
        GREEDY[rule], chances, np.abs(along - along[:, None]), along[None], query
    ).tolist() == [stops]


def test_a_slot_with_no_pass_is_scored_with_the_points_other_slots():
    passes = np.zeros((1, 168, 1))
    passes[0, [8, 24 + 9]] = 10
    probabilities = PointCounts(passes, passes * (np.arange(168) == 8)[:, None] / 2).probabilities()
    assert probabilities[0, [8, 9, 10], 0].tolist() == [0.5, 0, 0.25]


def test_a_slots_prediction_is_that_of_the_hours_in_which_the_cabs_passed():
    passes, probability = np.zeros((1, 168, 1)), np.zeros((168, 1))
    passes[0, [8, 24 + 8], 0], probability[[8, 24 + 8, 48 + 8], 0] = (30, 10), (0.1, 0.5, 0.9)
    assert slot_tables(PointCounts(passes, passes), probability).predicted[8, 0] == pytest.approx(0.2)
