"""Answer the service's questions with one model and one fleet."""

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
from msr_app.recommendation.fleet import Fleet
from msr_app.recommendation.results import Recommendation
from msr_app.service.concurrency import Turns
from msr_app.service.quick import QuickAnswers
from msr_app.service.requests import MapQuestion, PointsQuestion, Question, Row
from msr_app.service.settings import ServiceSettings
from msr_app.units import parse_location
from msr_core.errors import MsrError
from msr_core.slots import SLOTS, slot_of


class Desk:
    """All but `at_once` may take long, and belong in a thread."""

    def __init__(self, model: Model, settings: ServiceSettings) -> None:
        self._model, self._settings = model, settings
        self._quick, self._fleet, self._turns = QuickAnswers(model), Fleet(), Turns(settings.turn_s)
        self._tabulating = [threading.Lock() for _ in range(SLOTS)]
        self._warm_up()

    def _warm_up(self) -> None:
        """Compile or load every kernel now, so that no request spends its budget on that."""
        model = self._model
        at = float(model.network.lat[model.nodes[0]]), float(model.network.lon[model.nodes[0]])
        self._quick.recommend(*at, model.local_time())
        model.recommend(at, cost="wait", cabs=2, stops=(1, 2))

    def at_once(self, question: Question) -> bytes | None:
        """The answer to the default query, or `None` where the question needs more."""
        if question.at is None or not question.is_default(self._settings):
            return None
        advice = self._quick.recommend(*parse_location(question.at), self._model.local_time(question.time))
        return orjson.dumps(advice) if advice else None

    def recommend(self, question: Question, place: Place | None) -> bytes:
        """What `msr recommend` would write. `place` is what the question's address means."""
        advice = self._advise(question, place, self._model.local_time(question.time), remembered=True)
        if question.format != "json":
            return export_routes(self._model, advice, question.format).encode()
        if question.batch:
            return orjson.dumps(advice)
        return orjson.dumps(advice[0].to_dict() | {"address": place} if place else advice[0])

    def points(self, question: PointsQuestion) -> bytes:
        """What `msr points` would write."""
        if question.format == "json":
            return orjson.dumps(self._model.points(question.time))
        return export_points(self._model, question.format, time=question.time).encode()

    def draw(self, question: MapQuestion) -> bytes:
        """The hour and the routes for the map page. A look at the map sends no cab, so none is remembered."""
        moment = self._model.local_time(question.time)
        if question.slot is not None:
            moment = next(later for later in _hourly(moment) if slot_of(later) == question.slot)
        view: dict[str, Any] = {"slot": slot_of(moment)}
        if question.at is not None:
            view["advice"] = route_layers(self._model, self._advise(question, None, moment, remembered=False))
        return orjson.dumps(view)

    def _advise(
        self, question: Question, place: Place | None, moment: datetime, *, remembered: bool
    ) -> list[Recommendation]:
        model, rows = self._model, question.batch or ()
        moments = [self._time_of(row, at) or moment for at, row in enumerate(rows)] or [moment]
        locations = [(row.lat, row.lon) for row in rows] or [
            (place.lat, place.lon) if place else parse_location(question.at or "")
        ]
        cab_ids = [row.cab_id for row in rows] or None
        options = question.options(self._settings, moments)
        for slot in {slot_of(each) for each in moments}:
            # As the hour turns, many requests need its fastest ways at once, and one finds them for all.
            with nullcontext() if question.cost == "distance" else self._tabulating[slot]:
                model.planner.ways(slot, question.cost)
        strategy = options["strategy"]
        shares = remembered and (strategy != "independent" if strategy else question.cabs > 1)
        with self._turns.take() if shares else nullcontext():
            return model.recommend_many(
                locations, moments, cab_ids=cab_ids, fleet=self._fleet if shares else None, **options
            )

    def _time_of(self, row: Row, index: int) -> datetime | None:
        try:
            return self._model.local_time(row.time) if row.time else None
        except MsrError as error:
            raise MsrError(f"batch[{index}].time: {error}") from None


def check_start(question: Question) -> None:
    """Refuse a question that does not say where the cab is in exactly one way."""
    if [question.at, question.address, question.batch].count(None) != 2:
        raise MsrError("Say where the cab is with exactly one of at=LAT,LON, address and, in a POST, batch.")


def _hourly(moment: datetime) -> Iterator[datetime]:
    """This time, and the same minute of every hour after it, in a year that has room for them."""
    start = moment.replace(year=min(moment.year, datetime.max.year - 1))
    return (start + timedelta(hours=hours) for hours in count())
