"""Turn a query in one time slot into the plain arrays that the engine works on."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from msr_app.results import Cost
from msr_core.arrays import Floats
from msr_core.slots import SLOTS
from routing.engine.problem import Problem, Wait, make_rules
from routing.roads.paths.trees import Approaches, toward

if TYPE_CHECKING:
    from msr_app.api import Model
    from routing.engine.search.searcher import Searcher


# The fastest ways of one slot take as much memory as the model file, so few are kept.
_KEPT_TIME_TABLES = 4
_KEPT_TERMS = 64
# A search for long routes can build tables of 100 MB, which its terms keep.
_SHORT_ROUTE_STOPS = 6
_KEPT_LONG_TERMS = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    """A problem that lacks only its start."""

    probabilities: Floats
    matrix: Floats
    limit: float
    min_stops: int
    max_stops: int
    destination: int | None = None
    wait: Wait | None = None

    @cached_property
    def searcher(self) -> Searcher:
        """The exact search. Importing it loads numba, which a stored answer has no need of."""
        from routing.engine.search.searcher import Searcher

        return Searcher(make_rules(**self._arguments()))

    def problem(self, start: Floats) -> Problem:
        """The whole problem from one start."""
        return Problem(start=start, **self._arguments())

    def _arguments(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}


class Planner:
    """The tables that one model's queries share. Threads may share it too."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.edge_seconds = lru_cache(SLOTS)(model.speeds.edge_seconds)
        self._short_terms = lru_cache(_KEPT_TERMS)(self._terms)
        self._long_terms = lru_cache(_KEPT_LONG_TERMS)(self._terms)
        self._fastest = lru_cache(_KEPT_TIME_TABLES)(self._find_fastest)
        self._matrix = lru_cache(SLOTS + 1)(self._find_matrix)

    def ways(self, slot: int, cost: Cost) -> Approaches:
        """The shortest ways to the points, or for a cost in time the fastest in that slot."""
        return self._model.shortest if cost == "distance" else self._fastest(slot)

    def terms(
        self,
        slot: int,
        cost: Cost,
        limit: float,
        stops: tuple[int, int],
        wait_s: float,
        destination: int | None,
    ) -> Terms:
        """A problem that lacks only its start."""
        kept = self._short_terms if stops[1] <= _SHORT_ROUTE_STOPS else self._long_terms
        return kept(slot, cost, limit, stops, wait_s, destination)

    def _find_fastest(self, slot: int) -> Approaches:
        return toward(self._model.network, self._model.nodes, self.edge_seconds(slot))

    def _find_matrix(self, slot: int | None) -> Floats:
        return (self._model.shortest if slot is None else self._fastest(slot)).matrix()

    def _terms(
        self,
        slot: int,
        cost: Cost,
        limit: float,
        stops: tuple[int, int],
        wait_s: float,
        destination: int | None,
    ) -> Terms:
        points = self._model.point_set
        return Terms(
            probabilities=points.probability[slot],
            matrix=self._matrix(None if cost == "distance" else slot),
            limit=limit,
            min_stops=stops[0],
            max_stops=stops[1],
            destination=destination,
            wait=Wait(wait_s, points.waiting.chances(slot, wait_s)) if cost == "wait" else None,
        )
