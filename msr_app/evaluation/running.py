"""Run an evaluation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, Literal, Unpack

import numpy as np

from clustering.wait_check import WaitTally
from ingest.dataset import Dataset
from ingest.execution.workers import open_workers
from msr_app.api import Model, load_model
from msr_app.evaluation.fleet.comparison import FleetComparison
from msr_app.evaluation.fleet.replay import Setup
from msr_app.evaluation.fleet.shifts import shifts_of, vacant_driving
from msr_app.evaluation.fleet.sizes import fleet_sizes
from msr_app.evaluation.judging import judge_routes
from msr_app.evaluation.observing import Observer
from msr_app.evaluation.points.calibration import calibrate, slot_tables
from msr_app.evaluation.points.observing import PointCounts
from msr_app.evaluation.points.scoring import Scorer
from msr_app.evaluation.report.verdict import verdict
from msr_app.evaluation.results import Evaluation
from msr_app.evaluation.scores import FleetScore, WaitScores
from msr_app.evaluation.streets.habits import Habits
from msr_app.evaluation.unseen_part import choose_unseen
from msr_app.fleet.dispatcher import FleetSettings
from msr_app.recommendation.query import DEFAULT_LIMIT_M, DEFAULT_LIMIT_S, DEFAULT_WAIT_S, make_query
from msr_app.results import Cost
from msr_app.training.ingesting import Cleaning, Inputs, Reading, ReadingKeywords, input_settings, opened
from msr_app.training.selection import PartitionRunner, Selection, Span
from msr_app.units import check_choice, parse_seconds
from msr_core.checking import checked, settings_from
from msr_core.errors import MsrError, Option
from msr_core.progress import Progress, silent
from msr_core.slots import HOURS

Days = Literal["all", "weekdays", "weekends"]

_WEEKEND = {"all": None, "weekdays": False, "weekends": True}
_MAX_STARTS = 1_000_000


@checked
def evaluate(
    model: Model | str | Path,
    inputs: "Inputs | Dataset",
    *,
    since: str | date | None = None,
    until: str | date | None = None,
    hours: str | None = None,
    days: Days = "all",
    holdout: float | None = None,
    cost: Cost = "distance",
    stops: str | int | tuple[int, int] | None = None,
    limit: str | float | None = None,
    starts: int = 10_000,
    cabs: int | Sequence[int] = (),
    advised: str | float | Sequence[str | float] = (),
    patience: str | float = "5min",
    fleet_settings: FleetSettings | Mapping[str, Any] | None = None,
    reading: Reading = None,
    cleaning: Cleaning = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keywords: Unpack[ReadingKeywords],
) -> Evaluation:
    """Score a model on traces that it was not built from.

    Args:
        model: A model, or its file.
        inputs: Traces with a status: a path, a list of paths, a DataFrame or an ingested `Dataset`.
        since: The first local day to score.
        until: The last local day to score.
        hours: The hours to score, such as "7-10,22-2". The default is those that the model was built from.
        days: "all", "weekdays" or "weekends".
        holdout: Score only the cabs that `build` leaves out with this share. The default is the model's own
            share on days that the model saw, and all cabs on other days.
        cost: What routes are planned for: "distance" or "time". "wait" is "time", and also checks the
            probabilities of waits.
        stops: The stops on a route between points, such as "1-5".
        limit: Where a search for a fare is cut off, in the unit of the cost, or as text such as "10km".
        starts: How many real drop-offs to start from.
        cabs: The sizes of fleets to replay in the place of real cabs, in `hours` or else in the busiest hour.
        advised: The same as shares of the real fleet, such as 0.1 or "2%,10%,all".
        patience: How long before or after the real pick-up a replayed passenger can be taken: seconds, or text
            such as "5min".
        fleet_settings: How the replayed cabs are coordinated.
        reading: How to read raw files.
        cleaning: How to clean them, which should be as for the model.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with the name of a step, the units done and the units in all.
        **keywords: Any field of `ReadOptions`, such as `tz` or `columns`. It overrides that of `reading`.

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
        >>> cruise = found.streets.routes[0]
        >>> cruise.rule, cruise.metres.expected < found.streets.drivers.empty_m
        ('cruise', True)
    """
    reading, cleaning = input_settings(reading, cleaning, keywords)
    fleet_settings = settings_from(FleetSettings, fleet_settings, "fleet_settings")
    model = model if isinstance(model, Model) else load_model(model)
    span, patience_s = Span.parse(since, until, hours), parse_seconds(patience, "patience")
    span = replace(span, hours=span.hours or tuple(model.info.settings["hours"] or ()) or None)
    query = make_query(model, {"stops": stops, "limit": limit, "cost": "time" if cost == "wait" else cost})
    limit_m, limit_s = (
        (query.limit, DEFAULT_LIMIT_S) if cost == "distance" else (DEFAULT_LIMIT_M, query.limit)
    )
    _check(days, starts)
    sizes = fleet_sizes(cabs, advised)
    scratch = Path.cwd() if scheduler else None
    with (
        open_workers(scheduler) as workers,
        opened(
            inputs, reading=reading, cleaning=cleaning, workers=workers, scratch=scratch, progress=progress
        ) as data,
    ):
        runner = PartitionRunner(workers, progress)
        asked = replace(Selection.of(data, model.info.tz, span), weekend=_WEEKEND[days])
        part = choose_unseen(model, runner, asked, holdout)
        observer = Observer(model, part.groups, int(starts), DEFAULT_WAIT_S if cost == "wait" else None)
        observed = runner.total("Matching the traces", observer.observe, part.selection)
        tables = slot_tables(observed.points, model.point_set.probability)
        if not tables.passes.any() or observed.streets.searches.on_map.empty:
            raise MsrError(
                "No vacant cab passes the model's points, or none sets out on its map, in the chosen days and "
                "hours. Give traces of the same city."
            )
        fleet_hours = (span.hours or _busiest_hour(observed.points)) if sizes else ()
        if sizes:
            replayed = replace(part.selection, hours=fleet_hours)
            tools = {"matcher": observer.matcher, "counter": observer.counter}
            shifts = shifts_of(runner.each("Gathering passengers", vacant_driving, replayed, **tools))

    limits = np.array([limit_m, limit_s])
    scored, routes, streets = judge_routes(model, query, limits, observed.streets, observer.counter, progress)
    scorer = Scorer(routes, observed.points, scored, limit_m)
    fleet: tuple[FleetScore, ...] = ()
    by_patience = fleet
    if sizes:
        setup = Setup(model, query, Habits.of(observed.streets.turns, model.network), fleet_settings)
        fleets = FleetComparison(setup, shifts, part.groups, progress)
        fleet, by_patience = fleets.scores(sizes, patience_s), fleets.by_patience(sizes, patience_s)
    report = observed.streets.report
    lost_m = report.too_long_m + report.no_path_m
    return Evaluation(
        verdict=verdict(
            streets, cost, flattered=bool(part.overlapping_days), unmatched=lost_m > report.matched_m
        ),
        days=tuple(part.overview.days),
        overlapping_days=part.overlapping_days,
        hours=span.hours,
        holdout=part.selection.holdout,
        resampled="cabs" if part.groups.by_cab else "days",
        estimated=model.info.estimated,
        cost=cost,
        max_stops=query.max_stops,
        limit_m=limit_m,
        limit_s=limit_s,
        starts=len(scored),
        starts_off_map=len(observed.streets.searches.table) - len(scored),
        streets=streets,
        waits=_wait_scores(observed.waits) if observed.waits else None,
        calibration=calibrate(*tables, part.overview.demand.share_in(model.point_set.discs)),
        routes=scorer.rules(),
        drivers=scorer.drivers(),
        slots=tuple(
            scorer.slot(slot, *(each[slot] for each in tables)) for slot in np.unique(scored["slot"]).tolist()
        ),
        fleet=fleet,
        fleet_by_patience=by_patience,
        fleet_hours=fleet_hours,
        patience_s=patience_s,
        warnings=(*part.warnings, *report.warnings()),
    )


def _check(days: str, starts: int) -> None:
    check_choice(days, "days", Days)
    if starts not in range(1, _MAX_STARTS + 1):
        raise MsrError(
            Option("starts", starts), f" is out of range. Give a whole number from 1 to {_MAX_STARTS:,}."
        )


def _wait_scores(tally: WaitTally) -> WaitScores:
    return WaitScores(DEFAULT_WAIT_S, *(tally.bins(held_down=kind) for kind in (None, False, True)))


def _busiest_hour(counts: PointCounts) -> tuple[int]:
    return (int(counts.hails.sum(axis=(0, 2)).reshape(-1, HOURS).sum(axis=0).argmax()),)
