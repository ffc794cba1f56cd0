"""How far to trust a block that few cabs pass.

Such blocks show many fares a pass, partly by luck and partly since cabs go there only when called, and a
planner seeks them out. So a block with n passes is marked down by n / (n + k). To choose k, the best-looking
streets of each district are picked by one fold of the data, and paid what they gave in the other.
"""

import numpy as np
from scipy.spatial import KDTree

from clustering.blocks.rates import trust
from clustering.blocks.settings import BlockSettings
from msr_core.arrays import Floats, Ints

# In passes.
_CAUTIONS = 2.0 ** np.arange(0, 8.5, 0.5)
# Of cautions that pay within this share of the best, the greatest is taken, since the pay is noisy.
_AS_GOOD = 0.02


def hedged(hazard: Floats, passes: Floats, length_m: Floats, xy: Floats, settings: BlockSettings) -> Floats:
    """Each block's hazard, mixed with that of the streets around it, to one of which its fares may belong."""
    used = np.flatnonzero(hazard * passes)
    tree, reach_m, mixed = KDTree(xy[used]), settings.hedge_reach_m, hazard.copy()
    pairs = tree.sparse_distance_matrix(tree, 2.5 * reach_m, output_type="ndarray")
    other = used[pairs["j"]]
    weight = passes[other] * np.exp(-0.5 * (pairs["v"] / max(reach_m, 1)) ** 2)
    found, driven_m = (
        np.bincount(pairs["i"], weight * each[other], len(used)) for each in (hazard, length_m)
    )
    mixed[used] += min(settings.hedge_share, 1) * (length_m[used] * found / driven_m - hazard[used])
    return mixed


def choose_caution(
    hazard: Floats, passes: Floats, hails: Floats, length_m: Floats, district: Ints, picked_m: float
) -> tuple[float, float]:
    """The k that promises what the best picks pay, and the k that makes those picks.

    `passes` and `hails` are [fold, block], and `hazard` is the fit to each fold.
    """
    # What one more cab would have had if no more passengers had come, so that a call cannot vouch for itself.
    paid = (hails / (passes + 1))[::-1]
    weight = np.bincount(district, hails.sum(axis=0))[district]

    def picks(caution: float) -> Floats:
        merit = hazard * trust(passes, caution) / length_m
        return np.stack([_best_streets(each, length_m, district, picked_m) for each in merit]) * weight

    pay = np.array([(picks(caution) * paid).sum() for caution in _CAUTIONS])
    best = np.flatnonzero(pay >= (1 - _AS_GOOD) * pay.max())[-1] if pay.any() else 0
    picked = picks(_CAUTIONS[best]) * hazard
    misses = [abs((picked * trust(passes, caution)).sum() - pay[best]) for caution in _CAUTIONS]
    return float(_CAUTIONS[np.argmin(misses)]), float(_CAUTIONS[best])


def _best_streets(merit: Floats, length_m: Floats, district: Ints, picked_m: float) -> Floats:
    """By block: how much of it is among the best `picked_m` of its district."""
    order = np.lexsort((-merit, district))
    before_m = np.cumsum(length_m[order]) - length_m[order]
    before_m -= before_m[np.searchsorted(district[order], district[order])]
    picked = np.empty(len(order))
    picked[order] = np.clip((picked_m - before_m) / length_m[order], 0, 1)
    return picked
