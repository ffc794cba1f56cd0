"""Answer the service's requests with one model and one fleet."""

import threading
from collections.abc import Iterator
from contextlib import nullcontext
from datetime import datetime, timedelta
from itertools import count
from typing import Any

import orjson

from msr_app.api import Model
from msr_app.geocoding.place import Place
from msr_app.output.exports.formats import export_points, export_routes
from msr_app.output.maps.routes import route_layers
from msr_app.recommendation.avoiding import parse_avoid
from msr_app.recommendation.fleet import Fleet
from msr_app.recommendation.problems import trees_of
from msr_app.recommendation.results import Recommendation
from msr_app.service.concurrency import FairLock
from msr_app.service.requests import MapRequest, PointsRequest, RouteRequest, Row
from msr_app.service.settings import ServiceSettings
from msr_app.units import parse_location
from msr_core.errors import MsrError
from msr_core.slots import WEEK_HOURS, slot_of, week_hour_of


class Handlers:
    """All but `at_once` may take long, and belong in a thread."""

    def __init__(self, model: Model, settings: ServiceSettings) -> None:
        self._model, self._settings = model, settings
        self._fleet, self._fleet_lock = Fleet(), FairLock(settings.turn_s)
        self._tabulating = [threading.Lock() for _ in range(WEEK_HOURS)]
        self._warm_up()

    def _warm_up(self) -> None:
        """Compile or load every kernel now, so that no request spends its budget on that."""
        model = self._model
        at = model.shortest.goals.place(model.network, 0)
        model.recommend(at, cost="wait", cabs=2, stops=(1, 2))

    def at_once(self, asked: RouteRequest) -> bytes | None:
        """The answer to the default query, or `None` where the request needs more."""
        if asked.at is None or not asked.is_default(self._settings):
            return None
        return orjson.dumps(self._model.recommend(asked.at, asked.time, heading=asked.heading))

    def recommend(self, asked: RouteRequest, place: Place | None) -> bytes:
        """What `msr recommend` would write. `place` is what the request's address means."""
        advice = self._advise(asked, place, self._model.local_time(asked.time), remembered=True)
        if asked.format != "json":
            return export_routes(self._model, advice, asked.format).encode()
        if asked.batch:
            return orjson.dumps(advice)
        return orjson.dumps(advice[0].to_dict() | {"address": place} if place else advice[0])

    def points(self, asked: PointsRequest) -> bytes:
        """What `msr points` would write."""
        if asked.format == "json":
            return orjson.dumps(self._model.points(asked.time))
        return export_points(self._model, asked.format, time=asked.time).encode()

    def draw(self, asked: MapRequest) -> bytes:
        """The hour and the routes for the map page. A look at the map sends no cab, so none is remembered."""
        moment = self._model.local_time(asked.time)
        if asked.slot is not None:
            moment = next(later for later in _hourly(moment) if slot_of(later) == asked.slot)
        if asked.week_hour is not None:
            moment = next(later for later in _hourly(moment) if week_hour_of(later) == asked.week_hour)
        view: dict[str, Any] = {"slot": slot_of(moment), "week_hour": week_hour_of(moment)}
        if asked.at is not None:
            view["advice"] = route_layers(self._model, self._advise(asked, None, moment, remembered=False))
        return orjson.dumps(view)

    def _advise(
        self, asked: RouteRequest, place: Place | None, moment: datetime, *, remembered: bool
    ) -> list[Recommendation]:
        model, rows = self._model, asked.batch or ()
        moments = [self._time_of(row, at) or moment for at, row in enumerate(rows)] or [moment]
        locations = [(row.lat, row.lon) for row in rows] or [
            (place.lat, place.lon) if place else parse_location(asked.at or "")
        ]
        cab_ids = [row.cab_id for row in rows] or None
        options = asked.options(self._settings, moments)
        # A client must not make the service read its files.
        avoid = parse_avoid(model, asked.avoid, files=False)
        options["avoid"] = avoid.areas
        headings = [asked.heading if row.heading is None else row.heading for row in rows] or asked.heading
        for hour in {week_hour_of(each) for each in moments} if asked.cost != "distance" else ():
            # As the hour turns, many requests need its fastest ways at once, and one finds them for all.
            with self._tabulating[hour]:
                trees_of(model, hour, asked.cost, avoid)
        strategy = options["strategy"]
        shares = remembered and (strategy != "independent" if strategy else asked.cabs > 1)
        with self._fleet_lock.take() if shares else nullcontext():
            return model.recommend_many(
                locations,
                moments,
                headings=headings,
                cab_ids=cab_ids,
                fleet=self._fleet if shares else None,
                **options,
            )

    def _time_of(self, row: Row, index: int) -> datetime | None:
        try:
            return self._model.local_time(row.time) if row.time else None
        except MsrError as error:
            raise MsrError(f"batch[{index}].time: ", *error.parts) from None


def check_start(asked: RouteRequest) -> None:
    """Refuse a request that does not say where the cab is in exactly one way."""
    if [asked.at, asked.address, asked.batch].count(None) != 2:
        raise MsrError("Say where the cab is with exactly one of at=LAT,LON, address and, in a POST, batch.")


def _hourly(moment: datetime) -> Iterator[datetime]:
    """This time, and the same minute of every hour after it, in a year that has room for them."""
    start = moment.replace(year=min(moment.year, datetime.max.year - 1))
    return (start + timedelta(hours=hours) for hours in count())
