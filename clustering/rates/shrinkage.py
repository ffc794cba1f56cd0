"""Chances from counts, borrowing from a point's other hours and from the city where counts are thin."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from clustering.settings import PoolingSettings
from msr_core.arrays import Floats
from msr_core.slots import HOURS, SLOTS


class Basis(IntEnum):
    """The nearest data that a chance rests on. The numbers are part of the model format."""

    OWN_SLOT = 0
    OTHER_DAYS = 1
    OTHER_HOURS = 2
    CITY = 3


def _weights(settings: PoolingSettings) -> Floats:
    """How much each slot says about each other slot, [slot, slot], and 0 for itself."""
    weekend, hour = np.divmod(np.arange(SLOTS), HOURS)
    apart = np.abs(hour[:, None] - hour)
    weight = settings.next_hour_weight ** np.minimum(apart, HOURS - apart).astype(np.float64)
    weight *= np.where(weekend[:, None] == weekend, 1.0, settings.other_days_weight)
    return np.asarray(weight - np.eye(SLOTS))


def _ratio(found: Floats, expected: Floats, prior: Floats | float, strength: float) -> Floats:
    return (found + strength * prior) / (expected + strength)


def shrunk_ratio(found: Floats, expected: Floats, settings: PoolingSettings) -> Floats:
    """Fares found over fares expected, [slot, point].

    A slot's own ratio is shrunk toward that of the point's neighbouring slots, that toward the point's
    ratio over the whole week, and that toward 1.
    """
    weights = _weights(settings)
    week = _ratio(found.sum(axis=0), expected.sum(axis=0), 1.0, settings.city_fares)
    nearby = _ratio(weights @ found, weights @ expected, week, settings.week_fares)
    return _ratio(found, expected, nearby, settings.nearby_fares)


def shrunk_probabilities(hails: Floats, passes: Floats, settings: PoolingSettings) -> Floats:
    """The chance of a fare at one pass, [slot, point]."""
    overall = hails.sum() / max(passes.sum(), 1.0)
    city = overall * shrunk_ratio(
        hails.sum(axis=1, keepdims=True), overall * passes.sum(axis=1, keepdims=True), settings
    )
    return np.asarray(np.minimum(city * shrunk_ratio(hails, city * passes, settings), settings.max_chance))


def basis_of(passes: Floats) -> NDArray[np.uint8]:
    """The `Basis` of each chance, [slot, point]."""
    seen = passes > 0
    sources = [seen, np.roll(seen, HOURS, axis=0), np.broadcast_to(seen.any(axis=0), seen.shape)]
    nearest_first = [Basis.OWN_SLOT, Basis.OTHER_DAYS, Basis.OTHER_HOURS]
    return np.select(sources, nearest_first, Basis.CITY).astype(np.uint8)


def shrunk_arrivals(fares: Floats, hours_seen: Floats, settings: PoolingSettings) -> Floats:
    """Passengers a second, [slot, point], from the fares there and the hours of data in each slot."""
    city = fares.sum(axis=1, keepdims=True)
    city_per_s = np.full((SLOTS, 1), city.sum() / max(hours_seen.sum(), 1.0) / 3600)
    np.divide(city, 3600 * hours_seen[:, None], out=city_per_s, where=city > 0)
    share = (fares.sum(axis=0) + 0.5) / (city.sum() + 0.5 * fares.shape[1])
    return np.asarray(city_per_s * share * shrunk_ratio(fares, city * share, settings))
