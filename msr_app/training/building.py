"""Join the stages: from taxi data and a map to a model."""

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
from msr_app.recommendation.query import DEFAULT_LIMIT_M, DEFAULT_MAX_STOPS
from msr_app.training.drivers import best_drivers as rank_drivers
from msr_app.training.driving import observed_driving
from msr_app.training.ingesting import Cleaning, Inputs, Reading, ReadingKeywords, input_settings, opened
from msr_app.training.kerbs import Kerbs
from msr_app.training.learning import Learner
from msr_app.training.maps import LoadedMap, check_map, load_map
from msr_app.training.selection import PartitionRunner, Selection, Span
from msr_app.training.sweeps import overview_of
from msr_app.units import check_choice, parse_metres
from msr_app.version import VERSION
from msr_core.errors import MsrError, Option
from msr_core.progress import Progress, silent
from msr_core.threads import local_workers
from routing.engine.search.offline import grow_candidates
from routing.roads.io.reading import MapSource
from routing.roads.locate.naming import name_nodes
from routing.roads.locate.snapping import Snapper
from routing.roads.paths.trees import toward
from routing.roads.travel_times.fitting import fit_speeds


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
    reading: Reading = None,
    cleaning: Cleaning = None,
    settings: BuildSettings | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keywords: Unpack[ReadingKeywords],
) -> Model:
    """Build a model from raw files, an ingest folder or a DataFrame, and save it if there is an `output`.

    The arguments are the flags of `msr build`; `since` is `--from`. With neither `roads` nor `place`, the
    streets around the pick-ups are downloaded.
    """
    reading, cleaning = input_settings(reading, cleaning, keywords)
    settings, span = settings or BuildSettings(), Span.parse(since, until, hours)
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
        runner, selection = PartitionRunner(workers, progress), Selection.of(dataset, dataset.tz, span)
        if best_drivers is not None:
            cabs = rank_drivers(runner, selection, best_drivers, settings.driver_min_fares)
            selection = replace(selection, cabs=cabs)
        overview = runner.total("Gathering pick-ups", overview_of, selection)
        if not overview.demand.total:
            raise selection.nothing_found()
        progress("Downloading the map" if roads is None else "Reading the map", 0, 0)
        streets = load_map(roads, place, overview.demand, settings)
        learner = Learner(
            runner=runner,
            selection=selection,
            overview=overview,
            kerbs=Kerbs(streets.network, radius_m),
            radius_m=radius_m,
            settings=settings,
        )
        point_set, baseline = learner.learn(clusterer, int(points))
        asked = {
            "points": int(points),
            "radius_m": radius_m,
            "clusterer": clusterer,
            "best_drivers": best_drivers,
        }
        info = _record(learner, point_set, streets, asked | asdict(span))
        model = _assemble(learner, point_set, baseline, info)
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


def _record(learner: Learner, point_set: PointSet, streets: LoadedMap, asked: dict[str, Any]) -> ModelInfo:
    dataset, demand = learner.selection.dataset, learner.overview.demand
    warnings = [*dataset.report.warnings, *streets.warnings, *learner.warnings]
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
    )


def _assemble(learner: Learner, point_set: PointSet, baseline: PointSet | None, info: ModelInfo) -> Model:
    """Put the points on the streets, and do the engine's offline stage."""
    progress = learner.runner.progress
    progress("Finding the ways between points", 0, 0)
    network, anchored = learner.kerbs.anchor(
        point_set.discs + baseline.discs if baseline else point_set.discs
    )
    nodes, baseline_nodes = np.split(anchored, [len(point_set)])
    shortest = toward(network, nodes, network.length_m)
    segments, fares = observed_driving(learner.runner, learner.selection, learner.settings)
    progress("Fitting travel times", 0, 0)
    speeds = fit_speeds(network, segments, fares)
    matrix = shortest.matrix()
    grow = partial(grow_candidates, matrix=matrix, limit=DEFAULT_LIMIT_M, max_stops=DEFAULT_MAX_STOPS)
    with local_workers() as threads:
        candidates = list(
            threads.map(grow, point_set.probability, progress=progress, step="Growing candidates")
        )
    return Model(
        info=info,
        point_set=point_set,
        names=[
            name or f"Point at {lat:.4f},{lon:.4f}"
            for name, lat, lon in zip(
                name_nodes(network, nodes), point_set.discs.lat, point_set.discs.lon, strict=True
            )
        ],
        network=network,
        snapper=Snapper(network),
        shortest=shortest,
        speeds=speeds,
        candidates=candidates,
        baseline=baseline,
        baseline_nodes=baseline_nodes,
    )
