"""A check that needs no judge: did real cabs that happened to drive as advised find a fare sooner?

A short search is bound to stay near any route from its start, so whole searches cannot be compared. Only cabs
that were still empty after their opening are, by how they drove until then and by what they drove afterwards.
"""

import numpy as np
import pandas as pd

from msr_app.evaluation.groups import interval, row_weights, saving
from msr_app.evaluation.real_driving import mean_up_to
from msr_app.evaluation.scores import FollowingCheck
from msr_app.evaluation.streets.searches import OPENING_M
from msr_core.arrays import Floats, Ints, sums_before
from routing.cruising.scoring import Walks

# A cab followed the advice if it shared this much of its opening, after the block that it had to finish.
_FOLLOWED = 0.5
# With fewer cabs on either side, the difference is mostly luck.
_LEAST_SEARCHES = 30
_PROMISE_BANDS = 4


def shared_share(
    starts: pd.DataFrame, openings: pd.DataFrame, advised: Walks, length_m: Floats, block: Ints
) -> Floats:
    """By start: the share of the real opening that lies on the advised one. NaN unless all of it is known."""
    walk = np.repeat(np.arange(len(advised)), np.diff(advised.first))
    early = sums_before(advised.share * length_m[advised.edge], advised.first[walk]) < OPENING_M
    openings = openings[openings.index.isin(starts.index)]
    search, edge, metres = (
        starts.index.get_indexer(openings.index),
        *(openings[name].to_numpy() for name in openings),
    )
    chosen = block[edge] != block[starts["edge"].to_numpy()[search]]
    shared = np.isin(search * len(block) + edge, (walk * len(block) + advised.edge)[early])
    known_m, chosen_m, shared_m = (
        np.bincount(search, metres * each, len(starts)) for each in (1, chosen, chosen & shared)
    )
    return np.asarray(shared_m / np.where((known_m > OPENING_M - 1) & (chosen_m > 0), chosen_m, np.nan))


def kinds_of_start(xy: Floats, promised: Floats) -> Ints:
    """The same number for starts that lie together and are promised about the same, which covers hour and heading."""
    band = np.argsort(np.argsort(promised, kind="stable")) * _PROMISE_BANDS // len(promised)
    return np.unique(np.column_stack([xy // OPENING_M, band]), axis=0, return_inverse=True)[1].reshape(-1)


def check_following(
    starts: pd.DataFrame, shared: Floats, kind: Ints, limit_m: float, groups: int
) -> FollowingCheck | None:
    """Compare within each `kind` of start. None where too few cabs drove as advised, or otherwise."""
    rest_m, followed = starts["road_m"].to_numpy() - OPENING_M, shared >= _FOLLOWED
    sides = np.stack([followed, shared < _FOLLOWED]) & (rest_m > 0)
    sizes = np.stack([np.bincount(kind, side) for side in sides])[:, kind]
    sides &= sizes.all(axis=0)
    if sides.sum(axis=1).min() < _LEAST_SEARCHES or limit_m <= OPENING_M:
        return None
    # Weighted by the size of the other side, both sides hold the same mix of starts.
    balance = sides * sizes[::-1] / np.maximum(sizes.sum(axis=0), 1)
    weights = row_weights(starts["group"].to_numpy(), groups)
    advised_m, other_m = (
        mean_up_to(limit_m - OPENING_M, rest_m.clip(0), starts["found_fare"].to_numpy(), weights * side)
        for side in balance
    )
    return FollowingCheck(
        opening_m=OPENING_M,
        followers=int(sides[0].sum()),
        others=int(sides[1].sum()),
        followers_m=float(advised_m[0]),
        others_m=float(other_m[0]),
        saving=float(saving(advised_m, other_m)[0]),
        saving_interval=interval(saving(advised_m, other_m)),
    )
