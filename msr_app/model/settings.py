"""The thresholds of a build."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from clustering.blocks.settings import BlockSettings
from clustering.settings import PassSettings, PlacingSettings, PoolingSettings, SupplySettings
from msr_core.errors import MsrError

Clusterer = Literal["density", "kmeans"]

DEFAULT_POINTS = 200
DEFAULT_RADIUS_M = 150.0
# A model holds the way from every street corner to every point, so its size grows with their product.
MAX_POINTS = 2000
RADIUS_RANGE_M = (20.0, 2000.0)
PAPER_POINTS = 25


@dataclass(frozen=True, kw_only=True)
class BuildSettings:
    """What few users need to change. docs/methods/model.md tells how the defaults were chosen."""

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
        for name, value in _numbers(asdict(self)):
            if not 0 <= value < float("inf"):
                raise MsrError(f"The build setting {name} must be a number from 0 up, not {value}.")
        pooling = self.pooling
        if not min(pooling.nearby_fares, pooling.week_fares, pooling.city_fares, pooling.wait_prior_s) > 0:
            raise MsrError(
                "The strengths of PoolingSettings must be above 0: a slot may have no data at all."
            )


def _numbers(settings: dict[str, Any]) -> list[tuple[str, float]]:
    found = []
    for name, value in settings.items():
        if isinstance(value, dict):
            found += _numbers(value)
        else:
            found += [(name, each) for each in (value if isinstance(value, tuple) else [value])]
    return found
