"""The model of a city."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Unpack
from zoneinfo import ZoneInfo

import numpy as np

from clustering.points import PointSet
from msr_app.model.info import ModelInfo
from msr_app.model.model_file import damaged, read_model_file, write_model_file
from msr_app.recommendation.advice import advise, legs_of, problem_at
from msr_app.recommendation.fleet import Fleet
from msr_app.recommendation.planning import Planner
from msr_app.recommendation.query import DEFAULT_WAIT_S, Options
from msr_app.recommendation.results import Leg, Point, Recommendation, Route
from msr_app.units import Location, parse_location, parse_time
from msr_core.arrays import Floats, Ints
from msr_core.errors import MsrError
from msr_core.slots import SLOTS, slot_of
from routing.engine.candidates import Candidates
from routing.engine.problem import Problem
from routing.roads.locate.snapping import Snapper
from routing.roads.network import RoadNetwork
from routing.roads.paths.trees import Approaches
from routing.roads.travel_times.speeds import Speeds

Time = str | datetime | None
"""ISO 8601 or a datetime: the city's local time unless it has an offset. `None` is now."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model:
    """Pick-up points, their chances, and the streets between them. Get one from `build` or `load_model`.

    `info` and the methods are the public interface; the other fields are the stages' own objects.
    """

    info: ModelInfo
    point_set: PointSet
    names: Sequence[str]
    nodes: Ints
    """The node of the street graph that stands for each point."""
    network: RoadNetwork
    snapper: Snapper
    shortest: Approaches
    """The shortest way from every node to every point."""
    speeds: Speeds
    candidates: Sequence[Candidates]
    """The offline candidates of the default query, by slot."""
    baseline: PointSet | None
    """The paper's 25 k-means centres on the same data, for `evaluate` to compare with."""
    baseline_nodes: Ints

    def __repr__(self) -> str:
        return f"<msr model: {len(self.point_set)} points, {self.info.days[0]} to {self.info.days[-1]}>"

    @cached_property
    def planner(self) -> Planner:
        """Keeps the tables of recent queries."""
        return Planner(self)

    def local_time(self, time: Time = None) -> datetime:
        """A time on the city's clock."""
        return parse_time(time, ZoneInfo(self.info.tz))

    def points(self, time: Time = None) -> list[Point]:
        """Every pick-up point, with its chances at that time."""
        slot, table = slot_of(self.local_time(time)), self.point_set
        waiting = table.waiting.chances(slot, DEFAULT_WAIT_S)
        return [
            Point(
                id=point,
                name=self.names[point],
                lat=float(table.discs.lat[point]),
                lon=float(table.discs.lon[point]),
                radius_m=table.discs.radius_m,
                probability=float(table.probability[slot, point]),
                visits=round(table.passes[slot, point]),
                pickups=round(table.hails[slot, point]),
                pickups_per_hour=float(3600 * table.arrivals_per_s[slot, point]),
                wait_probability=float(waiting[point]),
                estimated=self.info.estimated,
                fallback=table.fallback(slot, point),
            )
            for point in range(len(table))
        ]

    def recommend(
        self, at: Location | str, time: Time = None, *, fleet: Fleet | None = None, **options: Unpack[Options]
    ) -> Recommendation:
        """The best route for an empty cab at (lat, lon).

        Pass one `fleet` to successive calls to allow for the cabs sent earlier.
        """
        return advise(self, np.array([parse_location(at)]), [self.local_time(time)], [None], options, fleet)[
            0
        ]

    def recommend_many(
        self,
        locations: Sequence[Location] | Floats,
        times: Time | Sequence[Time] = None,
        *,
        cab_ids: Sequence[str | None] | None = None,
        fleet: Fleet | None = None,
        **options: Unpack[Options],
    ) -> list[Recommendation]:
        """Advice for each (lat, lon), in order, at one time or at a time each. `cab_ids` are echoed.

        A location far from the map gets no route and a warning, unless all are, which is an error.
        """
        try:
            places = np.asarray(locations, dtype=np.float64)
            if places.size and places.shape[1:] != (2,):
                raise ValueError
        except (TypeError, ValueError):
            raise MsrError("The locations are not pairs of numbers. Give a list of (lat, lon).") from None
        each = (
            [times] * len(places)
            if times is None or isinstance(times, str | datetime | np.datetime64)
            else list(times)
        )
        if len(each) != len(places):
            raise MsrError(
                f"There are {len(places)} locations but {len(each)} times. Give one time, or one each."
            )
        ids = (
            [None] * len(places)
            if cab_ids is None
            else [None if id_ is None else str(id_) for id_ in cab_ids]
        )
        if len(ids) != len(places):
            raise MsrError(f"There are {len(places)} locations but {len(ids)} cab ids. Give one each.")
        # Two datetimes of a repeated hour are equal and yet differ, so only text is looked up.
        known = {time: self.local_time(time) for time in set(each) if not isinstance(time, datetime)}
        moments = [self.local_time(time) if isinstance(time, datetime) else known[time] for time in each]
        return advise(self, places.reshape(-1, 2), moments, ids, options, fleet)

    def legs(self, recommendation: Recommendation, route: Route) -> list[Leg]:
        """The way along the roads to each stop of one of a recommendation's routes."""
        return legs_of(self, recommendation, route)

    def problem(self, at: Location | str, time: Time = None, **options: Unpack[Options]) -> Problem:
        """The bare problem behind `recommend`, for `solve`. Its indices are the points' ids."""
        return problem_at(self, parse_location(at), slot_of(self.local_time(time)), options)

    def save(self, path: str | Path) -> None:
        """Write the model to one file, whole or not at all."""
        groups = {
            "points": {**self.point_set.to_arrays(), "node": self.nodes},
            "network": self.network.to_arrays(),
            "snapper": self.snapper.to_arrays(),
            "shortest": self.shortest.to_arrays(),
            "speeds": self.speeds.to_arrays(),
            **{f"candidates/{slot}": each.to_arrays() for slot, each in enumerate(self.candidates)},
            "baseline": {**(self.baseline.to_arrays() if self.baseline else {}), "node": self.baseline_nodes},
        }
        write_model_file(path, {"info": self.info.to_dict(), "names": list(self.names)}, groups)


def load_model(path: str | Path) -> Model:
    """Open a file that `msr build` or `Model.save` wrote."""
    manifest, groups = read_model_file(path)
    try:
        network = RoadNetwork.from_arrays(groups["network"])
        return Model(
            info=ModelInfo(**{known.name: manifest["info"][known.name] for known in fields(ModelInfo)}),
            point_set=PointSet.from_arrays(groups["points"]),
            names=manifest["names"],
            nodes=groups["points"]["node"],
            network=network,
            snapper=Snapper.from_arrays(network, groups["snapper"]),
            shortest=Approaches.from_arrays(network, groups["shortest"]),
            speeds=Speeds.from_arrays(network, groups["speeds"]),
            candidates=[Candidates.from_arrays(groups[f"candidates/{slot}"]) for slot in range(SLOTS)],
            baseline=PointSet.from_arrays(groups["baseline"]) if len(groups["baseline"]["node"]) else None,
            baseline_nodes=groups["baseline"]["node"],
        )
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise damaged(path) from error
