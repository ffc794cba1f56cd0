"""A lower bound on the cost of the rest of a route, grown backward like the paper's sequences.

A cab that reaches a point vacant, having driven `d`, pays a linear function of `d` for any fixed rest of its
route. The least of these is concave, so chords between a few knots lie below it. The table allows a route to
come back to a point, except that each point remembers which of a few others were visited (an ng-route).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msr_core.arrays import Floats
from msr_core.compiling import kernel, subroutine
from routing.engine.problem import ANY, Rules

KNOTS = 16
NEVER = 1e200
"""The cost of what the rules forbid. Infinity would make NaN of a probability of 0."""


class Bound(NamedTuple):
    """The table. `place` counts the stops before a point, and knot `k` stands for `k * step` driven.

    Where routes may have more stops than the table has places, its last place holds for all later ones.
    """

    plain: Floats
    """By place, point and knot, whatever was visited. It goes on for as many knots again, along `slope`."""
    masked: Floats
    """By place, point, mask of the visited among `remembered[point]`, and knot."""
    slope: Floats
    """By place and point: the least PE, which continues the bound past the last knot."""
    remembered: NDArray[np.int64]
    step: float


@subroutine
def _lower(least: Floats, knots: Floats, slope: float, shift: float, step: float) -> None:
    """Lower `least` to the bound of a successor that is `shift` knots away."""
    whole = int(min(shift, KNOTS - 1))
    part, inside, ahead = shift - whole, KNOTS - 1 - whole, knots[whole:]
    for knot in range(inside):
        least[knot] = min(least[knot], ahead[knot] + part * (ahead[knot + 1] - ahead[knot]))
    beyond, last = least[inside:], knots[KNOTS - 1]
    for knot in range(whole + 1):
        beyond[knot] = min(beyond[knot], last + slope * (knot + part) * step)


@subroutine
def _could_lower(least: Floats, knots: Floats, shift: float) -> bool:
    """The test that nearly all pairs of points fail. With twice the knots at hand it needs no branch."""
    shift = min(shift, KNOTS - 1)
    whole, lower = int(shift), False
    part, ahead = shift - whole, knots[whole:]
    for knot in range(len(least)):
        lower |= ahead[knot] + part * (ahead[knot + 1] - ahead[knot]) < least[knot]
    return lower


@subroutine
def _bit_of(remembered: NDArray[np.int64], point: int) -> int:
    for bit in range(len(remembered)):
        if remembered[bit] == point:
            return 1 << bit
    return 0


@kernel
def fill(
    rules: Rules,
    bound: Bound,
    successors: NDArray[np.int64],
    place: int,
    first: int,
    end: int,
    carried: NDArray[np.int64],
) -> None:
    """Fill one place of the table, for some points, from the next place."""
    step, masks = bound.step, bound.masked.shape[2]
    for point in range(first, end):
        least, own = bound.masked[place, point], bound.remembered[point]
        may_end = place + 1 >= rules.min_stops and (rules.destination == ANY or rules.destination == point)
        waited = rules.wait_probabilities[point]
        slope = waited if may_end else 1.0
        for knot in range(KNOTS):
            ending = waited * (knot * step + rules.wait_time) + (1 - waited) * rules.limit
            for mask in range(masks):
                least[mask, knot] = ending if may_end else NEVER
        goes_on = place + 1 < rules.max_stops and point != rules.destination
        order = successors[point % len(successors)]
        for rank in range(len(order) if goes_on else 0):
            after = order[rank]
            shift, rise = rules.matrix[point, after] / step, bound.slope[place + 1, after]
            slope = min(slope, rise)
            # The full mask has the highest bound: what cannot lower it can lower none.
            if after == point or not _could_lower(least[masks - 1], bound.plain[place + 1, after], shift):
                continue
            carried[0] = _bit_of(bound.remembered[after], point)
            for bit in range(len(own)):
                kept = _bit_of(bound.remembered[after], own[bit])
                for mask in range(1 << bit):
                    carried[mask + (1 << bit)] = carried[mask] | kept
            visited = _bit_of(own, after)
            for mask in range(masks):
                if not mask & visited:
                    _lower(least[mask], bound.masked[place + 1, after, carried[mask]], rise, shift, step)
        probability = rules.probabilities[point]
        slope = bound.slope[place, point] = probability + (1 - probability) * slope
        for mask in range(masks):
            for knot in range(KNOTS):
                least[mask, knot] = probability * knot * step + (1 - probability) * least[mask, knot]
        for knot in range(KNOTS):
            bound.plain[place, point, knot] = least[0, knot]
            bound.plain[place, point, KNOTS + knot] = least[0, KNOTS - 1] + slope * (knot + 1) * step
