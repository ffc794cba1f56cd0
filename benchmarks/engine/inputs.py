"""Problems for the engine's benchmarks: seeded synthetic ones, and real ones from a model."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

import msr_app
from msr_core.arrays import Floats
from routing.engine.problem import Rules, make_rules

SIDE_M = 10_000.0


@dataclass(frozen=True)
class Workload:
    """One set of points, and many cabs."""

    rules: Rules
    starts: Floats


def synthetic(
    points: int, *, limit: float, probabilities: tuple[float, float] = (0, 1), cabs: int = 1000, seed: int = 0
) -> Workload:
    """As in the paper: points, probabilities and cabs uniform in a square, with straight-line distances."""
    rng = np.random.default_rng(seed)
    places, probabilities = rng.uniform(0, SIDE_M, (points, 2)), rng.uniform(*probabilities, points)
    starts = np.linalg.norm(rng.uniform(0, SIDE_M, (cabs, 1, 2)) - places, axis=2)
    return Workload(
        make_rules(probabilities, np.linalg.norm(places[:, None] - places, axis=2), limit), starts
    )


def with_stops(rules: Rules, least: int, most: int) -> Rules:
    """The same points, with another range of stops."""
    return rules._replace(min_stops=least, max_stops=most)


def real(dataset: msr_app.Dataset, model: msr_app.Model, time: str, cabs: int) -> Workload:
    """The default query at that time, for cabs at real drop-offs of that hour of the day."""
    dropoffs = dataset.read("dropoffs", columns=["time", "lat", "lon"])
    dropoffs = dropoffs[dropoffs["time"].dt.tz_convert(dataset.tz).dt.hour == model.local_time(time).hour]
    problems: list[msr_app.Problem] = []
    for lat, lon in dropoffs.sample(frac=1, random_state=0)[["lat", "lon"]].to_numpy():
        # Some fares end beyond the map.
        with suppress(msr_app.MsrError):
            problems.append(model.problem((lat, lon), time))
        if len(problems) == cabs:
            break
    return Workload(problems[0].rules(), np.array([problem.start for problem in problems]))
