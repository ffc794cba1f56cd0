"""Run `msr serve` on loopback, and put it under load."""

import http.client
import re
import selectors
import socket
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import orjson
import psutil

from benchmarks.harness import MSR

CONNECTIONS = 32
CHECKED_EVERY = 100
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


@dataclass
class Load:
    """What some requests took."""

    seconds: float = 0.0
    server_cpu_s: float = 0.0
    errors: int = 0
    latencies_s: list[float] = field(default_factory=list)
    bodies: dict[str, bytes] = field(default_factory=dict)
    """Some of the answers, by path."""

    @property
    def rate(self) -> float:
        return len(self.latencies_s) / self.seconds

    def row(self, name: str) -> list[str]:
        count, cuts = len(self.latencies_s), statistics.quantiles(self.latencies_s, n=100)
        figures = (
            f"{1e6 * self.server_cpu_s / count:,.0f}",
            f"{1e3 * cuts[49]:.1f}",
            f"{1e3 * cuts[98]:.1f}",
        )
        return [name, f"{count:,}", f"{self.rate:,.0f}", *figures, str(self.errors)]


@dataclass(frozen=True)
class Server:
    """A running `msr serve`."""

    port: int
    process: psutil.Process

    def load(self, paths: Sequence[str], total: Load) -> Load:
        """Ask for each path, keeping one request in flight on each connection, and add to the total.

        The client is bare sockets, so that it is the server that limits the rate.
        """
        pending, cpu_s, started = iter(paths), sum(self.process.cpu_times()[:2]), time.perf_counter()
        with selectors.DefaultSelector() as selector:

            def ask(connection: socket.socket) -> None:
                if path := next(pending, None):
                    connection.sendall(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
                    selector.modify(
                        connection, selectors.EVENT_READ, (path, time.perf_counter(), bytearray())
                    )
                else:
                    selector.unregister(connection)
                    connection.close()

            for _ in range(CONNECTIONS):
                connection = socket.create_connection(("127.0.0.1", self.port))
                selector.register(connection, selectors.EVENT_READ)
                ask(connection)
            while selector.get_map():
                for key, _ in selector.select(60) or sys.exit("The server stopped answering."):
                    assert isinstance(key.fileobj, socket.socket)
                    path, sent, received = key.data
                    received += key.fileobj.recv(1 << 16) or sys.exit("The server dropped a connection.")
                    head, ended, body = received.partition(b"\r\n\r\n")
                    if ended and (length := _LENGTH.search(head)) and len(body) == int(length[1]):
                        total.latencies_s.append(time.perf_counter() - sent)
                        total.errors += not head.startswith(b"HTTP/1.1 200")
                        if len(total.latencies_s) % CHECKED_EVERY == 0:
                            total.bodies[path] = bytes(body)
                        ask(key.fileobj)
        total.seconds += time.perf_counter() - started
        total.server_cpu_s += sum(self.process.cpu_times()[:2]) - cpu_s
        return total

    @contextmanager
    def kept_busy(self, path: str) -> Iterator[list[float]]:
        """Keep one slow request running, and yield the seconds that each took."""
        done, seconds = threading.Event(), []

        def repeat() -> None:
            with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as connection:
                while not done.is_set():
                    started = time.perf_counter()
                    connection.request("GET", path)
                    assert "routes" in orjson.loads(connection.getresponse().read())
                    seconds.append(time.perf_counter() - started)

        thread = threading.Thread(target=repeat)
        thread.start()
        try:
            yield seconds
        finally:
            done.set()
            thread.join()


@contextmanager
def serving(model: Path) -> Iterator[Server]:
    with subprocess.Popen(
        [MSR, "serve", str(model), "--port", "0"], stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            assert child.stderr
            ports = (re.search(r"127\.0\.0\.1:(\d+)", line) for line in child.stderr)
            found = next(filter(None, ports), None) or sys.exit("msr serve did not start.")
            yield Server(int(found[1]), psutil.Process(child.pid))
        finally:
            child.terminate()
