"""`Model`: the public face of a city's data and of the advice that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Unpack

import numpy as np

from msr_app.model.city import City
from msr_app.model.model_file import damaged, read_model_file, write_model_file
from msr_app.recommendation.advice import advise, legs_of, problem_at
from msr_app.recommendation.fleet import Fleet
from msr_app.recommendation.points import points_at
from msr_app.recommendation.query import Options
from msr_app.recommendation.results import Leg, Point, Recommendation, Route
from msr_app.units import Location, parse_location
from msr_app.units import Time as Time
from msr_core.arrays import Floats
from msr_core.errors import MsrError
from msr_core.slots import slot_of
from routing.engine.problem import Problem


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model(City):
    """Pick-up points, their probabilities, and the streets between them. Get one from `build` or `load_model`.

    `info` and the methods are the public interface. Threads may share a model.
    """

    def __repr__(self) -> str:
        return f"<msr model: {len(self.point_set)} points, {self.info.days[0]} to {self.info.days[-1]}>"

    def points(self, time: Time = None) -> list[Point]:
        """Every pick-up point, with its chances at that time."""
        return points_at(self, self.local_time(time))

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
        write_model_file(path, *self._stored())


def load_model(path: str | Path) -> Model:
    """Open a file that `msr build` or `Model.save` wrote."""
    manifest, groups = read_model_file(path)
    try:
        return Model._from_stored(manifest, groups)
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise damaged(path) from error
