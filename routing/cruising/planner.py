"""Find the legal walk with a low expected empty cost. docs/methods/cruising.md explains the method."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from msr_core.arrays import Floats, Ints
from routing.cruising import kernels
from routing.cruising.manoeuvres import Manoeuvres
from routing.cruising.scoring import edge_hazards
from routing.cruising.settings import CruiseSettings
from routing.roads.blocks import Blocks
from routing.roads.network import RoadNetwork
from routing.roads.turns import TurnGraph

# A round has room for so many walks for each that it starts with, and for this many at least.
_ROOM_PER_WALK = 8
_LEAST_ROOM = 256
# A round that runs out of room falls behind the frontier, and later ones make that up.
_SPARE_ROUNDS = 16
# So much of a roundabout counts as a turn, or going round and round would be a way to spare turns.
_ROUNDABOUT_TURN_M = 60.0


@dataclass(frozen=True, eq=False, repr=False)
class Guide:
    """All that the search needs of one hour, cost, limit and set of closures. Threads may share it."""

    cost: Floats
    """By edge."""
    limit: float
    pace: float
    """The cost of a metre where the fares are."""
    states: Floats
    """By state, with the columns that `kernels` names."""
    penalty: Floats
    """By turn, in the unit of the cost. It is infinite where the turn is closed."""


class CruisePlanner:
    """Plans on one network. Threads may share it."""

    def __init__(
        self, network: RoadNetwork, turns: TurnGraph, blocks: Blocks, settings: CruiseSettings | None = None
    ) -> None:
        self.network, self.blocks = network, blocks
        self.settings = settings or CruiseSettings()
        self.manoeuvres = Manoeuvres(network, blocks)
        edge, onward = np.repeat(turns.edge, np.diff(turns.first)), turns.edge[turns.onward]
        circling = self.manoeuvres.roundabout[onward] * network.length_m[onward] / _ROUNDABOUT_TURN_M
        self._penalty_m = np.where(
            self.manoeuvres.turns_round(edge, onward),
            self.settings.turn_round_m,
            (self.manoeuvres.is_turn(edge, onward) + circling.astype(np.float64)) * self.settings.turn_m,
        )
        round_from = self.manoeuvres.turning_round_from(edge, onward)
        indices = (turns.first, turns.onward, turns.edge, blocks.of_edge[turns.edge], round_from)
        self._graph = kernels.Graph(*(array.astype(np.int32) for array in indices))
        self._order = _against_the_traffic(network, turns.edge)
        self._all_kept = np.ones(len(blocks))

    def guide(
        self,
        probability: Floats,
        cost: Floats,
        limit: float,
        closed: ArrayLike = (),
        promised: Floats | None = None,
    ) -> Guide:
        """Prepare for searches, which takes as long as some tens of them.

        Args:
            probability: By block, of a hail in one pass.
            cost: By edge, in metres or seconds.
            limit: Where a walk is cut off, in the same unit.
            closed: The turns that may not be taken.
            promised: By block, the probabilities by which a walk ends, if not those that it is planned with.
        """
        hazard, cost = edge_hazards(self.blocks, probability), np.asarray(cost, np.float64)
        printed = hazard if promised is None else edge_hazards(self.blocks, promised)
        weight = hazard + np.finfo(np.float32).tiny
        pace = float((weight * cost).sum() / (weight * self.network.length_m).sum())
        penalty = self._penalty_m * pace
        penalty[np.asarray(closed, np.int64)] = np.inf
        edge, limit, settings = self._graph.edge, float(limit), self.settings
        states = np.column_stack([cost[edge], hazard[edge], np.zeros(len(edge)), printed[edge]])
        minded, entering = penalty * settings.guide_turns, np.full(len(edge), limit)
        kernels.sweep_values(
            self._graph, minded, self._order, states, limit, settings.sharpness, settings.sweeps, entering
        )
        return Guide(cost, limit, pace, states, penalty)

    def plan(
        self,
        guide: Guide,
        starts: ArrayLike,
        shares: ArrayLike,
        kept: Floats | None = None,
        effort: float = 1.0,
    ) -> tuple[Ints, Floats]:
        """Search for one cab's walk.

        Args:
            guide: The hour's.
            starts: The states that the cab may start in.
            shares: For each, the part of its edge that lies ahead of the cab.
            kept: By block, a factor on its hazard: the part that the cabs sent earlier leave to this one.
            effort: The share of the usual width of the search to use.

        Returns:
            The edges, and the part of each that is driven. Both are empty where closures leave no way on.
        """
        starts, shares = np.array(starts, np.int32, ndmin=1), np.array(shares, np.float64, ndmin=1)
        kept = self._all_kept if kept is None else np.ascontiguousarray(kept, np.float64)
        known = all(0 <= start < len(guide.states) for start in starts.tolist())
        if not known or starts.shape != shares.shape or kept.shape != self._all_kept.shape:
            raise ValueError("the starts, their shares or the blocks' factors do not fit the network")
        settings = self.settings
        beam = kernels.Beam(
            limit=guide.limit,
            stride=settings.stride_m * guide.pace,
            enough=-math.log(settings.still_empty) if settings.still_empty else math.inf,
            width=math.ceil(settings.width * effort),
            per_state=settings.per_state,
            regret=float(settings.regret),
            least_turning=float(settings.least_turning),
            round_penalty=settings.turn_round_m * guide.pace,
        )
        room = max(_ROOM_PER_WALK * (settings.width + len(starts)), _LEAST_ROOM)
        scratch = kernels.Scratch.of(room, int(beam.limit / beam.stride) + _SPARE_ROUNDS, len(guide.states))
        count = kernels.search_beam(
            self._graph, guide.penalty, guide.states, kept, starts, shares, beam, scratch
        )
        entries = scratch.path[:count][::-1]
        edges, driven = scratch.trail[entries, kernels.EDGE].astype(np.int64), np.ones(count)
        if count:
            driven[0] = shares[entries[0]]
            cost = guide.cost[edges]
            driven[-1] -= max((driven * cost).sum() - guide.limit, 0) / cost[-1]
        return edges, driven


def _against_the_traffic(network: RoadNetwork, edge: Ints) -> Ints:
    """The states by compass direction, the furthest along first, so that one sweep runs a whole street."""
    east, north = (
        (degrees[network.target[edge]], degrees[network.source[edge]])
        for degrees in (network.lon, network.lat)
    )
    across = np.abs(east[0] - east[1]) > np.abs(north[0] - north[1])
    end, start = np.where(across, east, north)
    backwards = end < start
    # Each direction gets a range of keys that is wider than the globe.
    return np.argsort(np.where(backwards, end, -end) + 1000 * (across + 2 * backwards)).astype(np.uint32)
