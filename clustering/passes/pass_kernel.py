"""The compiled loop that follows vacant cabs through discs.

Fixes are about a minute apart, so a cab jumps over a disc. A pass is therefore a run of consecutive
segments, the straight lines between fixes, that touch the disc. Nobody hails a cab on a motorway, so a segment
there begins no pass.
"""

import numpy as np

from msr_core.arrays import Bools, Floats, Ints
from msr_core.compiling import allocating_kernel, subroutine

# The columns of a pass.
DISC, PERIOD, STAY_S, QUEUED_S, FARE = range(5)


@subroutine
def _crossing(x: float, y: float, dx: float, dy: float, radius: float) -> tuple[float, float]:
    """The shares of a segment from (x, y) at which it enters and leaves a disc on the origin."""
    square, outside = dx * dx + dy * dy, x * x + y * y - radius * radius
    if square < 1e-9:
        return (0.0, 1.0) if outside <= 0 else (1.0, 0.0)
    along = x * dx + y * dy
    discriminant = along * along - square * outside
    if discriminant < 0:
        return 1.0, 0.0
    root = np.sqrt(discriminant)
    return max((-along - root) / square, 0.0), min((-along + root) / square, 1.0)


@subroutine
def _stood_nearby_s(
    row: int, xy: Floats, time_s: Floats, joined: Bools, x: float, y: float, reach: float, slow_mps: float
) -> float:
    """How long the cab has stood still since it came within reach of a place."""
    total = 0.0
    while joined[row] and (xy[row - 1, 0] - x) ** 2 + (xy[row - 1, 1] - y) ** 2 < reach * reach:
        seconds = time_s[row] - time_s[row - 1]
        moved = (xy[row, 0] - xy[row - 1, 0]) ** 2 + (xy[row, 1] - xy[row - 1, 1]) ** 2
        if moved < (slow_mps * seconds) ** 2:
            total += seconds
        row -= 1
    return total


@allocating_kernel
def find_passes(
    xy: Floats,
    time_s: Floats,
    joined: Bools,
    pickup: Bools,
    on_motorway: Bools,
    period: Ints,
    centres: Floats,
    watched: Bools,
    band_starts: Ints,
    band_m: float,
    radius: float,
    pass_s: float,
    reach: float,
    slow_mps: float,
    passes: Floats,
) -> int:
    """Write a row of `passes` for each pass, and return how many there are, or -1 if they do not fit.

    `centres` have no negative y, and are sorted by band of y and then by x. `joined[0]` is false.
    Looking back for a queue is slow, so it is done only at `watched` discs and for passes that end in a fare.
    """
    last_row = np.full(len(centres), -2)
    current = np.zeros(len(centres), np.int64)
    arrived_s = np.zeros(len(centres))
    came_from = np.zeros(len(centres), np.int64)
    centre_x = centres[:, 0].copy()
    count = 0
    for row in range(len(xy)):
        before = row - 1 if joined[row] else row
        x0, y0, x1, y1 = xy[before, 0], xy[before, 1], xy[row, 0], xy[row, 1]
        seconds = time_s[row] - time_s[before]
        first_band = max(int(np.floor((min(y0, y1) - radius) / band_m)), 0)
        last_band = min(int(np.floor((max(y0, y1) + radius) / band_m)), len(band_starts) - 2)
        for band in range(first_band, last_band + 1):
            start, end = band_starts[band], band_starts[band + 1]
            for disc in range(start + np.searchsorted(centre_x[start:end], min(x0, x1) - radius), end):
                x, y = centres[disc, 0], centres[disc, 1]
                if x > max(x0, x1) + radius:
                    break
                enters, leaves = _crossing(x0 - x, y0 - y, x1 - x0, y1 - y0, radius)
                if enters > leaves:
                    continue
                arrives = last_row[disc] != row - 1 or not joined[row]
                fare = pickup[row] and leaves == 1.0
                if arrives:
                    if on_motorway[row] and not fare:
                        continue
                    if count == len(passes):
                        return -1
                    if seconds > pass_s and leaves == 1.0:
                        enters = 0.0  # A silence that ends here was spent waiting, not creeping closer.
                    arrived_s[disc] = time_s[before] + enters * seconds
                    current[disc], came_from[disc] = count, before
                    passes[count, DISC] = disc
                    passes[count, PERIOD] = period[before if enters < 0.5 else row]
                    passes[count, QUEUED_S] = 0.0
                    count += 1
                last_row[disc] = row
                this = current[disc]
                passes[this, STAY_S] = time_s[before] + leaves * seconds - arrived_s[disc]
                passes[this, FARE] = fare
                if arrives if watched[disc] else fare:
                    passes[this, QUEUED_S] = _stood_nearby_s(
                        came_from[disc], xy, time_s, joined, x, y, reach, slow_mps
                    )
    return count
