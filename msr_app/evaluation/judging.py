"""Plan every rule's routes from the real starts, hour by hour, and put them to the judges."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TypeVar

import numpy as np
import pandas as pd

from msr_app.cruising.routes import CruisingHour, cruising_hour
from msr_app.evaluation.points.rules import Driven, Router
from msr_app.evaluation.scores import CRUISE, HABITS, KMEANS, StreetScores
from msr_app.evaluation.streets.comparison import Comparison, Judged
from msr_app.evaluation.streets.following import check_following, kinds_of_start, shared_share
from msr_app.evaluation.streets.habits import Habits
from msr_app.evaluation.streets.judges import Judges
from msr_app.evaluation.streets.unseen import UnseenDriving
from msr_app.model.city import City, edge_hazard, edge_seconds
from msr_app.recommendation.query import Query
from msr_app.training.streets.block_rates import BlockCounter
from msr_core.arrays import Floats
from msr_core.progress import Progress
from msr_core.threads import local_workers
from routing.cruising.scoring import Walks
from routing.roads.paths.path import Spots

# In metres and seconds. A walk is planned no further, whatever the limit: by then next to no cab is empty.
_LONGEST_WALK = np.array([100_000.0, 18_000.0])

Table = TypeVar("Table", Driven, Judged)


@dataclass(frozen=True, eq=False)
class _Hour:
    starts: pd.DataFrame
    driven: dict[str, Driven]
    judged: dict[str, Judged]


def judge_routes(
    city: City, query: Query, limits: Floats, unseen: UnseenDriving, counter: BlockCounter, progress: Progress
) -> tuple[pd.DataFrame, dict[str, Driven], StreetScores]:
    """The starts, each rule's routes between points in their order, and the scores along the streets.

    `limits` are in metres and in seconds.
    """
    judges, habits = Judges(unseen.counts, counter), Habits.of(unseen.turns, city.network)
    router = Router(city, query, limits[0], np.unique(unseen.searches.on_map["week_hour"]))
    reach = np.minimum(limits, _LONGEST_WALK)
    planned = float(reach[0 if query.cost == "distance" else 1])

    def in_hour(starts: pd.DataFrame, hazards: Floats) -> _Hour:
        week_hour, spots = (
            int(starts["week_hour"].iloc[0]),
            Spots(starts["edge"].to_numpy(), starts["fraction"].to_numpy()),
        )
        costs = np.stack([city.network.length_m, edge_seconds(city, week_hour)])
        walks, driven = {}, {}
        if city.block_rates is not None:
            walks[CRUISE] = _cruises(cruising_hour(city, week_hour, query.cost, planned), spots)
            shared = shared_share(
                starts, unseen.searches.openings, walks[CRUISE], costs[0], city.blocks.of_edge
            )
            starts = starts.assign(shared=shared)
        for rule, at_stops, along_streets in router.routes(spots, week_hour):
            driven[rule], walks[rule] = at_stops, along_streets
        walks[HABITS], promised = (
            habits.walks(*spots, week_hour, costs.T / reach),
            edge_hazard(city, week_hour),
        )
        judged = {
            rule: Judged.of(walks[rule], hazards, promised, costs, limits) for rule in walks if rule != KMEANS
        }
        return _Hour(starts, driven, judged)

    def in_slot(starts: pd.DataFrame) -> list[_Hour]:
        hazards = judges.hazards(int(starts["slot"].iloc[0]))
        return [in_hour(rows, hazards) for _, rows in starts.groupby("week_hour")]

    with local_workers() as threads:
        slots = [rows for _, rows in unseen.searches.on_map.groupby("slot")]
        hours = [
            hour
            for each in threads.map(in_slot, slots, progress=progress, step="Planning routes")
            for hour in each
        ]
    starts = pd.concat(hour.starts for hour in hours)
    judged = _joined([hour.judged for hour in hours])
    comparison, following = Comparison(starts, judges.groups, limits), None
    if CRUISE in judged:
        kind = kinds_of_start(
            counter.node_xy[city.network.source[starts["edge"]]], judged[CRUISE].promised[:, 0]
        )
        following = check_following(starts, starts["shared"].to_numpy(), kind, limits[0], judges.groups)
    routes = tuple(comparison.score(*each) for each in judged.items())
    scores = StreetScores(
        routes=routes,
        drivers=comparison.drivers,
        judge_error_m=-routes[-1].metres.saving,
        judge_error_s=-routes[-1].seconds.saving,
        following=following,
        matched_share=unseen.report.matched_m / max(unseen.report.driven_m, 1),
    )
    return starts, _joined([hour.driven for hour in hours]), scores


def _cruises(hour: CruisingHour, spots: Spots) -> Walks:
    """The very walks that `msr cruise` gives cabs with those headings. One that is cut off drives nothing."""
    plans = (
        hour.plan([edge], [fraction])
        for edge, fraction in zip(*(each.tolist() for each in spots), strict=True)
    )
    return Walks.of(
        [(plan.edges, plan.shares) if plan else (np.zeros(0, np.int64), np.zeros(0)) for plan in plans]
    )


def _joined(parts: Sequence[dict[str, Table]]) -> dict[str, Table]:
    """For each rule, the tables of several hours one below the other."""
    return {
        rule: type(first)(
            *(np.concatenate([getattr(part[rule], each.name) for part in parts]) for each in fields(first))
        )
        for rule, first in parts[0].items()
    }
