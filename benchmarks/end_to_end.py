"""Time `msr build`, `msr recommend` and `msr cruise` on San Francisco, each against a peer in the same run."""

import sys
import tarfile
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median

from benchmarks.harness import MSR, Run, median_run, print_table, run
from benchmarks.san_francisco import SanFrancisco, san_francisco

BATCH = 10_000
# The clock runs around the reading alone: starting Python, importing pandas and unpacking are not counted.
PANDAS = """
import sys, time, pathlib, pandas as pd
started = time.perf_counter()
files = pathlib.Path(sys.argv[1]).rglob("new_*.txt")
pd.concat(pd.read_csv(file, sep=" ", names=["lat", "lon", "occupied", "time"]) for file in files)
print(time.perf_counter() - started)
"""


def row(work: str, done: Run, peer: str, peer_s: float) -> list[str]:
    return [
        work,
        f"{done.seconds:.2f} s",
        f"{done.peak_mb:,.0f} MB",
        f"{peer}: {peer_s:.2f} s",
        f"{done.seconds / peer_s:.2f}",
    ]


def write_batches(folder: Path) -> tuple[Path, Path]:
    """Real drop-offs as locations: all at one time, and each at its own."""
    with san_francisco() as city:
        places = city.dataset.read("dropoffs", columns=["time", "lat", "lon"]).sample(BATCH, random_state=0)
    places[["lat", "lon"]].to_csv(folder / "now.csv", index=False)
    places.to_csv(folder / "timed.csv", index=False)
    return folder / "now.csv", folder / "timed.csv"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, model = Path(scratch), Path(scratch) / "sf.msr"
        with tarfile.open(SanFrancisco.traces()) as archive:
            archive.extractall(folder / "files", filter="data")
        # In another process, since a child's peak memory starts from ours.
        with ProcessPoolExecutor(1) as other:
            batches = other.submit(write_batches, folder).result()
        build = [MSR, "build", SanFrancisco.traces(), "--roads", SanFrancisco.roads(), "-o", model]
        run(*build)  # Compiles the kernels, where no earlier run has.
        read_s = median(float(run(sys.executable, "-c", PANDAS, folder / "files").stdout) for _ in range(3))
        built = run(*build)
        rows = [row("`msr build`, from the archive", built, "pandas reading the unpacked files", read_s)]
        recommend = [MSR, "recommend", model, "--time", "2008-06-04T18:30"]
        cold = median_run(*recommend, "--at", "37.7793,-122.4193", repeats=7)
        osmnx = median_run(sys.executable, "-c", "import osmnx", repeats=7)
        rows.append(row("A cold `msr recommend`", cold, "`import osmnx`", osmnx.seconds))
        cruise = median_run(MSR, "cruise", *recommend[2:], "--at", "37.7793,-122.4193", repeats=7)
        rows.append(row("A cold `msr cruise`", cruise, "`import osmnx`", osmnx.seconds))
        for label, batch in zip(("one time", "their own times, all through the week"), batches, strict=True):
            done = median_run(*recommend, "--batch", batch, "--format", "json")
            rows.append(
                row(f"`--batch` of {BATCH:,} at {label}", done, "a cold `msr recommend`", cold.seconds)
            )
        print(f"The model takes {model.stat().st_size / 1e6:.0f} MB.\n")
    print_table(["Work", "Time", "Peak memory", "Peer", "Ratio"], rows)


if __name__ == "__main__":
    main()
