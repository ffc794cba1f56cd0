"""`msr ingest` on Cabspotting against TransBigData and a bare parse: time, memory, and why the counts differ.

python -m benchmarks.ingesting.speed
"""

import json
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.harness import MSR, OUT, data_dir, print_table, run

if TYPE_CHECKING:
    import pandas as pd

REPEATS = 3


def cabspotting_folder() -> Path:
    """The data set, unpacked once."""
    folder = OUT / "cabspotting"
    if not folder.exists():
        OUT.mkdir(exist_ok=True)
        with (
            tarfile.open(data_dir() / "cabspotting" / "cabspottingdata.tar.gz") as archive,
            tempfile.TemporaryDirectory(dir=OUT) as draft,
        ):
            archive.extractall(draft, filter="data")
            next(Path(draft).rglob("new_*.txt")).parent.rename(folder)
    return folder


def compare_speed(folder: Path, output: Path) -> None:
    """Run the three in turn, so that a busy spell of the machine falls on all."""
    rounds = [
        (
            run(MSR, "ingest", folder, "-o", output, "--format", "json"),
            run(sys.executable, "-m", "benchmarks.ingesting.peer", folder),
            run(sys.executable, "-m", "benchmarks.ingesting.floor", folder),
        )
        for _ in range(REPEATS)
    ]
    ours, peer, floor = (
        sorted(runs, key=lambda done: done.seconds)[REPEATS // 2] for runs in zip(*rounds, strict=True)
    )
    print_table(
        ["Whole process", "Seconds", "Peak MB", "Pick-ups"],
        [
            [
                name,
                f"{done.seconds:.2f}",
                f"{done.peak_mb:,.0f}",
                f"{json.loads(done.stdout).get('pickups', 0):,}",
            ]
            for name, done in (
                ("msr ingest", ours),
                ("pandas and TransBigData", peer),
                ("Arrow's parse alone", floor),
            )
        ],
    )
    ratios = {
        "Speed, to the peer's": peer.seconds / ours.seconds,
        "Speed, the peer's imports left out": json.loads(peer.stdout)["work_s"] / ours.seconds,
        "Memory, to the peer's": ours.peak_mb / peer.peak_mb,
        "Time, to Arrow's parse alone": ours.seconds / floor.seconds,
    }
    print_table(["msr ingest", "Ratio"], [[name, f"{ratio:.2f}"] for name, ratio in ratios.items()])


def judged_fixes(folder: Path, output: Path) -> "pd.DataFrame":
    """Every raw fix in order, with what each program made of it."""
    # Imported only after the timing, since a child's peak memory starts from its parent's.
    import pandas as pd

    from benchmarks.ingesting import peer as ingest_peer
    from ingest.dataset import open_dataset

    dataset, fixes = open_dataset(output), ingest_peer.read_folder(folder)
    cleaned = ingest_peer.clean(fixes)
    fixes["peer_kept"] = fixes.index.isin(cleaned.index)
    fixes["peer"] = fixes.index.isin(ingest_peer.find_trips(cleaned).index)
    fixes["line"] = fixes.groupby("cab").cumcount() + 1
    dropped = dataset.dropped_rows()
    dropped["cab"] = dropped.pop("file").str.extract(r"new_([^/\\]+)\.txt$", expand=False)
    pickups = dataset.read("pickups", columns=["cab", "time"])
    seconds = (pickups["time"] - pd.Timestamp(0, tz="UTC")) // pd.Timedelta(seconds=1)
    ours = pd.DataFrame({"cab": pickups["cab"].astype(str), "time": seconds, "found": 1})
    fixes = fixes.merge(dropped, "left", on=["cab", "line"]).merge(ours, "left", on=["cab", "time"])
    fixes["ours"] = fixes["found"].notna() & fixes["reason"].isna()
    return fixes.sort_values(["cab", "time"], ignore_index=True)


def explain_counts(fixes: "pd.DataFrame") -> None:
    """Lead from the peer's count to ours, each pick-up that only one of them has under its cause."""
    import numpy as np

    # A pick-up is a pair of fixes, and is lost with either.
    reason = fixes["reason"].fillna(fixes["reason"].shift()).str.replace("_", " ")
    peer_kept = fixes["peer_kept"] & fixes["peer_kept"].shift(fill_value=True)
    boards = fixes["occupied"].diff() == 1
    last_vacant_s = fixes["time"].where(fixes["occupied"] == 0).groupby(fixes["cab"]).transform("max")
    only_peer, only_ours = fixes["peer"] & ~fixes["ours"], fixes["ours"] & ~fixes["peer"]
    causes = {
        "msr drops the fixes: " + cause: only_peer & (reason == cause) for cause in reason.dropna().unique()
    } | {
        "began in a break of the trace, at an unknown place": only_peer & boards,
        "moved to another fix by the peer's cleaning": only_peer,
        "a fare or vacancy of one fix, too long to be flicker": only_ours & ~peer_kept,
        "a cab's last fare, which has no drop-off": only_ours & (fixes["time"] > last_vacant_s),
        "moved to another fix by msr's cleaning": only_ours & reason.notna(),
        "other": only_ours,
    }
    first = np.select(list(causes.values()), list(range(len(causes))), len(causes))
    change = np.bincount(first, only_ours.astype(int) - only_peer, len(causes) + 1)
    rows = [[cause, f"{rows:+,.0f}"] for cause, rows in zip(causes, change, strict=False) if rows]
    print_table(
        ["Pick-ups", "Count"],
        [["pandas and TransBigData", f"{fixes['peer'].sum():,}"], *rows, ["msr", f"{fixes['ours'].sum():,}"]],
    )


def main() -> None:
    """Print the tables."""
    folder = cabspotting_folder()
    with tempfile.TemporaryDirectory(dir=OUT) as scratch:
        output = Path(scratch) / "ingested"
        compare_speed(folder, output)
        explain_counts(judged_fixes(folder, output))


if __name__ == "__main__":
    main()
