"""The budget of a request, which all of its searches share.

Kernels return to Python every few milliseconds, which is when deadlines and Ctrl-C take effect. Work is
measured in pairs: one point looked at from another, which takes a few nanoseconds.
"""

import math
import time
from collections.abc import Callable, Sequence

from msr_core.threads import Item, Result, in_threads
from routing.engine.checks import amount

# Most searches end within their first steps, so a request that is late still does this much of them, in all.
_OVERTIME_PAIRS = 40_000_000
# This much takes no longer than handing out the route, so it is never refused.
_FREE_PAIRS = 100_000


class Clock:
    """The time left for a request. Threads may share it."""

    def __init__(self, budget_s: float | None = None) -> None:
        endless = budget_s is None or budget_s == math.inf
        self._deadline = time.monotonic() + (math.inf if endless else amount(budget_s, "The time budget"))
        self._overtime_pairs = _OVERTIME_PAIRS
        self._whole: Clock | None = None

    @property
    def left_s(self) -> float:
        """Never below 0."""
        return max(self._deadline - time.monotonic(), 0.0)

    @property
    def expired(self) -> bool:
        """Whether work should stop."""
        return time.monotonic() >= self._deadline or (self._whole is not None and self._whole.expired)

    def part(self, seconds: float) -> "Clock":
        """A clock for one stage of the work, which runs out after so many seconds or with this one."""
        part = Clock(seconds)
        part._whole = self
        return part

    def allows(self, pairs: int) -> bool:
        """Whether to begin work that cannot be cut short. After the deadline, it counts against the overtime."""
        if pairs <= _FREE_PAIRS or not self.expired:
            return True
        if self._whole:
            return self._whole.allows(pairs)
        if pairs > self._overtime_pairs:
            return False
        self._overtime_pairs -= pairs
        return True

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
        self._deadline, self._overtime_pairs = -math.inf, 0


Budget = Clock | float | None
"""Seconds for one call, `None` for no end, or the clock of a request that makes many calls."""


def clock_of(budget: Budget) -> Clock:
    """The clock itself, or one that starts now."""
    return budget if isinstance(budget, Clock) else Clock(budget)
