"""Choose between this machine's threads and a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from msr_core.threads import Workers, local_workers


@contextmanager
def open_workers(scheduler: str | None = None) -> Iterator[Workers]:
    """Local threads, or the workers of the Dask scheduler at this address."""
    if scheduler is None:
        with local_workers() as workers:
            yield workers
        return
    from ingest.execution.dask import connect

    with connect(scheduler) as cluster:
        yield Workers(cluster.submit, 2 * cluster.threads + 1, remote=True)
