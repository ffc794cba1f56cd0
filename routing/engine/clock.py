"""The deadline of a search.

Kernels return to Python every few milliseconds, which is when deadlines and Ctrl-C take effect.
"""

import math
import time

from routing.engine.checks import amount


class Clock:
    """The time left for a piece of work."""

    def __init__(self, budget_s: float | None = None) -> None:
        endless = budget_s is None or budget_s == math.inf
        self._deadline = time.monotonic() + (math.inf if endless else amount(budget_s, "The time budget"))

    @property
    def left_s(self) -> float:
        """Never below 0."""
        return max(self._deadline - time.monotonic(), 0.0)

    @property
    def expired(self) -> bool:
        """Whether work should stop."""
        return time.monotonic() >= self._deadline

    def expire(self) -> None:
        """Make all who watch this clock stop."""
        self._deadline = -math.inf
