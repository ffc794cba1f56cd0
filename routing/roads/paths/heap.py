"""A binary heap on two arrays, for compiled searches. The caller keeps its size."""

from msr_core.arrays import Floats, Ints
from msr_core.compiling import subroutine


@subroutine
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    """Add to a heap of `size` entries."""
    hole = size
    while hole > 0 and keys[(hole - 1) >> 1] > key:
        parent = (hole - 1) >> 1
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item


@subroutine
def drop_least(keys: Floats, items: Ints, size: int) -> None:
    """Remove the first entry, which leaves `size` of them."""
    key, item = keys[size], items[size]
    hole, child = 0, 1
    while child < size:
        # The entry past the end is the one being placed, so looking at it does no harm.
        child += int(keys[child + 1] < keys[child])
        if keys[child] >= key:
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole, child = child, 2 * child + 1
    keys[hole], items[hole] = key, item
