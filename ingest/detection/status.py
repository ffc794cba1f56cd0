"""Which values of the status column mean occupied, and which vacant."""

from dataclasses import dataclass

from ingest.detection import column_names as names
from ingest.detection.layouts import Layout
from ingest.errors import IngestError
from ingest.parsing.values import cell_number, is_blank, status_word
from ingest.settings import ReadOptions
from msr_core.errors import Option

UNREADABLE, VACANT, OCCUPIED, OTHER = -1, 0, 1, 2
MEANINGS = {VACANT: "vacant", OCCUPIED: "occupied", OTHER: "neither", UNREADABLE: "of unknown meaning"}


@dataclass(frozen=True)
class StatusRule:
    """Listed values, or else the usual words with a sense for yes and no."""

    occupied: tuple[str, ...] = ()
    vacant: tuple[str, ...] = ()
    yes: int = OCCUPIED
    assumed: bool = False
    """Whether nothing said what 1 means."""

    def meaning(self, word: str) -> int:
        """What a value, as `status_word` spells it, says of the cab."""
        listed = self.occupied + self.vacant
        if is_blank(word) and word not in listed:
            return UNREADABLE
        if not listed:
            return self._usual_meaning(word)
        numbered = all(cell_number(value) is not None for value in listed)
        if numbered and word in names.YES | names.NO:
            word = "1" if word in names.YES else "0"
        if word in listed:
            return OCCUPIED if word in self.occupied else VACANT
        if numbered and cell_number(word) is None:
            return UNREADABLE
        return VACANT if not self.vacant else OCCUPIED if not self.occupied else OTHER

    def _usual_meaning(self, word: str) -> int:
        if word in names.YES or word in names.NO:
            return self.yes if word in names.YES else 1 - self.yes
        meanings = {OCCUPIED: names.OCCUPIED_WORDS, VACANT: names.VACANT_WORDS, OTHER: names.OTHER_WORDS}
        return next((meaning for meaning in meanings if names.plain(word) in meanings[meaning]), UNREADABLE)


def status_rule(column_name: str, layout: Layout, options: ReadOptions) -> StatusRule:
    """The user's word, else the layout's, else what the column's name says."""
    stated = options if options.occupied or options.vacant else layout
    occupied, vacant = (tuple(map(status_word, values)) for values in (stated.occupied, stated.vacant))
    if both := set(occupied) & set(vacant):
        raise IngestError(
            Option("occupied"), " and ", Option("vacant"), f" both list {min(both)}. Give it to one of them."
        )
    if occupied or vacant:
        return StatusRule(occupied, vacant)
    spellings = {names.without_unit(column_name), names.core(column_name)}
    if not spellings.isdisjoint(names.COUNTS_PASSENGERS):
        return StatusRule(vacant=("0",))
    if not spellings.isdisjoint(names.MEANS_VACANT):
        return StatusRule(yes=VACANT)
    return StatusRule(assumed=spellings.isdisjoint((*names.MEANS_OCCUPIED, *names.MAY_MEAN_OCCUPIED)))
