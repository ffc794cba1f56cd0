"""Which column is the status, and doubts about what its values mean."""

import pytest

from tests.ingest.checks import assert_found, warned
from tests.ingest.simulated import fleet

FIXES = fleet()
BARE = FIXES.drop(columns="occupied")
WORDS = FIXES.occupied.map({0: "vacant", 1: "hired"})
NOISE = FIXES.index // 3 % 2


@pytest.mark.parametrize(("words", "other"), [("status", "idle"), ("mode", "flag"), ("state", "status")])
def test_words_that_say_vacant_and_hired_win_over_a_vague_name_aloud(ingest, words, other):
    table = BARE.assign(**{other: NOISE, words: WORDS})
    dataset = ingest(table)
    assert_found(dataset, FIXES)
    assert warned(dataset, f"or give --columns status={other}")
    assert ingest(table, columns={"status": words}).report.warnings == []


def test_two_flags_are_doubted_only_where_they_disagree(ingest):
    assert warned(ingest(FIXES.assign(available=NOISE)), "Columns occupied and available could each be")
    assert ingest(FIXES.assign(status=WORDS, passengers=FIXES.occupied * (1 + NOISE))).report.warnings == []


def test_idle_alone_is_doubted(ingest):
    assert warned(ingest(BARE.assign(idle=1 - FIXES.occupied)), "may only say that it stands")


def test_two_words_that_both_seem_to_mean_occupied_are_asked_about(ingest):
    table = BARE.assign(status=WORDS.where((WORDS == "vacant") | (FIXES.cab != "103"), "BUSY"))
    assert warned(ingest(table), "'hired', 'busy' were all taken as occupied")
    assert not warned(ingest(table, occupied=["hired"], vacant=["vacant"]), "all taken")


def test_one_list_alone_among_many_codes_names_the_rest(ingest):
    table = BARE.assign(status=(1 + NOISE).where(FIXES.occupied == 0, 5))
    assert warned(ingest(table, occupied=[5]), "were all taken as vacant")
    assert ingest(table, occupied=[5], vacant=[1, 2]).report.warnings == []
    assert ingest(table, vacant=[1, 2]).report.warnings == []
