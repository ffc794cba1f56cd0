"""The thresholds of a build."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from clustering.blocks.settings import BlockSettings
from clustering.settings import PassSettings, PlacingSettings, PoolingSettings, SupplySettings
from msr_core.checking import checked_settings
from msr_core.errors import MsrError

Clusterer = Literal["density", "kmeans"]

DEFAULT_POINTS = 200
DEFAULT_RADIUS_M = 150.0
# A model holds the way from every street corner to every point, so its size grows with their product.
MAX_POINTS = 2000
RADIUS_RANGE_M = (20.0, 2000.0)
PAPER_POINTS = 25

# These are divided by. A prior's strength is among them, since a slot may have no data at all.
_ABOVE_ZERO = {
    *("pooling.nearby_fares", "pooling.week_fares", "pooling.city_fares", "pooling.wait_prior_s"),
    *("placing.sites_per_point", "placing.peak_width", "supply.reach_m", "supply.least_busy"),
}
_MOST = {"stray_share": 0.5, "pooling.max_chance": 1, "blocks.hedge_share": 1, "seed": 2**32 - 1}


@checked_settings
@dataclass(frozen=True, kw_only=True)
class BuildSettings:
    """What few users need to change. docs/methods/model.md tells how the defaults were chosen.

    Each part may be given as a dict of its fields.

    Raises:
        MsrError: If a name is unknown, or a value is of the wrong type or out of range.

    Examples:
        >>> BuildSettings(placing={"min_pickups": 5}).placing.min_pickups
        5
    """

    passing: PassSettings = field(default_factory=PassSettings)
    """What counts as passing, queueing and parking."""
    placing: PlacingSettings = field(default_factory=PlacingSettings)
    """Where the points go."""
    pooling: PoolingSettings = field(default_factory=PoolingSettings)
    """How thin counts borrow from others."""
    supply: SupplySettings = field(default_factory=SupplySettings)
    """How vacant passes are estimated from trip records."""
    blocks: BlockSettings = field(default_factory=BlockSettings)
    """How the rates of the streets are learnt."""
    seed: int = 0
    """For k-means."""
    stray_share: float = 0.005
    """The share of pick-ups on each side that the area of the data may leave out."""
    outside_share: float = 0.02
    """A larger share of pick-ups outside the map gets a warning, however scattered they are."""
    download_margin_m: float = 2000.0
    """How far around that area streets are downloaded."""
    file_margin_m: float = 15_000.0
    """How far around it they are kept from a map file, which may cover a whole country."""
    speed_segments: int = 400_000
    """About how many steps between fixes are drawn for fitting speeds, before unusable ones are removed."""
    speed_fares: int = 40_000
    """The same for whole fares."""
    driver_min_fares: int = 10
    """A cab needs this many fares to be ranked among the best drivers."""

    def __post_init__(self) -> None:
        for name, value in _numbers(asdict(self), ""):
            if not 0 <= value < float("inf"):
                raise MsrError(f"The build setting {name} must be a number from 0 up, not {value}.")
            if name in _ABOVE_ZERO and not value:
                raise MsrError(f"The build setting {name} must be above 0.")
            if value > _MOST.get(name, value):
                raise MsrError(f"The build setting {name} must be at most {_MOST[name]}, not {value}.")
        supply = self.supply
        if not 0 < len(supply.reach_m) == len(supply.per_dropoff) == len(supply.per_pickup):
            raise MsrError(
                "The build settings supply.reach_m, per_dropoff and per_pickup need a number for each ring."
            )


def _numbers(settings: dict[str, Any], path: str) -> Iterator[tuple[str, float]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _numbers(value, f"{name}.")
        else:
            yield from ((path + name, each) for each in (value if isinstance(value, tuple) else [value]))
