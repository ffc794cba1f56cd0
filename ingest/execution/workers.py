"""Run one function over many items, on this machine's threads or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

Progress = Callable[[str, int, int], None]
Item = TypeVar("Item")
Result = TypeVar("Result")

# Each thread holds a partition in memory, and one thread reading the input cannot feed more.
MAX_THREADS = 8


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
        progress: Progress | None = None,
        step: str = "",
    ) -> Generator[Result, None, None]:
        """Yield `fn(item)` in the order of the items, which are drawn only as results are taken."""
        total = len(items) if isinstance(items, Sized) else 0
        if progress:
            progress(step, 0, total)
        for done, result in enumerate(self._results(fn, items), 1):
            if progress:
                progress(step, done, total)
            yield result

    def _results(self, fn: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        pending: deque[Pending] = deque()
        try:
            for item in items:
                pending.append(self.submit(fn, item))
                if len(pending) >= self.in_flight:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            # A thread cannot be stopped, and must not write into a folder that is being cleared away.
            running = [task for task in pending if not task.cancel() and not self.remote]
            for task in running:
                with suppress(Exception):
                    task.result()


@contextmanager
def open_workers(scheduler: str | None = None) -> Iterator[Workers]:
    """Local threads, or the workers of the Dask scheduler at this address."""
    if scheduler is not None:
        from ingest.execution.dask import connect

        with connect(scheduler) as cluster:
            yield Workers(cluster.submit, 2 * cluster.threads + 1, remote=True)
        return
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = min(cores, MAX_THREADS)
    with ThreadPoolExecutor(threads, thread_name_prefix="msr") as pool:
        yield Workers(pool.submit, threads + 2)
