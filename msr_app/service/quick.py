"""Answer the default query for one cab in microseconds, where numpy's overheads take milliseconds."""

import math
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msr_app.api import Model
from msr_app.recommendation.query import make_query
from msr_app.recommendation.results import Recommendation, Route, Stop
from msr_app.recommendation.warnings import route_cautions, slot_cautions
from msr_app.service.kernels import Pieces, Ways, answer, walk
from msr_core.arrays import Floats
from msr_core.projection import METRES_PER_DEGREE
from msr_core.slots import SLOTS, slot_name, slot_of
from routing.roads.locate import grid, snapping

_KEPT_SEQUENCES = 20_000


class _Slot(NamedTuple):
    name: str
    edge_seconds: Floats
    candidates: Floats
    cautions: tuple[str, ...]


class _Sequence(NamedTuple):
    """The part of a route that is the same from every start."""

    first: Stop
    later: tuple[Stop, ...]
    later_m: float
    pickup_probability: float


class QuickAnswers:
    """`Model.recommend` with no options."""

    def __init__(self, model: Model) -> None:
        self._model, self._query = model, make_query({}, len(model.point_set))
        self._pieces, self._ways = _pieces_of(model), _ways_of(model)
        self._slots = [self._slot(slot) for slot in range(SLOTS)]
        self._sequence = lru_cache(_KEPT_SEQUENCES)(self._describe)

    def recommend(self, lat: float, lon: float, moment: datetime) -> Recommendation | None:
        """The advice, or `None` where the location is a mistake, which `Model.recommend` explains."""
        if abs(lat) > 90 or abs(lon) > 180:
            return None
        query, number = self._query, slot_of(moment)
        slot = self._slots[number]
        x, y = self._model.snapper.grid.flat.plane.offsets(lat, lon)  # type: ignore[arg-type]
        row, cost, leg_m, leg_s, nearest_m, street_lat, street_lon = answer(
            self._pieces, self._ways, slot.edge_seconds, slot.candidates, float(x), float(y)
        )
        if row < 0 or leg_m == math.inf:
            return None
        routes: tuple[Route, ...] = ()
        if nearest_m < query.limit:
            first, later, later_m, found = self._sequence(number, row)
            stop = Stop(
                first.id, first.name, first.lat, first.lon, first.probability, leg_m, leg_s, first.fallback
            )
            within_limit = leg_m + later_m <= query.limit
            routes = (Route(cost, query.unit, found, True, cost, within_limit, 1, 0.0, 0.0, (stop, *later)),)
        # Over a few hundred metres the globe is flat to well within what a warning prints.
        east = (lon - street_lon) * math.cos(math.radians((lat + street_lat) / 2))
        moved_m = math.hypot(lat - street_lat, east) * METRES_PER_DEGREE
        warnings = slot.cautions + route_cautions(query, routes, nearest_m, moved_m)
        terms = (query.cost, query.limit, query.strategy, self._model.info.estimated)
        return Recommendation(lat, lon, moment, slot.name, *terms, routes, warnings, cab_id=None)

    def _slot(self, slot: int) -> _Slot:
        model, stored = self._model, self._model.candidates[slot]
        candidates = np.column_stack([stored.stops[:, 0], stored.base_costs(self._query.limit), stored.pe])
        seconds = model.planner.edge_seconds(slot)
        return _Slot(slot_name(slot), _fixed(seconds), _fixed(candidates), slot_cautions(model, slot))

    def _describe(self, slot: int, row: int) -> _Sequence:
        model, points, seconds = self._model, self._model.point_set, self._slots[slot].edge_seconds
        stops = [at for at in model.candidates[slot].stops[row].tolist() if at >= 0]
        legs = [walk(self._ways, seconds, int(model.nodes[before]), at) for before, at in pairwise(stops)]
        first, *later = (
            Stop(
                at,
                model.names[at],
                float(points.discs.lat[at]),
                float(points.discs.lon[at]),
                float(points.probability[slot, at]),
                *leg,
                points.fallback(slot, at),
            )
            for at, leg in zip(stops, [(0.0, 0.0), *legs], strict=True)
        )
        missed = math.prod(1 - stop.probability for stop in (first, *later))
        return _Sequence(first, tuple(later), sum(stop.leg_m for stop in later), 1 - missed)


def _fixed(array: ArrayLike, dtype: type | None = None) -> NDArray[Any]:
    """A read-only view, as a loaded model's arrays are, so that one compiled kernel serves every model."""
    view: NDArray[Any] = np.require(array, dtype, ["C", "A"]).view()
    view.flags.writeable = False
    return view


def _pieces_of(model: Model) -> Pieces:
    snapper, network = model.snapper, model.network
    index, flat = snapper.grid, snapper.grid.flat
    shape = [*flat.points, flat.run_m, snapper.penalty_m[flat.edge], network.shape_lat, network.shape_lon]
    return Pieces(
        cells=_fixed(index.cells, np.int64),
        starts=_fixed(index.starts, np.int32),
        pieces=_fixed(index.pieces, np.int32),
        shape=_fixed(np.column_stack(shape)),
        edge=_fixed(flat.edge, np.int32),
        cell_m=grid.CELL_M,
        columns=grid.COLUMNS,
        first_radius_m=snapping.FIRST_RADIUS_M,
        reach_m=snapper.settings.reach_m,
        junction_m=snapper.settings.junction_m,
    )


def _ways_of(model: Model) -> Ways:
    network, ways = model.network, model.shortest
    edges = [
        network.source,
        network.target,
        network.twin,
        network.shape_start[:-1],
        network.shape_start[1:] - 1,
    ]
    return Ways(
        edges=_fixed(np.column_stack(edges), np.int32),
        first_edge=_fixed(network.first_edge, np.int32),
        length_m=_fixed(network.length_m, np.float64),
        nodes=_fixed(ways.nodes, np.int64),
        costs=_fixed(ways.costs),
        exits=_fixed(ways.exits),
    )
