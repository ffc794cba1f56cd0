"""The peer of the ingest benchmark: pandas reads Cabspotting, and TransBigData finds the trips.

python -m benchmarks.ingesting.peer FOLDER
"""

import json
import sys
import time
from pathlib import Path

import pandas as pd
import transbigdata


def read_folder(folder: Path) -> pd.DataFrame:
    """Every cab's file, as one table."""
    frames = [
        pd.read_csv(path, sep=" ", names=["lat", "lon", "occupied", "time"]).assign(cab=path.stem[4:])
        for path in sorted(folder.glob("new_*.txt"))
    ]
    return pd.concat(frames, ignore_index=True)


def clean(fixes: pd.DataFrame) -> pd.DataFrame:
    """The fixes without those whose status differs from both neighbours'."""
    return pd.DataFrame(transbigdata.clean_taxi_status(fixes, col=["cab", "time", "occupied"]))


def find_trips(fixes: pd.DataFrame) -> pd.DataFrame:
    """Each change to occupied that a change to vacant follows."""
    return pd.DataFrame(transbigdata.taxigps_to_od(fixes, col=["cab", "time", "lon", "lat", "occupied"]))


if __name__ == "__main__":
    started = time.perf_counter()
    trips = find_trips(clean(read_folder(Path(sys.argv[1]))))
    print(json.dumps({"pickups": len(trips), "work_s": time.perf_counter() - started}))
