"""What every benchmark needs: the real data, timed commands, and a table of results."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

OUT = Path(__file__).parent / "out"
MSR = str(Path(sys.executable).with_name("msr"))


@dataclass(frozen=True)
class Run:
    """One finished command."""

    seconds: float
    peak_mb: float
    stdout: str


def data_dir() -> Path:
    """The folder of real data, or an exit that says how to name it."""
    if not os.environ.get("MSR_DATA_DIR"):
        print("Skipped: set MSR_DATA_DIR to the folder of real data (see docs/methods/performance.md).")
        sys.exit(0)
    return Path(os.environ["MSR_DATA_DIR"]).resolve()


def run(*command: str | Path) -> Run:
    """Run a command for its wall time and the peak resident memory of it and its children together."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        started = time.perf_counter()
        child = subprocess.Popen([str(part) for part in command], stdout=out, stderr=err)
        watched, peak, sampled = psutil.Process(child.pid), 0, started
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            if time.perf_counter() - sampled > 0.1:
                with suppress(psutil.Error):
                    family = [watched, *watched.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                sampled = time.perf_counter()
            time.sleep(0.002)
        seconds = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(ended[1])
        out.seek(0)
        err.seek(0)
        if child.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{err.read().decode()}")
        # Sampling can miss a short peak, which the kernel's mark for the largest process catches.
        largest = ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Run(seconds, max(peak, largest) / 1e6, out.read().decode())


def median_run(*command: str | Path, repeats: int = 3) -> Run:
    """The middle one, by time, of several runs."""
    return sorted((run(*command) for _ in range(repeats)), key=lambda done: done.seconds)[repeats // 2]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()
