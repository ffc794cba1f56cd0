"""Get the streets of a build: from a file, an osmnx graph or a download."""

import os
from dataclasses import dataclass
from pathlib import Path

from clustering.placement.demand import Demand
from msr_app.model.settings import BuildSettings
from msr_core.errors import MsrError, Option, WrongTypeError
from routing.roads.io.download import download_roads
from routing.roads.io.reading import MapSource, read_roads
from routing.roads.network import RoadNetwork


@dataclass(frozen=True, eq=False)
class LoadedMap:
    """The streets, and what the user should know about them."""

    network: RoadNetwork
    origin: str
    """The file's name, or what was downloaded."""
    warnings: list[str]
    report: dict[str, int]
    """Counts of what was kept and what was left out."""


def check_map(roads: "MapSource | None", place: str | None) -> None:
    """Refuse, before any long work, a choice of map that cannot serve."""
    if roads is None:
        return
    if place is not None:
        raise MsrError(Option("roads"), " and ", Option("place"), " each name a map. Give one of them.")
    if not isinstance(roads, str | os.PathLike):
        from networkx import Graph

        if not isinstance(roads, Graph):
            raise WrongTypeError(
                Option("roads"), f" takes a map file or an osmnx graph, not a {type(roads).__name__}."
            )
    elif not Path(roads).is_file():
        raise MsrError(
            f"There is no map file {roads}. Give ", Option("roads"), " a GraphML, OSM XML or PBF file."
        )


def load_map(
    roads: "MapSource | None", place: str | None, demand: Demand, settings: BuildSettings
) -> LoadedMap:
    """The streets around the pick-ups. With neither `roads` nor `place`, their area is downloaded."""
    if roads is not None:
        network = read_roads(roads, bounds=demand.bounds(settings.stray_share, settings.file_margin_m))
        origin = Path(roads).name if isinstance(roads, str | os.PathLike) else "an osmnx graph"
    elif place is not None:
        network, origin = download_roads(place=place), f"OpenStreetMap, downloaded for {place}"
    else:
        network = download_roads(bounds=demand.bounds(settings.stray_share, settings.download_margin_m))
        origin = "OpenStreetMap, downloaded for the area of the data"
    return LoadedMap(network, origin, [], {"nodes": network.node_count, "edges": network.edge_count})
