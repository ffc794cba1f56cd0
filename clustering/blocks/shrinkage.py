"""Ratios of hails to expected hails, shrunk toward 1 as strongly as cross-validation finds best.

The data comes in two folds. Three fits are carried along: one to each fold, and one to both. The first two
choose each strength by how well they predict the other fold, and the third is the result.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from msr_core.arrays import Floats, Ints

FOLDS = 2
FITS = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])
"""[fit, fold]: the folds that each fit learns from."""

# In hails. The first leaves a level out.
_STRENGTHS = (1e9, *2.0 ** np.arange(9, -2, -1))
# A gain in log-likelihood this small is often luck.
_CHANCE_GAIN = 2.0


@dataclass(eq=False)
class Shrinkage:
    """A product of ratios over some hours and places, to which each level adds a finer one."""

    found: Floats
    """[fold, hour, place]."""
    expected: Floats
    """[fit, fold, hour, place], by the ratios so far."""

    def __post_init__(self) -> None:
        self.ratio = np.ones_like(self.expected[:, 0])

    def refine(self, group: Ints, likeness: Floats | None = None) -> None:
        """Add a ratio for each `group` of places, in which an hour borrows from others by their `likeness`."""
        group = np.unique(group, return_inverse=True)[1]
        members = csr_array((np.ones(len(group)), (np.arange(len(group)), group)))
        found, expected = (
            (each.reshape(-1, len(group)) @ members).reshape(*each.shape[:-1], -1)
            for each in (self.found, self.expected)
        )
        own_found, own_expected = np.tensordot(FITS, found, 1), np.einsum("fo,fohp->fhp", FITS, expected)
        if likeness is not None:
            own_found, own_expected = likeness @ own_found, likeness @ own_expected
        strength = _best_strength(own_found[:2], own_expected[:2], found[::-1], expected[[0, 1], [1, 0]])
        ratio = ((own_found + strength) / (own_expected + strength))[..., group]
        self.ratio *= ratio
        self.expected *= ratio[:, None]


def _best_strength(found: Floats, expected: Floats, unseen_found: Floats, unseen_expected: Floats) -> float:
    """The strongest shrinkage under which the unseen Poisson counts are about as likely as they can be."""
    tested = np.flatnonzero(unseen_expected)
    found, expected, unseen_found, unseen_expected = (
        each.take(tested) for each in (found, expected, unseen_found, unseen_expected)
    )
    seen = np.flatnonzero(unseen_found)
    ratios = ((found + strength) / (expected + strength) for strength in _STRENGTHS)
    fit = np.array([unseen_found[seen] @ np.log(ratio[seen]) - unseen_expected @ ratio for ratio in ratios])
    return float(_STRENGTHS[np.argmax(fit >= fit.max() - _CHANCE_GAIN)])
