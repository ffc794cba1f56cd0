"""Answer the service's requests with one model and one fleet."""

import math
import threading
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count
from typing import Any, cast

import orjson

from msr_app.api import Model
from msr_app.fleet.dispatcher import Fleet
from msr_app.geocoding.place import Place
from msr_app.output.exports.formats import export_points, export_routes
from msr_app.output.maps.routes import route_layers
from msr_app.recommendation.problems import trees_of
from msr_app.service.concurrency import FairLock
from msr_app.service.errors import validated
from msr_app.service.requests import (
    AdviceRequest,
    ClaimsRequest,
    CruiseRequest,
    MapRequest,
    PointsRequest,
    RouteRequest,
    Row,
    UnreadableRow,
)
from msr_app.service.settings import ServiceSettings
from msr_app.situation.avoiding import parse_avoid
from msr_app.units import Location, parse_location
from msr_core.errors import MsrError
from msr_core.slots import WEEK_HOURS, slot_of, week_hour_of
from routing.engine.search.searcher import load_kernels

DefaultRow = tuple[Location, datetime, float | None]
"""A cab's place, time and heading."""


class Handlers:
    """Those that search or export may take long, and belong in a thread."""

    def __init__(self, model: Model, settings: ServiceSettings) -> None:
        self._model, self._settings = model, settings
        self._fleet, self._fleet_lock = Fleet(), FairLock(settings.turn_s)
        self._tabulating = [threading.Lock() for _ in range(WEEK_HOURS)]
        self._warm: tuple[tuple[int, str], ...] = ()
        """The hours and costs of the latest single cruises."""
        self._warm_up()

    def _warm_up(self) -> None:
        """Compile or load every kernel now, so that no request spends its budget on that."""
        load_kernels()
        model = self._model
        at = model.shortest.goals.place(model.network, 0)
        model.recommend(at, cost="wait", cabs=2, stops=(1, 2))
        if model.block_rates is not None:
            model.cruise(at, cabs=2)

    def default_row(self, asked: RouteRequest | CruiseRequest) -> DefaultRow | None:
        """The cab of a default query, or `None` where the request needs more."""
        if asked.at is None or not (isinstance(asked, RouteRequest) and asked.is_default(self._settings)):
            return None
        return parse_location(asked.at), self._model.local_time(asked.time), asked.heading

    def at_once(self, rows: list[DefaultRow]) -> list[bytes | None]:
        """The answers to some default queries. One with no route gets `None`, since it may be a mistake."""
        places, moments, headings = (
            [row[0] for row in rows],
            [row[1] for row in rows],
            [row[2] for row in rows],
        )
        try:
            advice = self._model.recommend_many(places, moments, headings=headings)
        except MsrError:
            return [None] * len(rows)
        return [orjson.dumps(each) if each.routes else None for each in advice]

    def is_warm(self, asked: RouteRequest | CruiseRequest) -> bool:
        """Whether it is one cruise whose hour is at hand, which takes less than handing it to a thread would add."""
        quick = (
            isinstance(asked, CruiseRequest)
            and asked.is_quick
            and asked.format == "json"
            and asked.at is not None
        )
        return quick and (week_hour_of(self._model.local_time(asked.time)), asked.cost) in self._warm

    def advise(self, asked: RouteRequest | CruiseRequest, place: Place | None) -> bytes:
        """What `msr recommend` or `msr cruise` would write. `place` is what the request's address means."""
        advice = self._advise(asked, place, self._model.local_time(asked.time), remembered=True)
        if asked.format != "json":
            return export_routes(self._model, advice, asked.format).encode()
        if asked.batch:
            return orjson.dumps(advice)
        return orjson.dumps(advice[0].to_dict() | {"address": place} if place else advice[0])

    def claims(self, asked: ClaimsRequest) -> bytes:
        """The claims of the cabs that gave an id."""
        return orjson.dumps(
            self._fleet.claims(None if asked.time is None else self._model.local_time(asked.time))
        )

    def release(self, cab_id: str) -> bytes:
        """Withdraw a cab's claim."""
        return orjson.dumps({"cab_id": cab_id, "released": self._fleet.release(cab_id)})

    def points(self, asked: PointsRequest) -> bytes:
        """What `msr points` would write."""
        if asked.format == "json":
            return orjson.dumps(self._model.points(asked.time))
        return export_points(self._model, asked.format, time=asked.time).encode()

    def draw(self, asked: MapRequest, place: Place | None) -> bytes:
        """The hour and the routes for the map page. A look at the map sends no cab, so none is remembered."""
        moment = self._model.local_time(asked.time)
        if asked.slot is not None:
            moment = next(later for later in _hourly(moment) if slot_of(later) == asked.slot)
        if asked.week_hour is not None:
            moment = next(later for later in _hourly(moment) if week_hour_of(later) == asked.week_hour)
        view: dict[str, Any] = {"slot": slot_of(moment), "week_hour": week_hour_of(moment)}
        if place or asked.at is not None:
            shared = asked.model_dump(include=set(CruiseRequest.model_fields), exclude_unset=True)
            request = validated(CruiseRequest, shared) if asked.kind == "cruise" else asked
            view["advice"] = route_layers(self._model, self._advise(request, place, moment, remembered=False))
        return orjson.dumps(view | {"address": place} if place else view)

    def _advise(
        self, asked: RouteRequest | CruiseRequest, place: Place | None, moment: datetime, *, remembered: bool
    ) -> list[Any]:
        model, (rows, faults) = self._model, self._rows(asked, place, moment)
        locations, moments, headings, cab_ids = map(list, zip(*rows, strict=True))
        # A client must not make the service read its files.
        options, avoid = asked.options(self._settings, moments), parse_avoid(model, asked.avoid, files=False)
        strategy, named = options["strategy"], asked.cab_id is not None
        shares = remembered and (strategy != "independent" if strategy else asked.cabs > 1 or named)
        # An independent cab gives up the claim that it had.
        fleet = self._fleet if shares or (remembered and strategy) else None
        options |= {
            "headings": headings,
            "cab_ids": cab_ids,
            "avoid": avoid.areas,
            "line": asked.line,
            "fleet": fleet,
        }
        advice: list[Any] = []
        if isinstance(asked, CruiseRequest):
            advice += model.cruise_many(locations, moments, **options)
            if asked.is_quick:
                self._warm = (*self._warm[-3:], (week_hour_of(moment), asked.cost))
        else:
            for hour in {week_hour_of(each) for each in moments} if asked.cost != "distance" else ():
                # As the hour turns, many requests need its fastest paths at once, and one finds them for all.
                with self._tabulating[hour]:
                    trees_of(model, hour, asked.cost, avoid)
            with self._fleet_lock.take() if shares else nullcontext():
                advice += model.recommend_many(locations, moments, **options)
        for row, (fault, cab_id) in faults.items():
            advice[row] = replace(
                advice[row], warnings=(f"{fault} So this row has no route.",), cab_id=cab_id
            )
        return advice

    def _rows(
        self, asked: AdviceRequest, place: Place | None, moment: datetime
    ) -> tuple[list[tuple[Any, ...]], dict[int, UnreadableRow]]:
        """Each cab's location, time, heading and id; and the rows that cannot be read, which are put nowhere."""
        if not asked.batch:
            at = (place.lat, place.lon) if place else parse_location(asked.at or "")
            return [(at, moment, asked.heading, asked.cab_id)], {}
        if asked.cab_id is not None:
            raise MsrError("A batch has a cab_id in each row. Move it there.")
        rows, faults = [], {}
        for index, row in enumerate(cast(list[Row | UnreadableRow], asked.batch)):
            if isinstance(row, Row):
                try:
                    time = self._model.local_time(row.time) if row.time else moment
                    rows.append(
                        (
                            (row.lat, row.lon),
                            time,
                            asked.heading if row.heading is None else row.heading,
                            row.cab_id,
                        )
                    )
                    continue
                except MsrError as error:
                    row = UnreadableRow(f".time: {error.message('service')[:300]}", row.cab_id)
            faults[index] = row._replace(fault=f"batch[{index}]{row.fault}")
            rows.append(((math.nan, math.nan), moment, None, None))
        if len(faults) == len(rows):
            raise MsrError(f"No row can be read. {faults[0].fault}")
        return rows, faults


def check_start(asked: AdviceRequest) -> None:
    """Refuse a request that does not say where the cab is in exactly one way."""
    if [asked.at, asked.address, asked.batch].count(None) != 2:
        raise MsrError("Say where the cab is with exactly one of at=LAT,LON, address and, in a POST, batch.")


def _hourly(moment: datetime) -> Iterator[datetime]:
    """This time, and the same minute of every hour after it, in a year that has room for them."""
    start = moment.replace(year=min(moment.year, datetime.max.year - 1))
    return (start + timedelta(hours=hours) for hours in count())
