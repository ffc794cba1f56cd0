"""A real Dask scheduler and worker processes, on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import pandas as pd
import pytest

from ingest.errors import IngestError
from ingest.execution import tasks
from ingest.execution.workers import open_workers
from msr_app.training import ingesting
from msr_core.errors import MsrError
from sample_data.paths import FLEET, TIME, TOWN
from tests.ingest.checks import assert_same
from tests.ingest.simulated import as_csv, fleet

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
PATIENCE_S = 120
KILLING_THE_SCHEDULER = """
import os, signal, sys
from ingest import pipeline
from ingest.execution import dask
from msr_app.cli.main import main

dask.CONNECT_S, zone_at = 4, pipeline.zone_at
pipeline.zone_at = lambda *place: os.kill(int(sys.argv[1]), signal.SIGKILL) or zone_at(*place)
main(sys.argv[2:])
"""


@contextmanager
def dask(*arguments, folder):
    command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@dataclass
class Cluster:
    address: str
    client: object
    folder: object
    stack: ExitStack
    workers: list

    def staff(self):
        """Bring the number of living workers to two."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        arguments = ("worker", self.address, "--no-nanny", "--nthreads", 1, "--local-directory", self.folder)
        while len(self.workers) < 2:
            self.workers.append(self.stack.enter_context(dask(*arguments, folder=self.folder)))
        self.client.wait_for_workers(2, timeout=PATIENCE_S)

    def kill(self, count):
        for worker in self.workers[:count]:
            worker.kill()
            worker.wait()


@contextmanager
def scheduler_in(folder):
    card, deadline = folder / "scheduler.json", time.monotonic() + PATIENCE_S
    with dask("scheduler", "--port", 0, "--scheduler-file", card, folder=folder) as process:
        while not (card.exists() and card.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.1)
        yield process, json.loads(card.read_text())["address"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    with ExitStack() as stack:
        _, address = stack.enter_context(scheduler_in(folder))
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        yield Cluster(address, client, folder, stack, [])


@pytest.fixture
def log(write, small_tasks):
    """One file in order of time, with a bad row and a repeated one."""
    text = as_csv(fleet(cabs=24).sort_values("time"))
    return write(text + "101,never,37.7,-122.4,0\n" + text.splitlines(True)[5])


def assert_as_local(dataset, local):
    assert_same(dataset, local)
    assert dataset.report == local.report
    assert dataset.dropped_rows().equals(local.dropped_rows())
    assert files_of(dataset) == files_of(local)


def files_of(dataset):
    return sorted(path.relative_to(dataset.path) for path in dataset.path.rglob("*"))


def test_the_result_equals_the_local_one(cluster, ingest, log, tmp_path, monkeypatch):
    cluster.staff()
    local = ingest(log)
    # The workers are other processes, so they are spared this.
    monkeypatch.setattr("ingest.execution.tasks.write_spill", None)
    monkeypatch.setattr("ingest.execution.tasks.gather", None)
    monkeypatch.chdir(tmp_path)
    assert_as_local(ingesting.ingest(log, "relative", scheduler=cluster.address), local)


def test_both_workers_take_tasks_and_results_come_in_order(cluster):
    def slowly(item):
        time.sleep(0.05)
        return item, os.getpid()

    cluster.staff()
    with open_workers(cluster.address) as workers:
        items, pids = zip(*workers.map(slowly, range(12)), strict=True)
    assert (items, set(pids)) == (tuple(range(12)), {worker.pid for worker in cluster.workers})


def test_build_and_evaluate_give_on_a_cluster_what_they_give_locally(cluster, msr, tmp_path):
    cluster.staff()
    fixes = pd.read_csv(FLEET)
    fixes[fixes.cab <= "sim03"].to_csv(tmp_path / "fleet.csv", index=False)
    results, tasks_run = [], []
    for flags in ((), ("--scheduler", cluster.address)):
        model = tmp_path / f"{len(flags)}.msr"
        for command in (
            (
                "build",
                tmp_path / "fleet.csv",
                "--roads",
                TOWN,
                "--points",
                4,
                "--until",
                "2025-06-16",
                "-o",
                model,
            ),
            (
                "evaluate",
                model,
                tmp_path / "fleet.csv",
                "--from",
                "2025-06-17",
                "--starts",
                20,
                "--format",
                "json",
            ),
        ):
            with distributed.get_task_stream(cluster.client) as stream:
                done = msr(*command, *flags)
            assert done.status == 0, done.err
            tasks_run.append(bool(stream.data))
        results.append((msr("points", model, "--time", TIME).out, json.loads(done.out) | {"model": None}))
    assert results[0] == results[1]
    assert tasks_run == [False, False, True, True]


def test_a_killed_scheduler_gives_one_message_and_leaves_no_output(log, tmp_path, tmp_path_factory):
    folder = tmp_path_factory.mktemp("doomed")
    with (
        scheduler_in(folder) as (scheduler, address),
        dask("worker", address, "--no-nanny", "--local-directory", folder, folder=folder),
    ):
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=PATIENCE_S)
        command = [
            sys.executable,
            "-c",
            KILLING_THE_SCHEDULER,
            str(scheduler.pid),
            "ingest",
            log,
            "-o",
            tmp_path / "out",
        ]
        done = subprocess.run(
            [*command, "--scheduler", address],
            capture_output=True,
            text=True,
            timeout=PATIENCE_S,
            check=False,
        )
    assert (done.returncode, done.stderr.count("\n"), "went away" in done.stderr) == (2, 1, True), done.stderr
    assert list(tmp_path.iterdir()) == [log.parent]


@pytest.mark.parametrize("moment", ["Reading", "Cleaning"])
def test_it_is_equal_too_when_a_worker_is_killed_midway(cluster, ingest, log, tmp_path, moment):
    def progress(step, done, total):
        if step == moment and done > total / 3:
            cluster.kill(1)

    cluster.staff()
    dataset = ingesting.ingest(log, tmp_path / "out", scheduler=cluster.address, progress=progress)
    assert [worker.poll() is None for worker in cluster.workers] == [False, True]
    assert_as_local(dataset, ingest(log))


def test_losing_every_worker_is_an_error_that_leaves_no_output(cluster, log, tmp_path, monkeypatch):
    def progress(step, done, total):
        if step == "Cleaning":
            cluster.kill(2)

    cluster.staff()
    monkeypatch.setattr("ingest.execution.dask.WORKERLESS_S", 0.5)
    with pytest.raises(MsrError, match=r"Every worker .* has gone"):
        ingesting.ingest(log, tmp_path / "out", scheduler=cluster.address, progress=progress)
    assert list(tmp_path.iterdir()) == [log.parent]
    monkeypatch.setattr("ingest.execution.dask.CONNECT_S", 2)
    with pytest.raises(MsrError, match="has no workers"):
        ingesting.ingest(log, tmp_path / "out", scheduler=cluster.address)


def test_an_address_where_no_scheduler_listens_is_an_error(log, tmp_path, monkeypatch):
    monkeypatch.setattr("ingest.execution.dask.CONNECT_S", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(MsrError, match="No Dask scheduler answers"):
            ingesting.ingest(log, tmp_path / "out", scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


def test_a_worker_that_cannot_see_the_output_says_so(tmp_path):
    with pytest.raises(IngestError, match="file system that every worker has"):
        tasks.parse(tasks.Parsing([], tmp_path / "elsewhere" / "0.arrow"))


def test_without_dask_the_extra_is_named(log, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MsrError, match=r"needs Dask.*\[dask\]"):
        ingesting.ingest(log, tmp_path / "out", scheduler="tcp://127.0.0.1:0")
