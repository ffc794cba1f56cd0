"""Ratios of hails to expected hails, shrunk toward 1 as strongly as cross-validation finds best.

The data comes in two folds. Three fits are carried along: one to each fold, and one to both. The first two
choose each strength by how well they predict the other fold, and the third is the result.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from msr_core.arrays import Floats, Ints

Table = NDArray[np.floating[Any]]

FOLDS = 2
FITS = FOLDS + 1

# In hails. The first leaves a level out.
_STRENGTHS = (1e9, *(2.0**power for power in range(9, -2, -1)))
# A gain in log-likelihood this small is often luck.
_CHANCE_GAIN = 2.0


@dataclass(eq=False)
class Shrinkage:
    """A product of ratios over some hours and places, to which each level adds a finer one.

    A level takes the strongest shrinkage that predicts about as well as any.
    """

    found: Table
    """[fold, hour, place]."""
    expected: Table
    """[fit, fold, hour, place], by the ratios so far."""

    def __post_init__(self) -> None:
        # The tables by hour are the peak of a build's memory.
        self.found, self.expected = (
            each.astype(np.float32, copy=False) for each in (self.found, self.expected)
        )
        self.ratio = np.ones_like(self.expected[:, 0])

    def refine(self, group: Ints | None = None, likeness: Floats | None = None) -> None:
        """Add a ratio for each place or `group` of places. An hour borrows from others by their `likeness`."""
        found, expected = self.found, self.expected
        if group is not None:
            group = np.unique(group, return_inverse=True)[1]
            members = csr_array((np.ones(len(group), np.float32), (np.arange(len(group)), group)))
            found, expected = (
                np.reshape(
                    [table @ members for table in each.reshape(-1, *each.shape[-2:])], (*each.shape[:-1], -1)
                )
                for each in (found, expected)
            )
        own_found = np.stack([*found, found.sum(axis=0)])
        own_expected = np.stack([expected[0, 0], expected[1, 1], expected[2].sum(axis=0)])
        if likeness is not None:
            own_found, own_expected = (
                likeness.astype(np.float32) @ each for each in (own_found, own_expected)
            )
        fit = sum(
            _log_likelihoods(own_found[fold], own_expected[fold], found[1 - fold], expected[fold, 1 - fold])
            for fold in range(FOLDS)
        )
        strength = _STRENGTHS[np.argmax(fit >= np.max(fit) - _CHANCE_GAIN)]
        ratio = (own_found + strength) / (own_expected + strength)
        ratio = ratio if group is None else ratio[..., group]
        self.ratio *= ratio
        self.expected *= ratio[:, None]


def _log_likelihoods(found: Table, expected: Table, unseen_found: Table, unseen_expected: Table) -> Floats:
    """By strength: of the unseen counts, taken to be Poisson."""
    tested = np.flatnonzero(unseen_expected)
    found, expected, unseen_found, unseen_expected = (
        each.take(tested) for each in (found, expected, unseen_found, unseen_expected)
    )
    ratios = ((found + strength) / (expected + strength) for strength in _STRENGTHS)
    return np.array(
        [(unseen_found * np.log(ratio) - unseen_expected * (ratio - 1)).sum(dtype=float) for ratio in ratios]
    )
