"""All that was learnt about a city, on which every kind of advice draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property, lru_cache, partial, wraps
from itertools import pairwise
from typing import Any, Concatenate, ParamSpec, Self, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from clustering.blocks.rates import BlockRates
from clustering.points import PointSet
from msr_app.model.info import ModelInfo, from_stored
from msr_app.model.migrations import Groups, Manifest
from msr_app.units import Time, parse_time
from msr_core.arrays import Arrays, Floats, Ints, starts_of, stored
from msr_core.checking import checked
from msr_core.slots import WEEK_HOURS
from routing.cruising.scoring import edge_hazards
from routing.engine.candidates import Candidates
from routing.roads.blocks import Blocks, blocks_of
from routing.roads.locate.snapping import Snapper
from routing.roads.network import RoadNetwork
from routing.roads.paths.graph import RoutingGraph
from routing.roads.paths.path import Spots
from routing.roads.paths.trees import ShortestPathTrees, stored_spots
from routing.roads.travel_times.speeds import Speeds
from routing.roads.turns import TurnGraph, turn_graph

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_BY_CANDIDATE = ("stops", "pe", "onward")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class City:
    """The data of a `Model`. All but `info` is internal: the stages' own objects."""

    _public_name = "Model"

    info: ModelInfo
    """What the model was built from, and how."""
    point_set: PointSet
    names: Sequence[str]
    """The name of each point."""
    network: RoadNetwork
    snapper: Snapper
    shortest: ShortestPathTrees
    """The shortest path from everywhere to every point."""
    speeds: Speeds
    block_rates: BlockRates | None
    """The hails on every block. Trip records and models of format 1 have none."""
    candidates: Sequence[Candidates]
    """The offline candidates of the default query, by hour of the week."""
    cab_keys: Ints
    """A hash of the id of each cab that it learnt from, by which `evaluate` tells unseen cabs."""
    baseline: PointSet | None
    """The paper's 25 k-means centres on the same data, for `evaluate` to compare with."""
    baseline_goals: Spots

    @cached_property
    def turns(self) -> TurnGraph:
        """The legal turns."""
        return turn_graph(self.network)

    @cached_property
    def blocks(self) -> Blocks:
        """The directed streets from junction to junction."""
        return blocks_of(self.network)

    @checked
    def local_time(self, time: Time = None) -> datetime:
        """Put a time on the city's clock.

        Args:
            time: ISO 8601 text or a datetime, which is local unless it has an offset. `None` is now.

        Returns:
            That moment, in the city's time zone.

        Raises:
            MsrError: If it is not a time.
        """
        return parse_time(time, ZoneInfo(self.info.tz))

    def _stored(self) -> tuple[Manifest, Groups]:
        return {"info": self.info.to_dict(), "names": list(self.names)}, {
            "points": self.point_set.to_arrays(),
            "network": self.network.to_arrays(),
            "snapper": self.snapper.to_arrays(),
            "shortest": self.shortest.to_arrays(),
            "speeds": self.speeds.to_arrays(),
            **({} if self.block_rates is None else {"blocks": self.block_rates.to_arrays()}),
            "cabs": {"key": self.cab_keys},
            "candidates": _joined(self.candidates),
            "baseline": {
                **(self.baseline.to_arrays() if self.baseline else {}),
                **self.baseline_goals._asdict(),
            },
        }

    @classmethod
    def _from_stored(cls, manifest: Manifest, groups: Groups) -> Self:
        info, network = from_stored(ModelInfo, manifest["info"]), RoadNetwork.from_arrays(groups["network"])
        graph = (
            RoutingGraph.of_turns(network, turn_graph(network))
            if info.turns
            else RoutingGraph.of_nodes(network)
        )
        baseline_goals, blocks = stored_spots(graph, groups["baseline"]), groups.get("blocks")
        return cls(
            info=info,
            point_set=PointSet.from_arrays(groups["points"]),
            names=manifest["names"],
            network=network,
            snapper=Snapper.from_arrays(network, groups["snapper"]),
            shortest=ShortestPathTrees.from_arrays(graph, groups["shortest"]),
            speeds=Speeds.from_arrays(network, groups["speeds"]),
            block_rates=BlockRates.from_arrays(blocks, len(blocks_of(network))) if blocks else None,
            candidates=_parted(groups["candidates"]),
            cab_keys=stored(groups["cabs"], "key", "i", None),
            baseline=PointSet.from_arrays(groups["baseline"]) if len(baseline_goals.edge) else None,
            baseline_goals=baseline_goals,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # The tables that queries keep hold locks and compiled code, and stay behind.
        return self._from_stored, self._stored()


def _joined(candidates: Sequence[Candidates]) -> dict[str, NDArray[Any]]:
    """Every hour's candidates in one set of arrays, since a file of a thousand small entries is slow to open."""
    each = [hour.to_arrays() for hour in candidates]
    joined = {name: np.concatenate([arrays[name] for arrays in each]) for name in _BY_CANDIDATE}
    return each[0] | joined | {"first": starts_of(np.array([len(hour) for hour in candidates]))}


def _parted(arrays: Arrays) -> list[Candidates]:
    first = stored(arrays, "first", "i", WEEK_HOURS + 1).tolist()
    hours = ({name: arrays[name][start:end] for name in _BY_CANDIDATE} for start, end in pairwise(first))
    return [Candidates.from_arrays({**arrays, **hour}) for hour in hours]


def kept(
    count: int,
) -> Callable[
    [Callable[Concatenate[City, Arguments], Result]], Callable[Concatenate[City, Arguments], Result]
]:
    """Keep the latest results of a function of a city, with that city. Threads may share them."""

    def decorate(function: Any) -> Any:
        name = f"{function.__module__}.{function.__name__}/{count}"

        @wraps(function)
        def lookup(city: City, *arguments: Any, **keywords: Any) -> Any:
            if name not in city.__dict__:
                city.__dict__.setdefault(name, lru_cache(count)(partial(function, city)))
            return city.__dict__[name](*arguments, **keywords)

        return lookup

    return decorate


@kept(WEEK_HOURS)
def edge_seconds(city: City, week_hour: int) -> Floats:
    """The time to drive each edge."""
    return city.speeds.seconds_at(week_hour)


@kept(WEEK_HOURS)
def edge_hazard(city: City, week_hour: int) -> Floats | None:
    """The hazard of a hail on each edge, or `None` where the model has no street rates."""
    rates = city.block_rates
    return None if rates is None else edge_hazards(city.blocks, rates.probability(week_hour))
