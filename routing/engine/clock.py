"""The deadline of a search.

Kernels return to Python every few milliseconds, which is when deadlines and Ctrl-C take effect.
"""

import math
import time
from collections.abc import Callable, Sequence

from msr_core.threads import Item, Result, in_threads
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

    def in_threads(self, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """Run work that watches this clock on all cores. An error in any item, or Ctrl-C, ends the time."""

        def watched(item: Item) -> Result:
            try:
                return work(item)
            except BaseException:
                # Results are taken in order, so the error would wait for the items before it.
                self._expire()
                raise

        return in_threads(watched, items, self._expire)

    def _expire(self) -> None:
        self._deadline = -math.inf
