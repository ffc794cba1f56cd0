"""A dispatcher's load on `msr serve`, on loopback: cabs that each ask for a coordinated cruise twice a minute.

    python -m benchmarks.service.dispatch [MODEL]

Requests are sent on schedule whether or not earlier ones were answered, and timed from when they were due. Each
cab starts at a real drop-off and drives its cruise. Now and then one finds a fare, is released, and starts anew.
"""

import asyncio
import random
import re
import statistics
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import orjson

import msr_app
from benchmarks.harness import print_table
from benchmarks.san_francisco import san_francisco
from benchmarks.service.loopback import Server, serving

CABS = 5000
EVERY_S = 30.0
ROUNDS = 6
FINDS_A_FARE = 0.05
# The server closes a connection that was idle for 5 s.
KEEP_ALIVE_S = 3.0
# The clock runs over the hour, so the next hour's tables are made under load.
BEGINS = datetime(2008, 6, 4, 18, 58)


class Dispatcher:
    """The client, which keeps a connection for each request in flight."""

    def __init__(self, server: Server, dropoffs: list[tuple[float, float]]) -> None:
        self._server, self._dropoffs, self._random = server, dropoffs, random.Random(0)
        self._places = self._random.sample(dropoffs, CABS)
        self._idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter, float]] = []

    async def _ask(self, method: str, path: str) -> bytes | None:
        while self._idle and time.perf_counter() - self._idle[-1][2] > KEEP_ALIVE_S:
            self._idle.pop()[1].close()
        reader, writer = (
            self._idle.pop()[:2]
            if self._idle
            else await asyncio.open_connection("127.0.0.1", self._server.port)
        )
        writer.write(f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
        self._idle.append((reader, writer, time.perf_counter()))
        return body if head.startswith(b"HTTP/1.1 200") else None

    async def _poll(self, cab: int, due: float, moment: datetime) -> tuple[float, bool, bool]:
        """The latency, whether the request failed, and whether the cab was kept on its cruise."""
        lat, lon = self._places[cab]
        body = await self._ask("GET", f"/cruise?at={lat},{lon}&time={moment.isoformat()}&cab_id={cab}")
        latency_s, routes = time.perf_counter() - due, orjson.loads(body)["routes"] if body else []
        if self._random.random() < FINDS_A_FARE or not routes:
            self._places[cab] = self._random.choice(self._dropoffs)
            body = body and await self._ask("DELETE", f"/claims/{cab}")
        elif (steps := routes[0]["steps"])[1:] and self._random.random() * steps[0]["duration_s"] < EVERY_S:
            self._places[cab] = steps[1]["lat"], steps[1]["lon"]
        return latency_s, body is None, bool(routes and routes[0]["kept"])

    async def run(self) -> list[list[str]]:
        """A row for each round, in which every cab asks once."""
        started, rounds, process = time.perf_counter(), [], self._server.process
        for number in range(ROUNDS):
            polls, cpu_s = [], sum(process.cpu_times()[:2])
            for cab in range(CABS):
                after_s = (number + cab / CABS) * EVERY_S
                await asyncio.sleep(started + after_s - time.perf_counter())
                polls.append(
                    asyncio.create_task(
                        self._poll(cab, started + after_s, BEGINS + timedelta(seconds=after_s))
                    )
                )
            rounds.append((polls, sum(process.cpu_times()[:2]) - cpu_s, process.memory_info().rss))
        rows = []
        for number, (polls, cpu_s, memory) in enumerate(rounds, 1):
            latencies_s, failed, kept = zip(*await asyncio.gather(*polls), strict=True)
            cuts = statistics.quantiles(latencies_s, n=100)
            figures = (
                f"{1e3 * cuts[49]:.0f}",
                f"{1e3 * cuts[98]:.0f}",
                f"{cpu_s / EVERY_S:.2f}",
                f"{memory / 1e6:.0f}",
            )
            rows.append([str(number), str(sum(failed)), *figures, f"{statistics.mean(kept):.0%}"])
        return rows


def main() -> None:
    with san_francisco() as city, tempfile.TemporaryDirectory() as scratch:
        file = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(scratch, "sf.msr")
        if len(sys.argv) == 1:
            city.model().save(file)
        places = city.dataset.read("dropoffs", 0, ["lat", "lon"]).to_numpy()
        places = places[msr_app.load_model(file).snapper.snap(*places.T).edge >= 0]
        with serving(file) as server:
            rows = asyncio.run(Dispatcher(server, list(map(tuple, places.tolist()))).run())
    print(f"{CABS:,} cabs, each asking every {EVERY_S:g} s\n")
    print_table(
        ["Round", "Errors", "Median ms", "99% ms", "Server cores", "Server MB", "Kept on their cruise"], rows
    )


if __name__ == "__main__":
    main()
