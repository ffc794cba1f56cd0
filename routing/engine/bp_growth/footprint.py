"""The memory and the work that exhaustive growth needs, known before it starts."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from msr_core.errors import Option
from routing.engine.errors import EngineError
from routing.engine.problem import ANY, Rules

_SHARE_OF_FREE_MEMORY = 0.8
_BEYOND_ANY_MACHINE = 10**18
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@dataclass(frozen=True)
class Footprint:
    """What a growth takes."""

    peak_bytes: int
    transitions: int
    """How often a point is put before a sequence: the key step of the paper's Algorithm 1."""


def last_stops(rules: Rules) -> list[int]:
    """The last stop of each run of growth. Waiting makes PE depend on it, so each then needs its own run."""
    if rules.destination != ANY or not rules.wait_probabilities.any():
        return [rules.destination]
    return list(range(len(rules.matrix)))


def footprint(rules: Rules) -> Footprint:
    """Two layers of 8 bytes a sequence, and 1 byte a sequence of every layer. Counting stops at an exabyte."""
    runs = last_stops(rules)
    fixed = runs != [ANY]
    points = len(rules.matrix) - fixed
    peak = parents = transitions = previous = 0
    for size in range(1, rules.max_stops - fixed + 1):
        states = math.comb(points, size) * size
        parents += states
        peak = max(peak, parents + 8 * (previous + states))
        transitions += states * max(size - 1, 1)
        previous = states
        if peak > _BEYOND_ANY_MACHINE:
            break
    return Footprint(peak, transitions * len(runs))


def usable_bytes() -> int:
    """The memory that growth may take: most of what is free, within a container's limit."""
    free = int(psutil.virtual_memory().available)
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()) - psutil.Process().memory_info().rss)
    return int(max(free, 0) * _SHARE_OF_FREE_MEMORY)


def check_fits(rules: Rules) -> None:
    """Refuse a growth that would not fit in memory."""
    needed, usable = footprint(rules).peak_bytes, usable_bytes()
    if needed > usable:
        amount = "over a billion" if needed > _BEYOND_ANY_MACHINE else f"{needed / 1e9:,.1f}"
        raise EngineError(
            f"Exhaustive growth of {len(rules.matrix)} points to {rules.max_stops} stops needs {amount} GB of "
            f"memory, and {usable / 1e9:,.1f} GB can be spared. Use ",
            Option("method", "search"),
            ", which is as exact, or lower max_stops.",
        )
