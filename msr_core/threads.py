"""Run one function over many items, on all of this machine's cores."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from msr_core.progress import Progress, silent

Item = TypeVar("Item")
Result = TypeVar("Result")

# Beyond eight, kernels wait for memory, and each thread holds a partition or scratch arrays the size of the map.
THREADS = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, 8)


class Pending(Protocol):
    """A task that was handed out."""

    def result(self) -> Any: ...
    def cancel(self) -> Any: ...


@dataclass(frozen=True)
class Workers:
    """Somewhere to run tasks. On a cluster, functions and items must pickle and paths must be shared."""

    submit: Callable[[Callable[[Any], Any], Any], Pending]
    in_flight: int
    remote: bool = False

    def map(
        self,
        fn: Callable[[Item], Result],
        items: Iterable[Item],
        *,
        progress: Progress = silent,
        step: str = "",
        interrupt: Callable[[], None] | None = None,
    ) -> Generator[Result, None, None]:
        """Yield `fn(item)` in the order of the items, which are drawn only as results are taken.

        After an error or Ctrl-C, `interrupt` tells the tasks that still run to stop.
        """
        total = len(items) if isinstance(items, Sized) else 0
        progress(step, 0, total)
        for done, result in enumerate(self._results(fn, items, interrupt), 1):
            progress(step, done, total)
            yield result

    def _results(
        self, fn: Callable[[Item], Result], items: Iterable[Item], interrupt: Callable[[], None] | None
    ) -> Iterator[Result]:
        pending: deque[Pending] = deque()
        try:
            for item in items:
                pending.append(self.submit(fn, item))
                if len(pending) >= self.in_flight:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BaseException:
            # A thread cannot be stopped, and must not write into a folder that is being cleared away.
            running = [task for task in pending if not task.cancel() and not self.remote]
            if interrupt:
                interrupt()
            for task in running:
                with suppress(Exception):
                    task.result()
            raise


@contextmanager
def local_workers(in_flight: int = THREADS + 2) -> Iterator[Workers]:
    """This machine's threads, with at most so many results waiting to be taken."""
    with ThreadPoolExecutor(THREADS, thread_name_prefix="msr") as pool:
        yield Workers(pool.submit, in_flight)


def in_threads(
    work: Callable[[Item], Result], items: Sequence[Item], interrupt: Callable[[], None] | None = None
) -> list[Result]:
    """`Workers.map` on local threads, as a list. A single item needs no thread."""
    if min(THREADS, len(items)) < 2:
        return [work(item) for item in items]
    with local_workers(len(items)) as workers:
        return list(workers.map(work, items, interrupt=interrupt))


def batches(count: int, size: int) -> list[slice]:
    """Cut `count` items into consecutive slices of at most that size, which do not depend on the machine."""
    size = max(size, 1)
    return [slice(first, min(first + size, count)) for first in range(0, count, size)]
