"""Share threads and the fleet among requests, so that a slow one holds up no other."""

import asyncio
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Generic, TypeVar

from fastapi import HTTPException

Item = TypeVar("Item")
Result = TypeVar("Result")


class WorkerPool:
    """Threads for one kind of slow work, with a queue that has an end. One event loop uses it."""

    def __init__(self, work: str, threads: int, max_waiting: int) -> None:
        self._work, self._room = work, threads + max_waiting
        self._pool = ThreadPoolExecutor(threads, f"msr-{work}")

    async def run(self, task: Callable[[], Result]) -> Result:
        """Do a task off the event loop, or refuse it at once where too many are waiting."""
        if not self._room:
            message = f"The service is busy with other {self._work}. Try again in a moment."
            raise HTTPException(503, message, {"Retry-After": "1"})
        self._room -= 1
        try:
            return await asyncio.wrap_future(self._pool.submit(task))
        finally:
            self._room += 1


class Coalescer(Generic[Item, Result]):
    """Does the quick tasks that arrive together as one batch, which costs little more than one of them."""

    def __init__(self, work: Callable[[list[Item]], list[Result]]) -> None:
        self._work = work
        self._waiting: list[tuple[Item, asyncio.Future[Result]]] = []

    async def run(self, item: Item) -> Result:
        """Wait for the requests that the event loop already has in hand, and for no others."""
        loop = asyncio.get_running_loop()
        if not self._waiting:
            loop.call_soon(self._flush)
        future: asyncio.Future[Result] = loop.create_future()
        self._waiting.append((item, future))
        return await future

    def _flush(self) -> None:
        waiting, self._waiting = [each for each in self._waiting if not each[1].cancelled()], []
        try:
            for (_, future), result in zip(waiting, self._work([item for item, _ in waiting]), strict=True):
                future.set_result(result)
        except Exception as error:
            for _, future in waiting:
                future.set_exception(error)


class FairLock:
    """A first-come, first-served lock whose holder loses it after a time, and then works on beside the next."""

    def __init__(self, turn_s: float) -> None:
        self._turn_s, self._ends = turn_s, 0.0
        self._queue: deque[object] = deque()
        self._changed = threading.Condition()

    @contextmanager
    def take(self) -> Iterator[None]:
        """Wait for a turn."""
        ticket = object()
        with self._changed:
            self._queue.append(ticket)
            if len(self._queue) == 1:
                self._ends = time.monotonic() + self._turn_s
            while ticket in self._queue and self._queue[0] is not ticket:
                if (left_s := self._ends - time.monotonic()) > 0:
                    self._changed.wait(left_s)
                else:
                    self._pass_on()
        try:
            yield
        finally:
            with self._changed:
                if self._queue and self._queue[0] is ticket:
                    self._pass_on()

    def _pass_on(self) -> None:
        self._queue.popleft()
        self._ends = time.monotonic() + self._turn_s
        self._changed.notify_all()
