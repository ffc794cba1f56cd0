"""Rates by hour of the week and point, shrunk from coarse to fine where the counts are thin.

Every step is a ratio of fares found to fares expected, with a gamma prior whose strength is in fares.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from clustering.discs import Discs
from clustering.rates.likeness import HOURS_APART
from clustering.settings import PoolingSettings
from msr_core.arrays import Floats

# The strength of the usual prior for a rate of which nothing is known.
_JEFFREYS = 0.5


class Estimate(NamedTuple):
    """By hour of the week and point."""

    rate: Floats
    evidence: Floats
    """The fares of a plain count that would be as precise."""


@dataclass(frozen=True, eq=False)
class Shrinkage:
    """What the hours and the points borrow from each other."""

    likeness: Floats
    hours_seen: Floats
    """How often the data holds each hour of the week."""
    settings: PoolingSettings

    def rates(
        self, points: Discs, found: Floats, exposure: Floats, point_fares: float = _JEFFREYS
    ) -> Estimate:
        """Fares for each unit of exposure. `point_fares` is the pull of the city on a point's whole week."""
        in_city, city_exposure = found.sum(axis=1, keepdims=True), exposure.sum(axis=1, keepdims=True)
        rate = self.city_rates(in_city, city_exposure)
        # What a day did to the whole city, as rain does, says nothing about one point.
        expected = exposure * rate * _ratio(in_city, rate * city_exposure, 1.0, self.settings.nearby_fares)
        week = _ratio(found.sum(axis=0), expected.sum(axis=0), 1.0, point_fares)
        found, expected = self._discounted(found, expected * week)
        around = np.exp(-cdist(points.xy, points.xy) / self.settings.district_m) - np.eye(len(points))
        district = _ratio(
            self.likeness @ found @ around,
            self.likeness @ expected @ around,
            1.0,
            self.settings.district_fares,
        )
        hour = self._hours(found, expected * district, self.likeness, self.settings.nearby_fares)
        return Estimate(rate * week * district * hour.rate, hour.evidence)

    def city_rates(self, found: Floats, exposure: Floats) -> Floats:
        """The overall rate, times a ratio for the hour of the clock, times one for the hour of the week."""
        rate = np.full(found.shape, found.sum() / max(exposure.sum(), 1e-9))
        counts = self._discounted(found, rate * exposure)
        nearby, same = self.settings.next_hour_weight**HOURS_APART, HOURS_APART == 0
        prior = _ratio(nearby @ counts[0], nearby @ counts[1], 1.0, self._week_fares)
        rate *= _ratio(same @ counts[0], same @ counts[1], prior, self.settings.city_hour_fares)
        # The city's counts are thick enough to borrow from the most alike hours alone.
        counts = self._discounted(found, rate * exposure)
        return np.asarray(rate * self._hours(*counts, self.likeness**2, self.settings.city_hour_fares).rate)

    def _hours(self, found: Floats, expected: Floats, likeness: Floats, own_fares: float) -> Estimate:
        """Each hour's ratio, shrunk toward that of the hours like it, and that toward 1."""
        others = likeness - np.eye(len(likeness))
        alike_fares = others @ found + self._week_fares
        alike = alike_fares / (others @ expected + self._week_fares)
        borrowed = own_fares / (expected * alike + own_fares)
        variance = 1 / (found + own_fares) + borrowed**2 / alike_fares
        return Estimate(_ratio(found, expected, alike, own_fares), 1 / variance)

    @property
    def _week_fares(self) -> float:
        """A pattern that only a day or two have shown may be theirs alone, so the pull against it is stronger."""
        days = ((HOURS_APART == 0) @ self.hours_seen).max()
        return float(self.settings.week_fares * (1 + self.settings.few_days / max(days, 1)))

    def _discounted(self, found: Floats, expected: Floats) -> tuple[Floats, Floats]:
        """The fares of one date rise and fall together, so that many of them are worth little more than a few."""
        worth = 1 / (1 + self.settings.day_variance * expected / np.maximum(self.hours_seen, 1)[:, None])
        return found * worth, expected * worth

    def probabilities(self, points: Discs, hails: Floats, passes: Floats) -> Estimate:
        """The probability of a fare at one pass."""
        mean, evidence = self.rates(points, hails, passes, self.settings.city_fares)
        # Routes seek out the highest figures, and so luck. A thin one is lowered to about its median.
        cautious = mean * np.exp(-1 / (3 * (evidence + 1)))
        return Estimate(np.minimum(cautious, self.settings.max_chance), evidence)

    def arrivals_per_s(self, points: Discs, fares: Floats) -> Floats:
        """Passengers a second. Points differ far too much in size for the city to say anything about one."""
        return self.rates(points, fares, np.broadcast_to(3600 * self.hours_seen[:, None], fares.shape)).rate


def _ratio(found: Floats, expected: Floats, prior: Floats | float, strength: float) -> Floats:
    return (found + strength * prior) / (expected + strength)
