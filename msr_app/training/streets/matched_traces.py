"""Matched driving as a table, for analyses of a user's own."""

from datetime import date
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from ingest.dataset import Dataset
from ingest.execution.workers import open_workers
from msr_app.api import Model, load_model
from msr_app.notebook.frames import linestrings, with_geometry
from msr_app.training.ingesting import Cleaning, Inputs, Reading, ReadingKeywords, input_settings, opened
from msr_app.training.selection import PartitionRunner, Selection, Span
from msr_app.training.streets.match_report import MatchReport
from msr_app.training.streets.matching import match_partition
from msr_core.checking import checked
from msr_core.errors import MsrError
from msr_core.progress import Progress, silent
from msr_core.slots import HOURS
from routing.roads.cutting import part_of
from routing.roads.matching.matcher import Matcher
from routing.roads.network import ROAD_CLASSES, RoadNetwork

_KEPT = ("occupied", "edge", "enter_share", "leave_share", "joined", "dropoff", "pickup", "hailed")


@checked
def match_traces(
    model: Model | str | Path,
    inputs: "Inputs | Dataset",
    *,
    since: str | date | None = None,
    until: str | date | None = None,
    hours: str | None = None,
    fares: bool = False,
    geometry: bool = True,
    reading: Reading = None,
    cleaning: Cleaning = None,
    progress: Progress = silent,
    **keywords: Unpack[ReadingKeywords],
) -> pd.DataFrame:
    """Clean traces, and match their vacant driving to a model's streets as `build` does.

    Args:
        model: A model, or its file.
        inputs: Traces with a status: a path, a list of paths, a (Geo)DataFrame or an ingested `Dataset`.
        since: The first local day to match. The result is held in memory, so take a large fleet by the day.
        until: The last one.
        hours: These hours of the day alone, such as "7-10,22-2".
        fares: Match the driving with a passenger too.
        geometry: Give a GeoDataFrame in WGS84, with the line that was driven. Otherwise a plain DataFrame.
        reading: How to read the input: `ReadOptions`, or a dict of its fields.
        cleaning: The thresholds of cleaning: `CleaningSettings`, or a dict.
        progress: Called with a step's name, the units done and the units in all.
        **keywords: Any field of `ReadOptions`, such as `tz` or `columns`. It overrides that of `reading`.

    Returns:
        A row for each time that a cab drove along a directed edge, cab by cab in driving order: `cab`,
        `enter_time`, `leave_time`, `street`, `road_class`, `block` (as in `Model.streets_frame`), `edge`, the
        `length_m` driven from `enter_share` to `leave_share` of the edge, and `occupied`. `joined` is false
        after a gap. A vacant row may start at a `dropoff`, or end in a `pickup`, which is `hailed` unless it
        was dispatched. `attrs["report"]` counts the metres that found no path, and `attrs["warnings"]` says
        what to look into.

    Raises:
        MsrError: If the input cannot be read, holds trip records, or has no such driving on the model's map.

    Examples:
        >>> driving = match_traces(demo(), "sample_data/fleet.csv.gz", since="2025-06-22", hours="18-19")
        >>> set(driving["enter_time"].dt.day), bool(driving["pickup"].any())
        ({22}, True)
    """
    reading, cleaning = input_settings(reading, cleaning, keywords)
    model, span = model if isinstance(model, Model) else load_model(model), Span.parse(since, until, hours)
    with (
        open_workers(None) as workers,
        opened(inputs, reading=reading, cleaning=cleaning, workers=workers, progress=progress) as dataset,
    ):
        if dataset.kind != "traces":
            raise MsrError("Trip records show no driving to match. Give GPS traces with a status.")
        selection, matcher = Selection.of(dataset, model.info.tz, span), Matcher(model.network)
        runner, warnings = PartitionRunner(workers, progress), dataset.report.warnings
        parts = list(runner.each("Matching the traces", _rows, selection, matcher=matcher, fares=fares))
    frame = pd.concat([rows for rows, _ in parts]).sort_values("cab", kind="stable", ignore_index=True)
    if frame.empty:
        raise MsrError(
            "No cab drove on the model's map in the chosen days and hours. Check those, and give traces of "
            "the same city."
        )
    network, edge = model.network, frame["edge"].to_numpy()
    frame.insert(3, "street", np.array(network.names, object)[network.name[edge]])
    frame.insert(4, "road_class", np.array(ROAD_CLASSES, object)[network.road_class[edge]])
    frame.insert(5, "block", model.blocks.of_edge[edge])
    frame.insert(6, "length_m", network.length_m[edge] * (frame["leave_share"] - frame["enter_share"]))
    frame = with_geometry(frame, _lines(network, frame)) if geometry else frame
    report = sum((each for _, each in parts), MatchReport())
    frame.attrs = {"report": report.to_dict(), "warnings": [*warnings, *report.warnings()]}
    return frame


def _rows(
    selection: Selection, partition: int, matcher: Matcher, fares: bool
) -> tuple[pd.DataFrame, MatchReport]:
    driving = match_partition(selection, partition, matcher, 1.0 if fares else 0.0)
    # Fares are selected by their day alone.
    kept = driving.selected & np.isin(driving.clock_hour % HOURS, selection.hours or range(HOURS))
    if not fares:
        kept &= ~driving.occupied
    times = {
        name: pd.to_datetime(np.rint(1000 * seconds[kept]).astype(np.int64), unit="ms", utc=True)
        for name, seconds in (("enter_time", driving.enter_s), ("leave_time", driving.leave_s))
    }
    columns = {
        "cab": np.array(driving.cabs, object)[driving.cab[kept]],
        **{name: moments.tz_convert(selection.tz) for name, moments in times.items()},
        **{name: getattr(driving, name)[kept] for name in _KEPT},
    }
    return pd.DataFrame(columns), driving.report


def _lines(network: RoadNetwork, frame: pd.DataFrame) -> Any:
    """Most rows drive a whole edge, and share its line."""
    pieces = frame.groupby(["edge", "enter_share", "leave_share"], sort=False)
    lines = [part_of(network.line(edge), start, end) for edge, start, end in pieces.size().index]
    return linestrings(lines)[pieces.ngroup().to_numpy()]
