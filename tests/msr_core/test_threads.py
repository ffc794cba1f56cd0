import threading
from itertools import count, islice

import pytest

from msr_core import threads
from msr_core.threads import batches, in_threads, local_workers

# Only a failing test waits this long.
TIMEOUT_S = 30


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    monkeypatch.setattr(threads, "THREADS", 2)


def test_results_keep_the_order_of_the_items_whichever_ends_first():
    last_began = threading.Event()

    def work(item):
        if item == 2:
            last_began.set()
        assert item or last_began.wait(TIMEOUT_S)
        return item * 10

    assert in_threads(work, range(3)) == [0, 10, 20]


def test_a_single_item_needs_no_thread():
    assert in_threads(lambda _: threading.current_thread(), [0]) == [threading.current_thread()]
    assert in_threads(str, []) == []


def test_items_are_drawn_only_as_results_are_taken():
    items = count()
    with local_workers(in_flight=3) as workers:
        assert list(islice(workers.map(str, items), 2)) == ["0", "1"]
    assert next(items) == 4


def test_progress_counts_the_results():
    told = []
    with local_workers() as workers:
        list(workers.map(str, "ab", progress=lambda *news: told.append(news), step="Reading"))
    assert told == [("Reading", 0, 2), ("Reading", 1, 2), ("Reading", 2, 2)]


@pytest.mark.parametrize("failure", [ValueError, KeyboardInterrupt])
def test_a_failure_cancels_what_waits_and_is_raised_once_the_rest_has_stopped(failure):
    running, stop, began, ended = threading.Event(), threading.Event(), [], []

    def work(item):
        if item == 0:
            running.wait(TIMEOUT_S)
            raise failure
        began.append(item)
        running.set()
        ended.append(stop.wait(TIMEOUT_S))

    with local_workers(in_flight=10) as workers:
        with pytest.raises(failure):
            list(workers.map(work, range(10), interrupt=stop.set))
        assert sorted(began) in ([1], [1, 2])
        assert ended == [True] * len(began)


@pytest.mark.parametrize(
    ("items", "size", "expected"), [("abcde", 2, ["ab", "cd", "e"]), ("ab", 0, ["a", "b"]), ("", 3, [])]
)
def test_batches_hold_each_item_once(items, size, expected):
    assert [items[batch] for batch in batches(len(items), size)] == expected
