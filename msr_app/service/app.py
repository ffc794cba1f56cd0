"""The routes of the service."""

from functools import partial
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline

from msr_app.api import Model
from msr_app.fleet.dispatcher import Claim
from msr_app.geocoding.lookup import find_address
from msr_app.geocoding.place import Place
from msr_app.output.maps.page import live_map
from msr_app.output.phrases import ROADS_CREDIT, ROADS_LICENCE_URL
from msr_app.recommendation.points import Point
from msr_app.recommendation.warnings import ESTIMATED
from msr_app.service import schema
from msr_app.service.concurrency import Coalescer, WorkerPool
from msr_app.service.errors import from_body, from_query, misdirected, on_error
from msr_app.service.handlers import Handlers, check_start
from msr_app.service.requests import ClaimsRequest, CruiseRequest, MapRequest, PointsRequest, RouteRequest
from msr_app.service.settings import ServiceSettings
from msr_app.version import VERSION
from msr_core.errors import MsrError

_ABOUT = "Where an empty cab should drive to find a fare. Distances are in metres and times in seconds."


def make_app(model: Model, settings: ServiceSettings) -> FastAPI:
    """The application, with its kernels compiled."""
    handlers, page = Handlers(model, settings), live_map(model).encode()
    searches = WorkerPool("searches", settings.threads, settings.max_waiting)
    # What takes milliseconds does not wait behind searches.
    quick_work = WorkerPool("requests", min(settings.threads, 2), settings.max_waiting)
    # Nominatim answers one request a second, and no search should wait for that.
    addresses = WorkerPool("addresses", settings.threads, settings.max_waiting)
    defaults = Coalescer(handlers.at_once)
    healthy = orjson.dumps(
        {"status": "ok", "points": len(model.point_set), "estimated": model.info.estimated}
    )
    credit = f"Streets and their names [{ROADS_CREDIT}]({ROADS_LICENCE_URL})."
    app = FastAPIOffline(
        title="msr",
        version=VERSION,
        description=" ".join([_ABOUT, *([ESTIMATED] if model.info.estimated else []), credit]),
        redoc_url=None,
        exception_handlers={MsrError: on_error, 404: misdirected, 405: misdirected},
        # Swagger UI would otherwise show a badge from its maker's server.
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
    )
    lat, lon = (round(float(axis[0]), 5) for axis in (model.point_set.discs.lat, model.point_set.discs.lon))
    evening = f"{model.info.days[-1]}T18:30"

    async def find(address: str | None) -> Place | None:
        return None if address is None else await addresses.run(partial(find_address, model, address))

    async def answer(asked: RouteRequest | CruiseRequest) -> Response:
        if (row := handlers.default_row(asked)) and (quick := await defaults.run(row)):
            return _reply(quick)
        check_start(asked)
        if handlers.is_warm(asked):
            return _reply(handlers.advise(asked, None))
        pool = quick_work if isinstance(asked, CruiseRequest) and asked.is_quick else searches
        return _reply(
            await pool.run(partial(handlers.advise, asked, await find(asked.address))), asked.format
        )

    @app.head("/health", include_in_schema=False)
    @app.get("/health")
    async def health() -> Response:
        """Whether the service is ready."""
        return Response(healthy, media_type="application/json")

    def offer(name: str, kind: type[RouteRequest | CruiseRequest], answer_kind: Any, about: str) -> None:
        async def from_url(request: Request) -> Response:
            return await answer(from_query(kind, request))

        async def from_json(request: Request) -> Response:
            return await answer(await from_body(kind, request, settings.max_body_bytes))

        app.get(
            f"/{name}",
            name=name,
            description=f"{about}, from `at` or `address`.",
            responses=schema.responses(answer_kind, kind),
            openapi_extra=schema.parameters(kind, {"at": f"{lat},{lon}", "time": evening}),
        )(from_url)
        app.post(
            f"/{name}",
            name=f"{name}_from_body",
            description="The same from a JSON body, which may hold a `batch` of locations.",
            responses=schema.responses(answer_kind | list[answer_kind], kind),
            openapi_extra=schema.body(kind, {"batch": [{"lat": lat, "lon": lon}], "time": evening}),
        )(from_json)

    offer(
        "recommend",
        RouteRequest,
        schema.Answer,
        "The route through points with the least expected empty driving",
    )
    offer(
        "cruise", CruiseRequest, schema.CruiseAnswer, "The legal walk with the least expected empty driving"
    )

    @app.get(
        "/claims", responses={200: {"model": list[Claim]}}, openapi_extra=schema.parameters(ClaimsRequest, {})
    )
    async def claims(request: Request) -> Response:
        """What the fleet counts on each cab that gave a `cab_id` to take."""
        return _reply(await quick_work.run(partial(handlers.claims, from_query(ClaimsRequest, request))))

    @app.delete("/claims/{cab_id:path}")
    async def release(cab_id: str) -> Response:
        """Release a cab that found a fare or went off duty. `released` says whether the fleet knew it."""
        return _reply(handlers.release(cab_id))

    @app.get(
        "/points",
        responses=schema.responses(list[Point], PointsRequest),
        openapi_extra=schema.parameters(PointsRequest, {"time": evening}),
    )
    async def points(request: Request) -> Response:
        """Every pick-up point, with its chances at one time."""
        asked = from_query(PointsRequest, request)
        return _reply(await quick_work.run(partial(handlers.points, asked)), asked.format)

    @app.get("/", include_in_schema=False)
    async def map_page() -> Response:
        return Response(page, media_type="text/html")

    @app.get("/map/route", include_in_schema=False)
    async def map_route(request: Request) -> Response:
        asked = from_query(MapRequest, request)
        return _reply(await searches.run(partial(handlers.draw, asked, await find(asked.address))))

    return app


def _reply(content: bytes, kind: str = "json") -> Response:
    # An answer depends on the hour and on the cabs sent before, so no proxy may give it twice.
    return Response(content, headers={"Cache-Control": "no-store"}, media_type=schema.MEDIA_TYPES[kind])
