"""The floor of the ingest benchmark: Arrow parses Cabspotting's files on two threads, and nothing more is done.

python -m benchmarks.ingesting.floor FOLDER
"""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
from pyarrow import csv

TYPES = {"lat": pa.float64(), "lon": pa.float64(), "occupied": pa.int8(), "time": pa.int64()}


def count_rows(path: Path) -> int:
    """Parse one cab's file."""
    reading = csv.ReadOptions(column_names=list(TYPES), use_threads=False)
    return len(
        csv.read_csv(path, reading, csv.ParseOptions(delimiter=" "), csv.ConvertOptions(column_types=TYPES))
    )


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        print(json.dumps({"rows": sum(pool.map(count_rows, sorted(Path(sys.argv[1]).glob("new_*.txt"))))}))
