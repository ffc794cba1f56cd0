"""Get the streets of a build: from a file, an osmnx graph or a download."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from clustering.placement.demand import Demand
from msr_app.model.settings import BuildSettings
from msr_app.training.alignment import misalignment
from msr_core.errors import MsrError, Option, WrongTypeError
from msr_core.progress import Progress, silent
from routing.roads.io.context import MapReport, Pickups
from routing.roads.io.reading import MapSource, read_roads
from routing.roads.network import RoadNetwork

_EXAMPLES, _LONGEST_EXAMPLE = 3, 60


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
    roads: "MapSource | None",
    place: str | None,
    demand: Demand,
    settings: BuildSettings,
    *,
    days: Sequence[str] = (),
    progress: Progress = silent,
) -> LoadedMap:
    """The streets around the pick-ups. With neither `roads` nor `place`, their area is downloaded.

    A closure by date counts if it holds in the coming year, or in the week of one of the data's ISO `days`.
    """
    pickups = Pickups(demand.lat, demand.lon, demand.pickups, [date.fromisoformat(day) for day in days])
    report = MapReport()
    if roads is not None:
        bounds = demand.bounds(settings.stray_share, settings.file_margin_m)
        network = read_roads(roads, bounds=bounds, pickups=pickups, report=report)
        origin = Path(roads).name if isinstance(roads, str | os.PathLike) else "an osmnx graph"
    else:
        from routing.roads.io.download.roads import download_roads

        area = demand.bounds(settings.stray_share, settings.download_margin_m) if place is None else None
        network = download_roads(place=place, bounds=area, pickups=pickups, report=report, progress=progress)
        origin = f"OpenStreetMap, downloaded for {place or 'the area of the data'}"
    counts = {"nodes": network.node_count, "edges": network.edge_count, **report.counts}
    counts |= {"conditions_unreadable": len(report.unreadable), "conditions_by_date": len(report.dated)}
    warnings = [warning for warning in (misalignment(network, demand), *_warnings(report)) if warning]
    if (cut_off := report.counts["pickups_cut_off"]) > settings.outside_share * demand.total:
        warnings.append(
            f"{cut_off:,} pick-ups lie on streets that no road joins to the rest, as on an island. The model "
            "leaves those out: build another for them, from a map of their streets alone."
        )
    return LoadedMap(network, origin, warnings, {name: count for name, count in counts.items() if count})


def _warnings(report: MapReport) -> Iterator[str]:
    if report.from_graph:
        yield (
            "An osmnx graph or GraphML file has no turn restrictions, so routes may take forbidden turns. "
            "Use an OSM PBF or XML file, or a download, to obey them."
        )
    if broken := report.counts["restrictions_broken"]:
        total = sum(count for name, count in report.counts.items() if name.startswith("restrictions_"))
        yield f"Skipped {broken:,} of the map's {total:,} turn restrictions as broken, or cut off by its edge."
    if deleted := report.counts["deleted_objects"]:
        yield f"Left out what the map marks as deleted: {deleted:,} of its objects."
    if report.unreadable:
        yield (
            "Some conditions of the map's closures and turn restrictions cannot be read, so those count as in "
            f"force: {_examples(report.unreadable)}."
        )
    if report.dated:
        yield (
            "Some of the map's closures and turn restrictions change with the date, and count as in force in "
            f"every week: {_examples(report.dated)}."
        )


def _examples(conditions: Sequence[str]) -> str:
    shown = ", ".join(repr(condition[:_LONGEST_EXAMPLE]) for condition in conditions[:_EXAMPLES])
    return f"{shown} and {len(conditions) - _EXAMPLES:,} more" if len(conditions) > _EXAMPLES else shown
