import numpy as np
import pytest

from clustering.blocks.counts import BlockCounts
from clustering.blocks.passes import Traversals, find_passes
from clustering.settings import PassSettings


def passes_of(*rows, hailed=True, broken=()):
    """Each row is (block, metres, seconds), on a straight street of blocks of 100 m. A break lasts 15 minutes."""
    block, metres, seconds = np.array(rows, float).reshape(-1, 3).T
    joined = ~np.isin(np.arange(len(rows)), broken)
    leave_s = np.cumsum(seconds + 900 * ~joined)
    traversals = Traversals(
        spell=np.zeros(len(rows), int),
        joined=joined,
        block=block.astype(int),
        share=metres / 100,
        length_m=metres,
        enter_s=leave_s - seconds,
        leave_s=leave_s,
        xy=np.column_stack([100 * block, 0 * block]),
        hailed=(np.arange(len(rows)) == len(rows) - 1) & hailed,
    )
    return find_passes(traversals, PassSettings(), 20)


def test_the_edges_of_a_block_make_one_pass_and_a_part_counts_in_part():
    found = passes_of((0, 30, 5), (1, 60, 5), (1, 40, 5), (2, 90, 5))
    assert found.block.tolist() == [0, 1, 2]
    assert found.exposure == pytest.approx([0.3, 1, 0.5])
    assert found.hail.tolist() == [False, False, True]


def test_a_fare_just_round_the_corner_was_hailed_on_the_block_before():
    found = passes_of((0, 100, 15), (1, 8, 5))
    assert (found.block.tolist(), found.hail.tolist()) == ([0], [True])
    assert passes_of((0, 100, 15), (1, 8, 5), broken=[1]).hail.tolist() == [False, True]


def test_a_fare_that_was_waited_for_or_dispatched_is_no_hail():
    assert passes_of((0, 100, 15), (1, 50, 170)).hail.any()
    assert not passes_of((0, 100, 15), (1, 50, 190)).hail.any()
    assert not passes_of((0, 100, 15), (1, 50, 10), hailed=False).hail.any()


@pytest.mark.parametrize(
    ("rows", "broken", "queued"),
    [
        ([(0, 100, 700), (5, 100, 15), (6, 50, 9)], (), True),
        ([(3, 100, 250), (4, 100, 250), (5, 100, 250), (6, 50, 9)], (), True),
        ([(0, 100, 15), (5, 100, 15), (6, 50, 9)], (1,), True),
        ([(0, 100, 700), (15, 100, 15), (16, 50, 9)], (), False),
        ([(5, 100, 15), (4, 100, 15)] * 30 + [(6, 50, 9)], (), False),
    ],
    ids=["holding area", "creeping queue", "lot off the map", "a break far away", "circling"],
)
def test_a_kerb_is_fed_by_a_queue_if_its_cabs_stood_nearby(rows, broken, queued):
    found = passes_of(*rows, broken=broken)
    counts = BlockCounts.of(found, np.zeros(len(found.block), int), 1, 20)
    assert np.flatnonzero(counts.fed_by_queue(PassSettings())).tolist() == ([rows[-1][0]] if queued else [])


def test_counts_add_up_and_leave_out_what_is_not_selected():
    found = passes_of((0, 100, 15), (1, 100, 15), (2, 50, 9))
    counts = BlockCounts.of(found, np.array([-1, 0, 1]), 2, 3) + BlockCounts.of(
        passes_of(), np.zeros(0, int), 2, 3
    )
    assert (counts + counts).exposure.toarray().tolist() == [[0, 2, 0], [0, 0, 1]]
    assert (counts + counts).hails.toarray().tolist() == [[0, 0, 0], [0, 0, 2]]
