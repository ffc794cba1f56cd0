"""What parsing noticed about the rows, added up over the whole input."""

from collections import Counter
from dataclasses import dataclass, field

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
    code_pages: set[str] = field(default_factory=set)

    def add(self, other: "Findings") -> None:
        """Take in the findings of later rows."""
        self.rows += other.rows
        self.examples = (self.examples + other.examples)[:EXAMPLES]
        self.statuses = Counter(dict((self.statuses + other.statuses).most_common(STATUSES)))
        self.clocks |= other.clocks
        self.absolute_times |= other.absolute_times
        self.date_forms = other.date_forms | self.date_forms
        self.code_pages |= other.code_pages
