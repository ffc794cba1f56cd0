"""What drivers really drove from the starts.

A search that breaks off without a fare, at the end of a shift or a silence, says only that the cab drove at
least so far. The Kaplan-Meier estimate allows for that.
"""

import numpy as np

from msr_core.arrays import Bools, Floats


def _still_vacant(amount: Floats, ended: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """The amounts in order after a 0, and the share of searches that go on beyond each."""
    order = np.lexsort((~ended, amount))
    weights = weights[..., order]
    going = np.cumsum(weights[..., ::-1], axis=-1)[..., ::-1]
    ending = np.divide(weights * ended[order], going, out=np.zeros(going.shape), where=going != 0)
    return np.append(0.0, amount[order]), np.insert(np.cumprod(1 - ending, axis=-1), 0, 1.0, axis=-1)


def mean_up_to(limit: float, amount: Floats, ended: Bools, weights: Floats | None = None) -> Floats:
    """The mean of the amounts, each cut off at `limit`, where those that have not `ended` are lower bounds.

    There is one mean for each row of `weights`.
    """
    steps, going = _still_vacant(amount, ended, np.ones(len(amount)) if weights is None else weights)
    return going @ np.diff(np.minimum(steps, limit), append=limit)


def share_within(limits: Floats | float, amount: Floats, ended: Bools) -> float:
    """The share of the searches that end within a limit, or its mean over several."""
    steps, going = _still_vacant(amount, ended, np.ones(len(amount)))
    return float(np.mean(1 - going[np.searchsorted(steps, limits, side="right") - 1]))
