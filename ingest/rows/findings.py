"""What parsing noticed about the rows, added up over the whole input."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ingest.parsing.times import HOUR_MS
from ingest.parsing.values import Codes
from msr_core.arrays import Ints

EXAMPLES = 5
# A column that was mistaken for the status can hold millions of values.
STATUSES = 50


@dataclass
class Findings:
    """What parsing noticed, beyond the rows themselves."""

    rows: int = 0
    examples: list[str] = field(default_factory=list)
    statuses: Counter[tuple[str, int]] = field(default_factory=Counter)
    """The rows of each of the commonest status values, with what it was taken to mean."""
    clocks: set[str | None] = field(default_factory=set)
    """The zones stated for times without an offset; None for the city's."""
    absolute_times: bool = False
    date_forms: dict[int, str] = field(default_factory=dict)
    """An example of each doubtful way of writing dates that was seen, by its flag."""
    mixed_dates: tuple[str, ...] = ()
    """An example of each, where one column has dates in two forms, one of them with the year last."""
    unread_zones: set[str] = field(default_factory=set)
    """Names of zones, such as CST, that stand with clock times but fit several places."""
    outcomes: Counter[str] = field(default_factory=Counter)
    """The rows of trips by their outcome, where that says neither that they took place nor that they did not."""
    hours: Counter[tuple[int, int]] = field(default_factory=Counter)
    """The rows in each hour since 1970, as it was written, with the flags of its times."""
    code_pages: set[str] = field(default_factory=set)

    def count_hours(self, ms: Ints, flags: Codes) -> None:
        """Note the times of rows that were read."""
        hours = ms // HOUR_MS
        first = int(hours.min())
        alike = flags.min() == flags.max()
        for flag in (flags[:1] if alike else np.unique(flags)).tolist():
            counts = np.bincount((hours if alike else hours[flags == flag]) - first)
            seen = np.flatnonzero(counts)
            self.hours.update(
                {
                    (first + at, flag): rows
                    for at, rows in zip(seen.tolist(), counts[seen].tolist(), strict=True)
                }
            )

    def add(self, other: "Findings") -> None:
        """Take in the findings of later rows."""
        self.rows += other.rows
        self.examples = (self.examples + other.examples)[:EXAMPLES]
        self.statuses = Counter(dict((self.statuses + other.statuses).most_common(STATUSES)))
        self.clocks |= other.clocks
        self.absolute_times |= other.absolute_times
        self.date_forms = other.date_forms | self.date_forms
        self.mixed_dates = self.mixed_dates or other.mixed_dates
        self.unread_zones = set(sorted(self.unread_zones | other.unread_zones)[:EXAMPLES])
        self.outcomes = Counter(dict((self.outcomes + other.outcomes).most_common(STATUSES)))
        self.hours.update(other.hours)
        self.code_pages |= other.code_pages
