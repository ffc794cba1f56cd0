"""Which column is the status, and which of its values mean occupied and which vacant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ingest.detection import column_names as names
from ingest.detection.layouts import Layout
from ingest.errors import IngestError, Message, with_columns
from ingest.parsing.values import cell_number, is_blank, status_word
from ingest.readers.sample import Sample
from ingest.settings import ReadOptions
from msr_core.errors import Option

UNREADABLE, VACANT, OCCUPIED, OTHER = -1, 0, 1, 2
MEANINGS = {VACANT: "vacant", OCCUPIED: "occupied", OTHER: "neither", UNREADABLE: "of unknown meaning"}
# A column with more values than this is a measure, not a status.
_MAX_CODES = 8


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
    return StatusRule(occupied, vacant) if occupied or vacant else _named_rule(column_name)


def _spellings(column_name: str) -> set[str]:
    return {names.without_unit(column_name), names.core(column_name)}


def _named_rule(column_name: str) -> StatusRule:
    spellings = _spellings(column_name)
    if not spellings.isdisjoint(names.COUNTS_PASSENGERS):
        return StatusRule(vacant=("0",))
    if not spellings.isdisjoint((*names.MEANS_VACANT, *names.MAY_MEAN_VACANT)):
        return StatusRule(yes=VACANT)
    return StatusRule(assumed=spellings.isdisjoint((*names.MEANS_OCCUPIED, *names.MAY_MEAN_OCCUPIED)))


def choose_status(sample: Sample, free: Sequence[int], named: int | None) -> int | None:
    """A column that says vacant and hired in words, before one whose name only may mean the status."""
    if named is not None and not _spellings(sample.title(named)).isdisjoint(
        names.MEANS_OCCUPIED + names.MEANS_VACANT
    ):
        return named
    return next((at for at in (named, *free) if at is not None and _speaks(sample, at)), named)


def _speaks(sample: Sample, at: int) -> bool:
    meanings = {StatusRule().meaning(word) for word in sample.words(at) - names.YES - names.NO}
    return {OCCUPIED, VACANT} <= meanings


def status_doubts(sample: Sample, free: Sequence[int], chosen: int, rule: StatusRule) -> Iterator[Message]:
    """Other columns that could be the status and tell another story, and a name that may be the engine's."""
    title, ours = sample.title(chosen), [rule.meaning(status_word(cell)) for cell in sample.cells(chosen)]
    for at in free:
        theirs = list(map(status_word, sample.cells(at)))
        could = _speaks(sample, at) or not _spellings(sample.title(at)).isdisjoint(names.STATUS_NAMES)
        coded = all(
            cell_number(word) is not None or StatusRule().meaning(word) != UNREADABLE
            for word in sample.words(at)
        )
        pairs = {pair for pair in zip(theirs, ours, strict=True) if pair[1] in (VACANT, OCCUPIED)}
        differs = len(pairs) > len(dict(pairs)) or len(set(ours)) == 1
        if could and coded and differs and 1 < len(sample.words(at)) <= _MAX_CODES:
            yield (
                f"Columns {title} and {sample.title(at)} could each be the status, and they disagree. "
                f"{title} was read. "
                "Confirm that with ",
                with_columns(status=sample.column(chosen)),
                ", or give ",
                with_columns(status=sample.column(at)),
                ".",
            )
    if not (_spellings(title).isdisjoint(names.MAY_MEAN_VACANT) or rule.occupied or rule.vacant):
        yield (
            f"Column {title} was taken to say that a cab is for hire, but it may only say that it stands. "
            "Confirm or "
            "correct that with ",
            with_columns("status"),
            ".",
        )
