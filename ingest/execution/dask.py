"""Hand tasks to the workers of a Dask scheduler."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ingest.errors import IngestError
from msr_core.errors import Option

CONNECT_S = 10.0
# A cluster that has had no worker for this long is not getting one back.
WORKERLESS_S = 60.0
_POLL_S = 1.0


@dataclass(frozen=True)
class Cluster:
    """A connection to a scheduler, which runs a task again when its worker dies."""

    client: Any
    address: str

    @property
    def threads(self) -> int:
        """How many tasks it runs at once."""
        try:
            return int(sum(self.client.nthreads().values()))
        except Exception as error:  # Which one it is depends on how far the client has got in closing.
            raise self._gone() from error

    def submit(self, fn: Callable[[Any], Any], item: Any) -> "_Task":
        """Start `fn(item)`."""
        with self.reporting():
            return _Task(self, self.client.submit(_Call(fn, item), pure=False))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Explain the failures that are the cluster's own."""
        from distributed import KilledWorker
        from distributed.client import ClosedClientError
        from distributed.comm.core import CommClosedError

        try:
            yield
        except KilledWorker as error:
            raise IngestError(
                f"One task killed several workers of {self.address}. Give each worker thread 1 GB of memory, "
                "and the same version of msr as here."
            ) from error
        except (CancelledError, CommClosedError, ClosedClientError) as error:
            raise self._gone() from error

    def _gone(self) -> IngestError:
        return IngestError(
            f"The scheduler at {self.address} went away or refused the work. Check that it runs, with "
            "the same version of msr as here, and run again."
        )


@dataclass(frozen=True)
class _Call:
    """Hides the item from Dask, which would search it for futures and take a tuple for a task."""

    fn: Callable[[Any], Any]
    item: Any

    def __call__(self) -> Any:
        return self.fn(self.item)


@dataclass(frozen=True)
class _Task:
    cluster: Cluster
    future: Any

    def result(self) -> Any:
        staffed_at = time.monotonic()
        with self.cluster.reporting():
            while True:
                try:
                    return self.future.result(timeout=_POLL_S)
                except TimeoutError:
                    if self.future.status == "error":
                        raise
                if self.cluster.threads:
                    staffed_at = time.monotonic()
                elif time.monotonic() - staffed_at > WORKERLESS_S:
                    raise IngestError(
                        f"Every worker of {self.cluster.address} has gone. Start some, and run again."
                    )

    def cancel(self) -> None:
        self.future.release()


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """Connect to a scheduler that has workers."""
    try:
        from distributed import Client
    except ImportError as error:
        raise IngestError(
            Option("scheduler"), " needs Dask. In msr's source folder, run: pip install '.[dask]'"
        ) from error
    # Dask logs a traceback for each failure that is raised here as one message.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise IngestError(
            f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler`, and give the "
            "address that it prints, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        try:
            client.wait_for_workers(1, timeout=CONNECT_S)
        except TimeoutError as error:
            raise IngestError(
                f"The scheduler has no workers. Start some with `dask worker {address}`."
            ) from error
        yield Cluster(client, address)
    finally:
        client.close()
