"""What keeping to the legal turns means for routes through points: turning round, and one direction a point.

    python -m benchmarks.routes [MODEL...]

Without models of San Francisco, one is built on the whole city's map and one on the downtown extract.
"""

import sys
from itertools import pairwise

import numpy as np
import pandas as pd

import msr_app
from benchmarks.harness import data_dir, print_table
from benchmarks.san_francisco import san_francisco
from msr_app.recommendation.problems import HourlyQuery
from msr_app.recommendation.query import DEFAULT_LIMIT_M, DEFAULT_MAX_STOPS, default_query
from msr_app.recommendation.routes import itinerary
from msr_app.situation.starts import closed_arcs
from msr_core.arrays import Floats, Ints
from msr_core.slots import week_hour_of
from routing.engine.problem import Stops, make_rules
from routing.engine.search.searcher import Searcher
from routing.roads.locate.anchoring import Anchoring
from routing.roads.paths.dead_ends import through_vertices
from routing.roads.paths.trees import toward
from routing.roads.turns import turns_round

STARTS = 1000
EVENING = "2008-06-04T18:30"


def turning_round(model: msr_app.Model, starts: pd.DataFrame) -> float:
    """The share of the routes, each at its drop-off's own time, that turn on the spot."""
    turned = []
    for advice in model.recommend_many(starts[["lat", "lon"]].to_numpy(), list(starts["time"])):
        asked = HourlyQuery(model, default_query(model), week_hour_of(advice.time))
        edge, fraction = model.snapper.departures(model.snapper.snap(advice.lat, advice.lon))
        for route in advice.routes:
            driven = itinerary(
                asked, edge[0].tolist(), fraction[0].tolist(), tuple(s.id for s in route.stops)
            )
            assert driven
            edges = np.array(driven.edges)
            turned.append(turns_round(model.network, edges[:-1], edges[1:])[edges[:-1] != edges[1:]].any())
    return float(np.mean(turned))


def best_directions(stops: Stops, probability: Floats, point: Ints, start: Floats, matrix: Floats) -> float:
    """The cost of some stops when each is passed in whichever direction suits the route."""
    empty = np.cumprod([1.0, *(1 - probability[list(stops)])])
    weights, options = empty[:-1] - empty[-1], [np.flatnonzero(point == stop) for stop in stops]
    cost = weights[0] * start[options[0]]
    for weight, (before, after) in zip(weights[1:], pairwise(options), strict=True):
        cost = (cost[:, None] + weight * matrix[np.ix_(before, after)]).min(axis=0)
    return float(cost.min() + empty[-1] * DEFAULT_LIMIT_M)


def directions(model: msr_app.Model, starts: pd.DataFrame) -> list[str]:
    """The evening's mean cost with one direction a point, with directions chosen, and with free turns at stops."""
    graph = model.shortest.graph
    hour, discs, anchoring = (
        week_hour_of(model.local_time(EVENING)),
        model.point_set.discs,
        Anchoring(model.network, through=through_vertices(graph)[graph.vertex]),
    )
    advice = model.recommend_many(starts[["lat", "lon"]].to_numpy(), EVENING)
    starts = starts[[bool(each.routes) for each in advice]]
    options, point = anchoring.directions(anchoring.spots(discs.lat, discs.lon))
    usable = np.flatnonzero(
        anchoring.through[options.edge] | (np.bincount(point, anchoring.through[options.edge]) == 0)[point]
    )
    options, point = options.take(usable), point[usable]
    trees = toward(graph, options, model.network.length_m, closed_arcs(model, hour) | model.shortest.barred)
    matrix = trees.matrix()
    costs = trees.costs_from(model.snapper.departures(model.snapper.snap(starts["lat"], starts["lon"])))
    first, probability = np.unique(point, return_index=True)[1], model.point_set.probability[hour]
    least = np.minimum.reduceat(np.minimum.reduceat(matrix, first, axis=0), first, axis=1)
    rules = make_rules(probability, least, DEFAULT_LIMIT_M, 1, DEFAULT_MAX_STOPS)
    free = Searcher(rules).best_many(np.minimum.reduceat(costs, first, axis=1))
    fixed = np.array([each.routes[0].cost for each in advice if each.routes])
    chosen = [
        best_directions(each.stops, probability, point, start, matrix)
        for each, start in zip(free, costs, strict=True)
    ]
    means = fixed.mean(), np.minimum(chosen, fixed).mean(), np.mean([each.cost for each in free])
    return [*(f"{mean:,.0f} m" for mean in means), f"{len(point) / len(discs):.1f}"]


def main() -> None:
    with san_francisco() as city:
        dropoffs = city.dataset.read("dropoffs", 0, ["time", "lat", "lon"]).sample(frac=1, random_state=0)
        maps = (city.roads(), data_dir() / "osm/sf-downtown.osm.pbf")
        models = (
            map(msr_app.load_model, sys.argv[1:])
            if sys.argv[1:]
            else (msr_app.build(city.dataset, roads=each) for each in maps)
        )
        rows = []
        for model in models:
            starts = dropoffs[model.snapper.snap(dropoffs["lat"], dropoffs["lon"]).distance_m < 100].head(
                STARTS
            )
            rows.append([model.info.roads, f"{turning_round(model, starts):.1%}", *directions(model, starts)])
    print_table(
        [
            "Map",
            "Turn round",
            "One direction",
            "Directions chosen",
            "Free turns at stops",
            "Directions a point",
        ],
        rows,
    )


if __name__ == "__main__":
    main()
