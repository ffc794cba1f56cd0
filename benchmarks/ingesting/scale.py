"""`msr build` from 8 and from 80 million fixes, as many files and as one file in order of time.

python -m benchmarks.ingesting.scale

The large fleet is Cabspotting ten times over, under new names. The inputs take 8 GB and stay in
benchmarks/out/scale; a build needs 6 GB more while it runs.
"""

import shutil
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.harness import MSR, OUT, Run, data_dir, print_table, run
from benchmarks.ingesting.speed import cabspotting_folder

COPIES = 10
_ROWS_AT_ONCE = 200_000


def write_many_files(target: Path, copies: int) -> None:
    """A file for each cab."""
    target.mkdir()
    for path in cabspotting_folder().glob("new_*.txt"):
        for copy in range(copies):
            shutil.copyfile(path, target / f"{path.stem}{copy}.txt")


def write_one_file(target: Path, copies: int) -> None:
    """One CSV file with a header and local clock times, as a dispatch system would log it."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.csv

    reading = pyarrow.csv.ReadOptions(column_names=["lat", "lon", "occupied", "time"])
    tables = []
    for path in sorted(cabspotting_folder().glob("new_*.txt")):
        table = pyarrow.csv.read_csv(path, reading, pyarrow.csv.ParseOptions(delimiter=" "))
        tables.append(table.append_column("cab", pa.repeat(path.stem[4:], len(table))))
    with target.open("wb") as file:
        file.write(b"cab,time,lat,lon,occupied\n")
        for batch in pa.concat_tables(tables).sort_by("time").to_batches(_ROWS_AT_ONCE):
            local = pc.local_timestamp(batch["time"].cast(pa.timestamp("s", "America/Los_Angeles")))
            cells = [
                column.cast(pa.string()) for column in (local, batch["lat"], batch["lon"], batch["occupied"])
            ]
            rests = pc.binary_join_element_wise("", *cells, ",")
            rows, copy = np.divmod(np.arange(len(batch) * copies), copies)
            suffixes = pa.array(copy).cast(pa.string())
            lines = pc.binary_join_element_wise(batch["cab"].take(rows), suffixes, rests.take(rows), "\n", "")
            file.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])


def cached_input(write: Callable[[Path, int], None], name: str, copies: int) -> Path:
    """An input, written once. Another process writes it, since a child's peak memory starts from ours."""
    target = OUT / "scale" / name.format(copies)
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=target.parent) as draft, ProcessPoolExecutor(1) as other:
            other.submit(write, Path(draft) / target.name, copies).result()
            (Path(draft) / target.name).rename(target)
    return target


def build(traces: Path) -> Run:
    """A whole build with the default settings."""
    roads = data_dir() / "osm" / "san-francisco.graphml.gz"
    with tempfile.TemporaryDirectory(dir=OUT) as scratch:
        return run(MSR, "build", traces, "--roads", roads, "-o", Path(scratch) / "model.msr")


def main() -> None:
    """Print the table."""
    forms = {"Many files": (write_many_files, "files-x{}"), "One file": (write_one_file, "ordered-x{}.csv")}
    inputs = {form: [cached_input(*how, copies) for copies in (1, COPIES)] for form, how in forms.items()}
    # Compiling the kernels would count against the small build alone, and flatter the ratio.
    build(inputs["Many files"][0])
    rows = []
    for form, paths in inputs.items():
        small, large = map(build, paths)
        ratio = large.seconds / small.seconds
        figures = [f"{done.seconds:.1f} s, {done.peak_mb:,.0f} MB" for done in (small, large)]
        rows.append([form, *figures, f"{ratio:.1f}"])
    print_table(["Input", "8 million fixes", "80 million fixes", "Ratio of times"], rows)


if __name__ == "__main__":
    main()
