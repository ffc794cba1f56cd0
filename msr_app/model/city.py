"""All that was learnt about a city, on which every kind of advice draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial, wraps
from typing import Any, Concatenate, ParamSpec, Self, TypeVar
from zoneinfo import ZoneInfo

from clustering.points import PointSet
from msr_app.model.info import ModelInfo, from_stored
from msr_app.model.migrations import Groups, Manifest
from msr_app.units import Time, parse_time
from msr_core.arrays import Floats, Ints
from msr_core.slots import SLOTS
from routing.engine.candidates import Candidates
from routing.roads.locate.snapping import Snapper
from routing.roads.network import RoadNetwork
from routing.roads.paths.trees import ShortestPathTrees
from routing.roads.travel_times.speeds import Speeds

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class City:
    """The data of a `Model`. All but `info` is internal: the stages' own objects."""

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
    candidates: Sequence[Candidates]
    """The offline candidates of the default query, by slot."""
    baseline: PointSet | None
    """The paper's 25 k-means centres on the same data, for `evaluate` to compare with."""
    baseline_nodes: Ints

    @property
    def nodes(self) -> Ints:
        """The node of the street graph that stands for each point."""
        return self.shortest.nodes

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
            **{f"candidates/{slot}": each.to_arrays() for slot, each in enumerate(self.candidates)},
            "baseline": {**(self.baseline.to_arrays() if self.baseline else {}), "node": self.baseline_nodes},
        }

    @classmethod
    def _from_stored(cls, manifest: Manifest, groups: Groups) -> Self:
        network = RoadNetwork.from_arrays(groups["network"])
        return cls(
            info=from_stored(ModelInfo, manifest["info"]),
            point_set=PointSet.from_arrays(groups["points"]),
            names=manifest["names"],
            network=network,
            snapper=Snapper.from_arrays(network, groups["snapper"]),
            shortest=ShortestPathTrees.from_arrays(network, groups["shortest"]),
            speeds=Speeds.from_arrays(network, groups["speeds"]),
            candidates=[Candidates.from_arrays(groups[f"candidates/{slot}"]) for slot in range(SLOTS)],
            baseline=PointSet.from_arrays(groups["baseline"]) if len(groups["baseline"]["node"]) else None,
            baseline_nodes=groups["baseline"]["node"],
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # The tables that queries keep hold locks and compiled code, and stay behind.
        return self._from_stored, self._stored()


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


@kept(SLOTS)
def edge_seconds(city: City, slot: int) -> Floats:
    """The time to drive each edge."""
    return city.speeds.edge_seconds(slot)
