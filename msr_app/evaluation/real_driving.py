"""What drivers really drove from the starts.

A search that breaks off without a fare, at the end of a shift or a silence, says only that the cab drove at
least so far. The Kaplan-Meier estimate allows for that.
"""

import numpy as np
import pandas as pd

from msr_app.evaluation.resampling import interval
from msr_app.evaluation.scores import DriverScore
from msr_core.arrays import Bools, Floats


def _still_vacant(amount: Floats, ended: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """The amounts in order after a 0, and the share of searches that go on beyond each."""
    order = np.lexsort((~ended, amount))
    weights = weights[order]
    going = np.cumsum(weights[::-1])[::-1]
    ending = np.divide(weights * ended[order], going, out=np.zeros(len(going)), where=going > 0)
    return np.append(0.0, amount[order]), np.append(1.0, np.cumprod(1 - ending))


def mean_up_to(limit: float, amount: Floats, ended: Bools, weights: Floats | None = None) -> float:
    """The mean of the amounts, each cut off at `limit`, where those that have not `ended` are lower bounds."""
    steps, going = _still_vacant(amount, ended, np.ones(len(amount)) if weights is None else weights)
    return float(going @ np.diff(np.minimum(steps, limit), append=limit))


def score_drivers(starts: pd.DataFrame, route_m: Floats, limit_m: float, resamples: Floats) -> DriverScore:
    """`route_m` is the length of the optimal route from each start, and `resamples` the weights of the days."""
    metres, seconds, found = (starts[name].to_numpy() for name in ("vacant_m", "vacant_s", "found_fare"))
    steps, going = _still_vacant(metres, found, np.ones(len(starts)))
    fare_within = 1 - going[np.searchsorted(steps, np.append(route_m, limit_m), side="right") - 1]
    seconds = seconds * limit_m / np.maximum(metres, limit_m)
    by_start = resamples[:, starts["day"].to_numpy()]
    return DriverScore(
        empty_m=mean_up_to(limit_m, metres, found),
        empty_s=mean_up_to(float(seconds.max()), seconds, found | (metres >= limit_m)),
        pickup_probability=float(fare_within[-1]),
        probability_within_route=float(fare_within[:-1].mean()),
        interval_m=interval(
            np.array([mean_up_to(limit_m, metres, found, each) for each in by_start if each.any()])
        ),
    )
