"""Join the stages: from taxi data and a map to a model."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import orjson

from clustering.points import PointSet
from ingest.dataset import Dataset
from ingest.execution.workers import open_workers
from msr_app.api import Model
from msr_app.model.info import ModelInfo
from msr_app.model.model_file import check_model_path
from msr_app.model.settings import (
    DEFAULT_POINTS,
    DEFAULT_RADIUS_M,
    MAX_POINTS,
    RADIUS_RANGE_M,
    BuildSettings,
    Clusterer,
)
from msr_app.training.drivers import best_drivers as rank_drivers
from msr_app.training.ingesting import Cleaning, Inputs, Reading, ReadingKeywords, input_settings, opened
from msr_app.training.learning import Learner
from msr_app.training.maps import LoadedMap, check_map, load_map
from msr_app.training.offline import goals_of, hourly_candidates, names_of, shortest_paths
from msr_app.training.selection import PartitionRunner, Selection, Span
from msr_app.training.streets.block_rates import BlockCounter
from msr_app.training.streets.driving import summarise_driving
from msr_app.training.sweeps import Overview, overview_of
from msr_app.units import check_choice, parse_metres
from msr_app.version import VERSION
from msr_core.checking import checked, settings_from
from msr_core.errors import MsrError, Option
from msr_core.progress import Progress, silent
from routing.roads.blocks import blocks_of
from routing.roads.io.reading import MapSource
from routing.roads.locate.anchoring import Anchoring, AnchorSettings
from routing.roads.locate.snapping import Snapper
from routing.roads.matching.matcher import Matcher
from routing.roads.paths.dead_ends import through_vertices
from routing.roads.paths.graph import RoutingGraph


@checked
def build(
    inputs: "Inputs | Dataset",
    output: str | Path | None = None,
    *,
    roads: "MapSource | None" = None,
    place: str | None = None,
    points: int = DEFAULT_POINTS,
    radius: str | float = DEFAULT_RADIUS_M,
    clusterer: Clusterer = "density",
    hours: str | None = None,
    since: str | date | None = None,
    until: str | date | None = None,
    best_drivers: float | None = None,
    holdout: float | None = None,
    reading: Reading = None,
    cleaning: Cleaning = None,
    settings: BuildSettings | Mapping[str, Any] | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keywords: Unpack[ReadingKeywords],
) -> Model:
    """Build a model of a city from taxi data and a map.

    Args:
        inputs: A path or a list of paths (files, folders, archives, globs), an ingest folder, a `Dataset` or
            a (Geo)DataFrame.
        output: Save the model in this file too.
        roads: A GraphML, OSM XML or PBF file, or an osmnx graph. With neither this nor `place`, the streets
            around the pick-ups are downloaded.
        place: Download the streets of this place, such as "Porto, Portugal".
        points: The most pick-up points, up to 2,000.
        radius: Of a point's disc: metres, or text such as "150m".
        clusterer: "density" for busy corners, or "kmeans" for the paper's centres.
        hours: Learn from these hours of the day alone, such as "7-10,22-2".
        since: The first local day to learn from.
        until: The last one.
        best_drivers: Learn from this share of the cabs alone: those that drive the least empty per fare.
        holdout: Leave out this share of the cabs, for `evaluate` to score on where there is only one day.
        reading: How to read the input: `ReadOptions`, or a dict of its fields.
        cleaning: The thresholds of cleaning: `CleaningSettings`, or a dict.
        settings: The thresholds of the model: `BuildSettings`, or a dict such as `{"placing": {"min_pickups": 5}}`.
        scheduler: The address of a Dask scheduler whose workers see the same files.
        progress: Called with a step's name, the units done and the units in all.
        **keywords: Any field of `ReadOptions`, such as `tz` or `columns`. It overrides that of `reading`.

    Returns:
        The model. Its `info.warnings` says what to look into.

    Raises:
        MsrError: If the data or the map cannot be read or do not fit together, or an argument is wrong.

    Examples:
        >>> model = build("sample_data/fleet.csv.gz", roads="sample_data/town.osm", until="2025-06-15")
        >>> model.info.days[-1]
        '2025-06-15'
    """
    reading, cleaning = input_settings(reading, cleaning, keywords)
    settings, span = settings_from(BuildSettings, settings, "settings"), Span.parse(since, until, hours)
    radius_m = parse_metres(radius, "radius")
    _check_points(points, radius_m, clusterer, best_drivers)
    check_map(roads, place)
    if output is not None:
        check_model_path(output, sparing=[roads, *(inputs if isinstance(inputs, list | tuple) else [inputs])])
    # Beside the output there is usually room, and Dask's workers must see the place.
    scratch = Path(output).resolve().parent if output else Path.cwd() if scheduler else None
    with (
        open_workers(scheduler) as workers,
        opened(
            inputs, reading=reading, cleaning=cleaning, workers=workers, scratch=scratch, progress=progress
        ) as dataset,
    ):
        runner, selection = (
            PartitionRunner(workers, progress),
            Selection.of(dataset, dataset.tz, span).holding_out(holdout),
        )
        if best_drivers is not None:
            cabs = rank_drivers(runner, selection, best_drivers, settings.driver_min_fares)
            selection = replace(selection, cabs=cabs)
        overview = runner.total("Gathering pick-ups", overview_of, selection)
        if not overview.demand.total:
            raise selection.nothing_found()
        progress("Downloading the map" if roads is None else "Reading the map", 0, 0)
        streets = load_map(roads, place, overview.demand, settings, days=overview.days, progress=progress)
        asked: dict[str, Any] = {"points": int(points), "radius_m": radius_m, "clusterer": clusterer}
        asked |= {"best_drivers": best_drivers, "holdout": holdout, **asdict(span)}
        model = _learn(runner, selection, overview, streets, settings, asked)
    if output is not None:
        model.save(output)
    return model


def _check_points(points: int, radius_m: float, clusterer: str, best_drivers: float | None) -> None:
    if points not in range(1, MAX_POINTS + 1):
        raise MsrError(
            Option("points", points), f" is out of range. Give a whole number from 1 to {MAX_POINTS}."
        )
    if not RADIUS_RANGE_M[0] <= radius_m <= RADIUS_RANGE_M[1]:
        raise MsrError(
            Option("radius"), f" must be from {RADIUS_RANGE_M[0]:g} to {RADIUS_RANGE_M[1]:g} m, such as 150m."
        )
    check_choice(clusterer, "clusterer", Clusterer)
    if best_drivers is not None and not 0 < best_drivers <= 1:
        raise MsrError(
            Option("best_drivers", best_drivers),
            " is not a share of the cabs. Give 0.25 for the best quarter.",
        )


def _learn(
    runner: PartitionRunner,
    selection: Selection,
    overview: Overview,
    streets: LoadedMap,
    settings: BuildSettings,
    asked: dict[str, Any],
) -> Model:
    network, progress, likeness = streets.network, runner.progress, overview.likeness(settings.pooling)
    matcher = Matcher(network)
    counter = BlockCounter(network, blocks_of(network), settings.passing, settings.blocks)
    count = partial(counter.count_for_fit, days=len(overview.days))
    driving = runner.total(
        "Matching the driving", summarise_driving, selection, matcher=matcher, settings=settings, count=count
    )
    graph, radius_m = RoutingGraph.of_turns(network, matcher.turns), asked["radius_m"]
    reach = AnchorSettings(reach_m=max(radius_m, AnchorSettings.reach_m), dead_end_m=radius_m)
    anchoring = Anchoring(network, reach, through_vertices(graph)[graph.vertex])
    learner = Learner(
        runner=runner,
        selection=selection,
        overview=overview,
        anchoring=anchoring,
        driving=driving,
        likeness=likeness,
        radius_m=radius_m,
        settings=settings,
    )
    point_set, baseline = learner.learn(asked["clusterer"], asked["points"])
    progress("Fitting street rates and travel times", 0, 0)
    traces = selection.dataset.kind == "traces"
    block_rates = counter.fit(driving.counts, overview.clock_hours, likeness) if traces else None
    speeds = driving.speeds(matcher, likeness)
    progress("Finding the paths between points", 0, 0)
    snapper = Snapper(network, grid=matcher.grid)
    passes = np.zeros(len(counter.blocks)) if block_rates is None else block_rates.passes.astype(np.float64)
    goals = partial(goals_of, anchoring=anchoring, turns=matcher.turns, passes=passes[counter.blocks.of_edge])
    shortest = shortest_paths(graph, goals(point_set))
    return Model(
        info=_record(learner, point_set, streets, asked),
        point_set=point_set,
        names=names_of(point_set, shortest.goals, snapper.grid),
        network=network,
        snapper=snapper,
        shortest=shortest,
        speeds=speeds,
        block_rates=block_rates,
        candidates=hourly_candidates(point_set, shortest, matcher.turns, progress),
        cab_keys=overview.cab_keys,
        baseline=baseline,
        baseline_goals=goals(baseline) if baseline else shortest.goals.take(slice(0)),
    )


def _record(learner: Learner, point_set: PointSet, streets: LoadedMap, asked: dict[str, Any]) -> ModelInfo:
    dataset, demand = learner.selection.dataset, learner.overview.demand
    warnings = [
        *dataset.report.warnings,
        *streets.warnings,
        *learner.driving.report.warnings(),
        *learner.warnings,
    ]
    if np.median(point_set.hails.sum(axis=0)) < learner.settings.placing.min_pickups:
        warnings.append(
            f"The data is thin: {demand.total:,} pick-ups. The points and their chances are rough; "
            "give more days for better ones."
        )
    return ModelInfo(
        msr_version=VERSION,
        tz=dataset.tz,
        days=learner.overview.days,
        sources=list(dataset.sources),
        roads=streets.origin,
        estimated=dataset.kind == "trips",
        points=len(point_set),
        pickups=demand.total,
        coverage=demand.share_in(point_set.discs),
        # As JSON gives them back, so that a model equals itself once saved and loaded.
        settings=orjson.loads(orjson.dumps(asked | asdict(learner.settings))),
        cleaning=dataset.settings,
        ingest=dataset.report.to_dict(),
        warnings=warnings,
        turns=True,
        offline_stage="BP-Growth",
        map_report=streets.report,
        matching=learner.driving.report.to_dict(),
    )
