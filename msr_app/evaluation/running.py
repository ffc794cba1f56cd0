"""Run an evaluation."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ingest.dataset import Dataset
from ingest.execution.workers import open_workers
from ingest.settings import CleaningSettings, ReadOptions
from msr_app.api import Model, load_model
from msr_app.evaluation.fleets import compare_fleets, shifts_of
from msr_app.evaluation.points.calibration import calibrate, weighted_error
from msr_app.evaluation.points.observing import Observed, observe, passengers_of, sample_dropoffs
from msr_app.evaluation.points.scoring import Scorer
from msr_app.evaluation.real_driving import mean_up_to, score_drivers
from msr_app.evaluation.resampling import resampled_days
from msr_app.evaluation.results import Evaluation
from msr_app.evaluation.rules import drive_all
from msr_app.evaluation.scores import OPTIMAL, SlotScore
from msr_app.recommendation.fleet import FleetSettings
from msr_app.recommendation.query import MAX_CABS, make_query
from msr_app.training.ingesting import Inputs, opened
from msr_app.training.selection import PartitionRunner, Selection, Span
from msr_app.training.sweeps import overview_of
from msr_app.units import parse_seconds
from msr_core.errors import MsrError, Option
from msr_core.progress import Progress, silent
from msr_core.slots import HOURS, slot_name

Days = Literal["all", "weekdays", "weekends"]

_WEEKEND = {"all": None, "weekdays": False, "weekends": True}
_MAX_STARTS = 1_000_000


def evaluate(
    model: Model | str | Path,
    inputs: "Inputs | Dataset",
    *,
    since: str | date | None = None,
    until: str | date | None = None,
    hours: str | None = None,
    days: Days = "all",
    stops: str | int | tuple[int, int] | None = None,
    limit: str | float | None = None,
    starts: int = 10_000,
    cabs: int | Sequence[int] = (),
    patience: str | float = "5min",
    fleet_settings: FleetSettings | None = None,
    reading: ReadOptions | None = None,
    cleaning: CleaningSettings | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Evaluation:
    """Score a model on traces that it was not built from.

    Args:
        model: A model, or its file.
        inputs: Traces with a status: a path, a list of paths, a DataFrame or an ingested `Dataset`.
        since: The first local day to score.
        until: The last local day to score.
        hours: The hours to score, such as "7-10,22-2". The default is those that the model was built from.
        days: "all", "weekdays" or "weekends".
        stops: The stops on a route between points, such as "1-5".
        limit: Where a search for a fare is cut off: metres, or text such as "10km".
        starts: How many real drop-offs to start from.
        cabs: The sizes of fleets to replay, in `hours` or else in the busiest hour.
        patience: How long a replayed passenger stands there: seconds, or text such as "5min".
        fleet_settings: How the replayed cabs are coordinated.
        reading: How to read raw files.
        cleaning: How to clean them, which should be as for the model.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with the name of a step, the units done and the units in all.

    Returns:
        The scores, in metres and seconds.

    Raises:
        MsrError: An argument is out of range, the inputs are trip records, or they hold nothing to score.

    Examples:
        >>> import msr_app
        >>> from sample_data.paths import FLEET, TOWN
        >>> model = msr_app.build(FLEET, roads=TOWN, until="2025-06-15")
        >>> found = msr_app.evaluate(model, FLEET, since="2025-06-16", starts=200)
        >>> len(found.days), found.overlapping_days
        (7, ())
    """
    model = model if isinstance(model, Model) else load_model(model)
    span, patience_s = Span.parse(since, until, hours), parse_seconds(patience, "--patience")
    span = replace(span, hours=span.hours or tuple(model.info.settings["hours"] or ()) or None)
    query = make_query({"stops": stops, "limit": limit}, len(model.point_set))
    cabs = [cabs] if isinstance(cabs, int) else cabs
    _check(days, starts, cabs)
    scratch = Path.cwd() if scheduler else None
    with (
        open_workers(scheduler) as workers,
        opened(
            inputs, reading=reading, cleaning=cleaning, workers=workers, scratch=scratch, progress=progress
        ) as data,
    ):
        if data.kind != "traces":
            raise MsrError(
                "Trip records show no vacant driving, so no chance can be observed in them. "
                "Evaluate on traces with a status."
            )
        runner = PartitionRunner(workers, progress)
        selection = replace(Selection.of(data, model.info.tz, span), weekend=_WEEKEND[days])
        overview = runner.total("Gathering pick-ups", overview_of, selection)
        if not overview.demand.total:
            raise selection.nothing_found()
        observed = observe(runner, selection, model, overview.day_numbers)
        drawn = sample_dropoffs(runner, selection, overview.day_numbers, starts)
        passes, hails = (
            each[:, : len(model.point_set)] for each in observed.by_slot(np.ones(len(overview.days)))
        )
        snaps = model.snapper.snap(drawn["lat"], drawn["lon"])
        if not (passes.any() and (snaps.edge >= 0).any()):
            raise MsrError(
                "No vacant cab passes the model's points, or none sets out on its map, in the chosen days and "
                "hours. Give traces of the same city."
            )
        fleet_hours = (span.hours or _busiest_hour(observed)) if cabs else ()
        if cabs:
            replayed = replace(selection, hours=fleet_hours)
            parts = runner.each("Gathering passengers", passengers_of, replayed, discs=model.point_set.discs)
            shifts = shifts_of(model, pd.concat(parts))
        overlap = sorted(set(overview.days) & set(model.info.days))
        warnings = (*data.report.warnings, *_warnings(model, data, overlap, observed))

    dropoffs, slots = drawn[snaps.edge >= 0], drawn["slot"].to_numpy()[snaps.edge >= 0]
    routes = drive_all(model, query, snaps.take(snaps.edge >= 0), slots, progress)
    progress("Resampling days", 0, 0)
    scorer = Scorer(routes, observed, slots, dropoffs["day"].to_numpy(), query.limit)
    coverage = overview.demand.share_in(model.point_set.discs)
    return Evaluation(
        days=tuple(overview.days),
        overlapping_days=tuple(overlap),
        hours=span.hours,
        estimated=model.info.estimated,
        max_stops=query.max_stops,
        limit_m=query.limit,
        starts=len(dropoffs),
        starts_off_map=len(drawn) - len(dropoffs),
        calibration=calibrate(model.point_set.probability, passes, hails, coverage),
        routes=scorer.summary(),
        drivers=score_drivers(
            dropoffs, routes[OPTIMAL].metres[:, -1], query.limit, resampled_days(observed.weekend)
        ),
        slots=tuple(
            SlotScore(
                slot=slot_name(slot),
                hour=slot % HOURS,
                starts=len(rows),
                passes=int(passes[slot].sum()),
                error=weighted_error(model.point_set.probability[slot], passes[slot], hails[slot]),
                promised_m=float(scorer.promised[OPTIMAL].metres[slots == slot].mean()),
                expected_m={
                    rule: float(each.metres[slots == slot].mean()) for rule, each in scorer.scored.items()
                },
                drivers_m=mean_up_to(query.limit, rows["vacant_m"].to_numpy(), rows["found_fare"].to_numpy()),
            )
            for slot, rows in ((slot, dropoffs[slots == slot]) for slot in np.unique(slots).tolist())
        ),
        fleet=compare_fleets(model, query, shifts, sorted(set(cabs)), patience_s, fleet_settings, progress)
        if cabs
        else (),
        fleet_hours=fleet_hours,
        patience_s=patience_s,
        warnings=warnings,
    )


def _check(days: str, starts: int, cabs: Sequence[int]) -> None:
    if days not in _WEEKEND:
        raise MsrError(Option("days", days), f" is unknown. Choose from {', '.join(_WEEKEND)}.")
    if starts not in range(1, _MAX_STARTS + 1):
        raise MsrError(
            Option("starts", starts), f" is out of range. Give a whole number from 1 to {_MAX_STARTS:,}."
        )
    if not isinstance(cabs, Sequence) or any(size not in range(1, MAX_CABS + 1) for size in cabs):
        raise MsrError(
            Option("cabs"), f" takes a list of fleet sizes from 1 to {MAX_CABS}, such as 10,50,200."
        )


def _busiest_hour(observed: Observed) -> tuple[int]:
    return (int(observed.hails.sum(axis=(0, 2)).argmax()),)


def _warnings(model: Model, data: Dataset, overlap: list[str], observed: Observed) -> list[str]:
    warnings = []
    if overlap:
        warnings.append(
            f"{len(overlap)} of these {len(observed.day_numbers)} days overlap those that the model was built from "
            f"({overlap[0]} to {overlap[-1]}), which flatters it. Build with --until, and evaluate with a later --from."
        )
    if data.settings != model.info.cleaning:
        warnings.append(
            "The traces were cleaned with other thresholds than the model's. Give the same --clean to both."
        )
    if not len(resampled_days(observed.weekend)):
        warnings.append(
            "There are too few days for intervals. Give at least two weekdays, or two weekend days."
        )
    return warnings
