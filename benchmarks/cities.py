"""The three real cities, and the part of each that no setting was tuned on."""

import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import msr_app
from benchmarks.harness import data_dir
from benchmarks.san_francisco import FIRST_REPORTING_DAY, LAST_TUNING_DAY


@dataclass(frozen=True)
class RealCity:
    """A model is built `until` a day, or without a `holdout` of cabs, and scored `since` the next, or on those."""

    name: str
    traces: str
    roads: str
    until: str | None = None
    since: str | None = None
    holdout: float | None = None

    def model(self, dataset: msr_app.Dataset) -> msr_app.Model:
        """From the part for building."""
        return msr_app.build(dataset, roads=data_dir() / self.roads, until=self.until, holdout=self.holdout)


CITIES = {
    "san-francisco": RealCity(
        "San Francisco",
        "cabspotting/cabspottingdata.tar.gz",
        "osm/san-francisco.graphml.gz",
        LAST_TUNING_DAY,
        FIRST_REPORTING_DAY,
    ),
    "shanghai": RealCity(
        "Shanghai", "shanghai/shanghai-2007-02-20.tar.gz", "osm/shanghai-centre.osm.gz", holdout=0.3
    ),
    "shenzhen": RealCity(
        "Shenzhen", "shenzhen/shenzhen-2016.tar.gz", "osm/shenzhen-futian.osm.pbf", "2016-09-24", "2016-09-25"
    ),
}


def named_cities() -> Iterator[tuple[RealCity, msr_app.Dataset]]:
    """Those that the command line names, or else all, each with its traces in a temporary folder."""
    for key in [word for word in sys.argv[1:] if not word.startswith("-")] or CITIES:
        with tempfile.TemporaryDirectory() as folder:
            yield CITIES[key], msr_app.ingest(data_dir() / CITIES[key].traces, Path(folder) / "traces")
