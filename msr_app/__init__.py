"""The public API. Programs import from here only; docs/reference/python.md is the reference.

Names load on first use, so that asking a model for a route does not wait for pandas or numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from clustering.blocks.settings import BlockSettings as BlockSettings
    from clustering.settings import PassSettings as PassSettings
    from clustering.settings import PlacingSettings as PlacingSettings
    from clustering.settings import PoolingSettings as PoolingSettings
    from clustering.settings import SupplySettings as SupplySettings
    from ingest.dataset import Dataset as Dataset
    from ingest.settings import CleaningSettings as CleaningSettings
    from ingest.settings import ReadOptions as ReadOptions
    from msr_app.api import Model as Model
    from msr_app.api import load_model as load_model
    from msr_app.cruising.results import Cruise as Cruise
    from msr_app.cruising.results import CruiseRoute as CruiseRoute
    from msr_app.cruising.results import Step as Step
    from msr_app.evaluation.results import Evaluation as Evaluation
    from msr_app.evaluation.running import evaluate as evaluate
    from msr_app.fleet.dispatcher import Claim as Claim
    from msr_app.fleet.dispatcher import Fleet as Fleet
    from msr_app.fleet.dispatcher import FleetSettings as FleetSettings
    from msr_app.geocoding.lookup import find_address as find_address
    from msr_app.geocoding.place import AddressSettings as AddressSettings
    from msr_app.geocoding.place import GeocoderError as GeocoderError
    from msr_app.geocoding.place import Place as Place
    from msr_app.model.info import ModelInfo as ModelInfo
    from msr_app.model.settings import BuildSettings as BuildSettings
    from msr_app.output.exports.formats import export_points as export_points
    from msr_app.output.exports.formats import export_routes as export_routes
    from msr_app.output.exports.formats import export_streets as export_streets
    from msr_app.output.exports.navigation import navigation_links as navigation_links
    from msr_app.output.maps.page import render_map as render_map
    from msr_app.recommendation.points import Point as Point
    from msr_app.recommendation.results import Choice as Choice
    from msr_app.recommendation.results import Leg as Leg
    from msr_app.recommendation.results import Recommendation as Recommendation
    from msr_app.recommendation.results import Route as Route
    from msr_app.recommendation.results import Stop as Stop
    from msr_app.service.factory import create_app as create_app
    from msr_app.service.settings import ServiceSettings as ServiceSettings
    from msr_app.solving import solve as solve
    from msr_app.solving import solve_each_length as solve_each_length
    from msr_app.solving import solve_round_robin as solve_round_robin
    from msr_app.training.building import build as build
    from msr_app.training.demonstration import demo as demo
    from msr_app.training.ingesting import ingest as ingest
    from msr_app.training.streets.matched_traces import match_traces as match_traces
    from msr_core.errors import ModelFileError as ModelFileError
    from msr_core.errors import MsrError as MsrError
    from msr_core.errors import WrongTypeError as WrongTypeError
    from routing.engine.problem import Problem as Problem
    from routing.engine.problem import Solution as Solution
    from routing.engine.problem import Wait as Wait

    __version__: str

_MODULES = {
    "clustering.blocks.settings": ("BlockSettings",),
    "clustering.settings": ("PassSettings", "PlacingSettings", "PoolingSettings", "SupplySettings"),
    "ingest.dataset": ("Dataset",),
    "ingest.settings": ("CleaningSettings", "ReadOptions"),
    "msr_app.training.building": ("build",),
    "msr_app.training.demonstration": ("demo",),
    "msr_core.errors": ("ModelFileError", "MsrError", "WrongTypeError"),
    "msr_app.cruising.results": ("Cruise", "CruiseRoute", "Step"),
    "msr_app.evaluation.results": ("Evaluation",),
    "msr_app.evaluation.running": ("evaluate",),
    "msr_app.output.exports.formats": ("export_points", "export_routes", "export_streets"),
    "msr_app.output.exports.navigation": ("navigation_links",),
    "msr_app.fleet.dispatcher": ("Claim", "Fleet", "FleetSettings"),
    "msr_app.model.info": ("ModelInfo",),
    "msr_app.training.ingesting": ("ingest",),
    "msr_app.training.streets.matched_traces": ("match_traces",),
    "msr_app.output.maps.page": ("render_map",),
    "msr_app.api": ("Model", "load_model"),
    "msr_app.geocoding.lookup": ("find_address",),
    "msr_app.geocoding.place": ("AddressSettings", "GeocoderError", "Place"),
    "msr_app.recommendation.points": ("Point",),
    "msr_app.recommendation.results": ("Choice", "Leg", "Recommendation", "Route", "Stop"),
    "msr_app.service.factory": ("create_app",),
    "msr_app.service.settings": ("ServiceSettings",),
    "msr_app.model.settings": ("BuildSettings",),
    "msr_app.solving": ("solve", "solve_each_length", "solve_round_robin"),
    "routing.engine.problem": ("Problem", "Solution", "Wait"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("msr_app.version").VERSION
        if name not in _HOMES:
            raise AttributeError(f"module 'msr_app' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
