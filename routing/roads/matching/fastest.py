"""The fastest legal paths of fares of which only the two ends are known."""

import numpy as np

from msr_core.arrays import Floats, Ints
from msr_core.threads import batches, in_threads
from routing.roads.matching.candidates import piece_index
from routing.roads.matching.matcher import MatchedPath, Matcher, Step
from routing.roads.matching.settings import MatchSettings
from routing.roads.matching.transitions import priced_graph
from routing.roads.matching.viterbi import decode

_BATCH = 1024
# The search is steered by the straight line, at the speed that this share of the edges stay below. In San
# Francisco that is four times as quick as an exact search, and its paths take 0.3% longer on average.
_STEERING_SHARE = 0.95
# The ends lie on the roads already, and nothing counts but time.
_TIME_ALONE = MatchSettings(
    error_m=1.0, reach_m=1.0, service_price_m=0.0, turn_price_m=0.0, forbidden_price_m=np.inf
)


def fastest_paths(
    matcher: Matcher, edge_s: Floats, lat: Floats, lon: Floats, most_s: Floats
) -> tuple[Ints, Ints, Floats]:
    """As `MatchedPath.between`, for each fare that has a path within its `most_s`. There must be a fare.

    A row of `lat` and `lon` holds a fare's start and its end, both snapped to a road.
    """
    flat = matcher.grid.flat
    m_per_s = float(np.quantile(matcher.network.length_m / edge_s, _STEERING_SHARE))
    graph = priced_graph(flat, matcher.turns, edge_s * m_per_s, _TIME_ALONE)
    index, (x, y) = piece_index(matcher.grid, _TIME_ALONE), flat.plane.offsets(lat, lon)
    limit = np.column_stack([np.zeros(len(most_s)), most_s * m_per_s])

    def find(batch: slice) -> tuple[Ints, Ints, Floats]:
        edge, places = decode(graph, index, x[batch].ravel(), y[batch].ravel(), limit[batch].ravel(), 0.0)
        step = np.where(places["joined"], Step.MATCHED, Step.NO_PATH)
        found = np.flatnonzero(places["joined"])
        path = MatchedPath(edge, places["row"], places["share"].astype(np.float64), step)
        pair, edge, share = path.between(found - 1, found)
        return batch.start + found[pair] // 2, edge, share

    fare, edge, share = map(np.concatenate, zip(*in_threads(find, batches(len(most_s), _BATCH)), strict=True))
    return fare, edge, share
