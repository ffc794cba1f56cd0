"""Cut a line at spots along it."""

import numpy as np

from msr_core.arrays import Floats
from msr_core.projection import great_circle_m


def part_of(line: Floats, start: float, end: float) -> Floats:
    """The (lat, lon) rows of a line between two fractions of its length."""
    if len(line) == 2:
        return np.asarray(np.array([[1 - start, start], [1 - end, end]]) @ line)
    run_m = np.concatenate([[0], np.cumsum(great_circle_m(*line[:-1].T, *line[1:].T))])
    start_m, end_m = start * run_m[-1], end * run_m[-1]
    ends = np.column_stack([np.interp([start_m, end_m], run_m, degrees) for degrees in line.T])
    return np.vstack([ends[:1], line[(start_m < run_m) & (run_m < end_m)], ends[1:]])
