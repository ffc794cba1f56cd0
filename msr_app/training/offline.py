"""Put the points on the streets, find the paths to them, and do the engine's offline stage."""

from functools import partial

import numpy as np

from clustering.points import PointSet
from msr_app.recommendation.query import DEFAULT_LIMIT_M, DEFAULT_MAX_STOPS
from msr_core.arrays import Floats
from msr_core.progress import Progress
from msr_core.slots import WEEK_HOURS
from msr_core.threads import local_workers
from routing.engine.bp_growth.offline import grow_candidates
from routing.engine.candidates import Candidates
from routing.roads.locate.anchoring import Anchoring
from routing.roads.locate.grid import Grid
from routing.roads.locate.naming import name_spots
from routing.roads.paths.dead_ends import dead_end_entries
from routing.roads.paths.dijkstra import costs_between
from routing.roads.paths.graph import RoutingGraph
from routing.roads.paths.path import Spots
from routing.roads.paths.trees import UNREACHABLE, ShortestPathTrees, toward
from routing.roads.turns import TurnGraph


def goals_of(points: PointSet, anchoring: Anchoring, turns: TurnGraph, passes: Floats) -> Spots:
    """Where routes pass each point, and in which direction: that of most vacant `passes`, which are by edge.

    With one direction a point, the cost of a leg does not depend on the leg before it. So the engine keeps its
    plain matrix, and no cab turns round at a stop.
    """
    options, point = anchoring.directions(anchoring.spots(points.discs.lat, points.discs.lon))
    timed = np.isin(options.edge, np.concatenate([turns.closed_edges_at(hour) for hour in range(WEEK_HOURS)]))
    order = np.lexsort(
        (
            anchoring.network.road_class[options.edge],
            -passes[options.edge],
            timed,
            ~anchoring.through[options.edge],
            point,
        )
    )
    return options.take(order[np.unique(point[order], return_index=True)[1]])


def shortest_paths(graph: RoutingGraph, goals: Spots) -> ShortestPathTrees:
    """The shortest paths to some goals that enter no dead end just to turn round."""
    return toward(graph, goals, graph.network.length_m, dead_end_entries(graph, goals.edge).tolist())


def names_of(points: PointSet, goals: Spots, grid: Grid) -> list[str]:
    """Each point's streets, or its position where the map has no names."""
    named = zip(name_spots(grid, goals), points.discs.lat, points.discs.lon, strict=True)
    return [name or f"Point at {lat:.4f},{lon:.4f}" for name, lat, lon in named]


def hourly_candidates(
    points: PointSet, shortest: ShortestPathTrees, turns: TurnGraph, progress: Progress
) -> list[Candidates]:
    """The candidates of each hour of the week, on the roads that are open in it."""
    hours_of: dict[tuple[int, ...], list[int]] = {}
    for hour in range(WEEK_HOURS):
        hours_of.setdefault(tuple(turns.closed_at(hour).tolist()), []).append(hour)
    found: dict[int, Candidates] = {}
    for closed, hours in hours_of.items():
        progress("Growing candidates", len(found), WEEK_HOURS)
        matrix = (
            costs_between(
                shortest.graph,
                shortest.goals,
                shortest.weights,
                shortest.barred.union(closed),
                most=UNREACHABLE,
            )
            if closed
            else shortest.matrix()
        )
        grow = partial(grow_candidates, matrix=matrix, limit=DEFAULT_LIMIT_M, max_stops=DEFAULT_MAX_STOPS)
        with local_workers() as threads:
            found |= zip(hours, threads.map(grow, points.probability[hours]), strict=True)
    return [found[hour] for hour in range(WEEK_HOURS)]
