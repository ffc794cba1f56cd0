"""How many of the real cabs are replaced, and which."""

from collections.abc import Sequence
from contextlib import suppress
from numbers import Real
from typing import NamedTuple

import numpy as np

from msr_app.evaluation.fleet.shifts import Shift
from msr_app.training.selection import content_key
from msr_core.arrays import Ints
from msr_core.errors import MsrError, Option
from routing.engine.problem import MAX_CABS


class FleetSize(NamedTuple):
    """So many `cabs`, or else a `share` of the real ones."""

    cabs: int = 0
    share: float | None = None

    def replaced(self, shift: Shift) -> Ints:
        """The real cab whose duties each advised one takes. A smaller fleet is part of a larger one.

        A fleet that is larger than the real one takes its duties more than once.
        """
        keys = shift.cab_keys
        cabs = self.cabs or max(round((self.share or 0) * len(keys)), 1)
        return np.resize(np.argsort(content_key(keys, np.full(len(keys), shift.clock_hours[0]))), cabs)


def fleet_sizes(cabs: int | Sequence[int], advised: str | float | Sequence[str | float]) -> list[FleetSize]:
    """The fleets that a user asked for, without repeats."""
    cabs = [cabs] if isinstance(cabs, int) else cabs
    if not isinstance(cabs, Sequence) or any(size not in range(1, MAX_CABS + 1) for size in cabs):
        raise MsrError(
            Option("cabs"), f" takes a list of fleet sizes from 1 to {MAX_CABS}, such as 10,50,200."
        )
    given = advised.split(",") if isinstance(advised, str) else advised
    shares = {_share(each) for each in (given if isinstance(given, Sequence) else [given])}
    return [FleetSize(int(size)) for size in sorted(set(cabs))] + [
        FleetSize(share=share) for share in sorted(shares)
    ]


def _share(given: object) -> float:
    share = float(given) if isinstance(given, Real) else 0.0
    if isinstance(given, str):
        text = given.strip().lower()
        with suppress(ValueError):
            share = 1.0 if text == "all" else float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 < share <= 1:
        raise MsrError(
            Option("advised", given), " is not a share of the real fleet. Give a list such as 2%,10%,all."
        )
    return share
