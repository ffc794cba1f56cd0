"""Passes of blocks, from vacant driving that is matched to the streets."""

from dataclasses import dataclass

import numpy as np

from clustering.settings import PassSettings
from msr_core.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Traversals:
    """Vacant driving: a row for each stretch of a block, in the order of driving."""

    spell: Ints
    """The same for all rows between one drop-off and the next pick-up."""
    joined: Bools
    """Whether the row goes on from the one before, with no gap."""
    block: Ints
    share: Floats
    """How much of the block was driven."""
    length_m: Floats
    enter_s: Floats
    leave_s: Floats
    xy: Floats
    """About where, in metres east and north."""
    hailed: Bools
    """Whether the row ends in a fare that was not dispatched."""


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockPasses:
    """One entry for each time that a vacant cab drove along a block."""

    last_row: Ints
    """Of the traversals."""
    block: Ints
    exposure: Floats
    """How much of a whole pass this counts as."""
    hail: Bools
    """Whether it found a fare without a wait on the block."""
    queued: Bools
    """Whether that fare came after a long wait nearby."""


def find_passes(rows: Traversals, settings: PassSettings, corner_m: float) -> BlockPasses:
    """Join the rows of each pass, and tell hails from fares that were waited for."""
    goes_on = rows.joined & (np.diff(rows.spell, prepend=-1) == 0)
    opens = ~goes_on | (np.diff(rows.block, prepend=-1) != 0)
    first = np.flatnonzero(opens)
    last = first + np.diff(first, append=len(opens)) - 1
    # A fare just round a corner was hailed before the turn, so that stub is part of the pass before.
    stub = rows.hailed[last] & goes_on[first] & (np.add.reduceat(rows.length_m, first) < corner_m)
    first = first[~stub]
    last = first + np.diff(first, append=len(opens)) - 1
    hail = rows.hailed[last] & (rows.leave_s[last] - rows.enter_s[first] <= settings.pass_s)
    queued = np.zeros(len(first), dtype=bool)
    queued[hail] = _stood_nearby_s(rows, last[hail], settings) >= settings.queue_s
    # A hail comes half-way along on average. Where it was matched depends on the noise of one fix.
    exposure = np.where(hail, 0.5, np.minimum(np.add.reduceat(rows.share, first), 1.0))
    return BlockPasses(last_row=last, block=rows.block[first], exposure=exposure, hail=hail, queued=queued)


def _stood_nearby_s(rows: Traversals, fares: Ints, settings: PassSettings) -> Floats:
    """For the row of each fare: how long the cab had stood since it came within reach of that place."""
    seconds = rows.leave_s - rows.enter_s
    # A gap counts as standing, since a holding area often lies off the streets.
    gap_s = np.append(rows.enter_s[1:] - rows.leave_s[:-1], 0.0)
    standing_s = np.where(rows.length_m < settings.standing_mps * seconds, seconds, 0.0)
    stood_s, going, back = standing_s[fares], np.arange(len(fares)), 0
    while len(going):
        back += 1
        going = going[fares[going] >= back]
        fare, row = fares[going], fares[going] - back
        near = np.hypot(*(rows.xy[row] - rows.xy[fare]).T) < settings.queue_reach_m
        near &= rows.spell[row] == rows.spell[fare]
        going, row = going[near], row[near]
        stood_s[going] += standing_s[row] + gap_s[row]
    return stood_s
