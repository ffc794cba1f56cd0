import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from routing.engine.problem import Problem, Wait, route_cost


def _every_route(problem):
    return {
        stops: route_cost(problem, stops)
        for length in range(problem.min_stops, problem.max_stops + 1)
        for stops in itertools.permutations(range(len(problem.start)), length)
        if problem.destination in (None, stops[-1])
    }


def _awkward(seed, most_points=6):
    """A small problem that mixes what trips a pruning rule: ties, certainties, short limits, no geometry."""
    rng = np.random.default_rng(seed)
    points = int(rng.integers(1, most_points + 1))

    def drawn():
        kinds = [
            rng.uniform(0.02, 0.9, points),
            rng.uniform(0.001, 0.1, points),
            rng.choice([0.25, 0.5], points),
            rng.choice([0, 0.3, 0.5, 1], points),
        ]
        return kinds[rng.integers(len(kinds))]

    places = rng.uniform(0, 4, (points + 1, 2))
    distances = [
        np.linalg.norm(places[:, None] - places, axis=2),
        rng.exponential(2, (points + 1, points + 1)),
        rng.integers(0, 3, (points + 1, points + 1)),
    ][rng.integers(3)]
    least = int(rng.integers(1, points + 1)) if rng.random() < 0.6 else 1
    return Problem(
        drawn(),
        distances[1:, 1:],
        distances[0, 1:] + rng.choice([0, 0, 0, 20]),
        rng.choice([0, 1, 3, 8, 16, 1000]),
        least,
        int(rng.integers(least, points + 1)),
        int(rng.integers(points)) if rng.random() < 0.3 else None,
        Wait(rng.choice([0, 1, 5]), drawn()) if rng.random() < 0.4 else None,
    )


def _town(seed, points, *, probabilities=(0.03, 0.45), limit=10_000, **rules):
    """Points in a town a few kilometres across, with one-way detours."""
    rng = np.random.default_rng(seed)
    places = rng.normal(0, 1200, (points + 1, 2))
    distances = np.abs(places[:, None] - places).sum(axis=2) * rng.uniform(1, 1.3, (points + 1, points + 1))
    return Problem(rng.uniform(*probabilities, points), distances[1:, 1:], distances[0, 1:], limit, **rules)


@pytest.fixture(scope="session")
def make():
    """Makers of seeded problems."""
    return SimpleNamespace(awkward=_awkward, town=_town)


@pytest.fixture(scope="session")
def every_route():
    """Brute force: the cost of each route that a problem allows."""
    return _every_route
