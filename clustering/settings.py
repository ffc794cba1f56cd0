"""Every threshold of this stage."""

from dataclasses import dataclass

from msr_core.checking import checked_settings
from msr_core.errors import MsrError


@checked_settings
@dataclass(frozen=True, kw_only=True)
class PassSettings:
    """What counts as passing, queueing and parking."""

    pass_s: float = 180.0
    """A fare within this long of arriving was found by passing; a later one by waiting."""
    standing_mps: float = 1.0
    """A cab slower than this between two fixes is standing."""
    queue_reach_m: float = 1000.0
    """How far from a kerb its holding area may lie."""
    queue_s: float = 600.0
    """A cab that stood this long within reach of a point may have been queueing for it."""
    queue_share: float = 0.4
    """A point is fed by a queue where at least this share of its fares went to such cabs."""
    parked_s: float = 1800.0
    """A cab that stays this long and leaves empty was parked."""
    parkings_per_fare: float = 3.0
    """A site is the edge of a depot where an overlapping one has this many parkings for each of its fares."""


@checked_settings
@dataclass(frozen=True, kw_only=True)
class PoolingSettings:
    """How thin counts borrow from others. Each strength is in fares: the evidence that a prior is worth."""

    next_hour_weight: float = 0.45
    """What the next hour says about this one; it falls by this factor with each further hour."""
    other_days_weight: float = 0.3
    """What a weekend says about weekdays, and the reverse, until the data shows how alike they are."""
    unlike_variance: float = 0.25
    """Two hours whose districts' rates differ by this variance of their log ratio are e times less alike."""
    calendar_fares: float = 30.0
    """The pull of the calendar, with its weekdays and weekends, on how alike two hours are."""
    nearby_fares: float = 25.0
    """The pull of the hours that are like it on one hour of a point."""
    week_fares: float = 2.0
    """The pull of a point's whole week on those hours."""
    city_fares: float = 3.0
    """The pull of the city's rate on a point's whole week."""
    city_hour_fares: float = 60.0
    """The pull of other hours on one hour of the whole city."""
    district_m: float = 500.0
    """What another point says about this one's busy hours falls e times over this distance."""
    district_fares: float = 5.0
    """The pull of the city's week on that of the points around."""
    day_variance: float = 0.1
    """The variance of the log of an hour's rate from one date to another, as with weather and events."""
    few_days: float = 2.0
    """With this many days of data, `week_fares` counts double. The excess falls as the days grow."""
    max_chance: float = 0.95
    """No pass is a certainty, whatever a handful of passes say."""
    wait_prior_s: float = 1800.0
    """The waiting time that the priors of the waiting rates are worth."""
    stand_share: float = 0.6
    """A point is a stand where over this share of its fares go to cabs that waited."""
    stand_arrivals: float = 10.0
    """Passengers may come to a stand up to this many times as fast as its fares begin. Elsewhere, just as fast."""

    def __post_init__(self) -> None:
        for name in ("unlike_variance", "calendar_fares", "district_m", "district_fares", "city_hour_fares"):
            if not getattr(self, name) > 0:
                raise MsrError(f"The build setting {name} must be above 0, not {getattr(self, name)}.")


@checked_settings
@dataclass(frozen=True, kw_only=True)
class PlacingSettings:
    """How the density clusterer places points."""

    min_pickups: int = 10
    """A point needs this many pick-ups in its disc, so thin data gives fewer points."""
    thin_points: int = 10
    """Where fewer places than this reach `min_pickups`, the busiest this many are taken all the same."""
    site_spacing: float = 0.33
    """The least distance between the sites that are surveyed, in radii."""
    sites_per_point: int = 25
    """How many sites are surveyed for each point wanted."""
    peak_width: float = 0.33
    """The width of the kernel that finds the corner within a disc, in radii."""
    chance_power: float = 2.0
    """Sites rank by their fares times their chance to this power; 0 ranks by fares alone."""
    prior_passes: float = 50.0
    """In that ranking, a site's chance is shrunk toward the city's as if by this many passes."""
    dead_end_share: float = 0.05
    """A site with no through road in its disc is a point only if it is a queue or has this share of the pick-ups."""


@checked_settings
@dataclass(frozen=True, kw_only=True)
class SupplySettings:
    """How vacant passes are estimated from trip records. benchmarks/estimator.py fits these."""

    reach_m: tuple[float, ...] = (150.0, 400.0, 1200.0)
    """The rings around a point in which drop-offs and pick-ups are counted."""
    per_dropoff: tuple[float, ...] = (0.5, 0.01, 0.015)
    """The fruitless passes that a drop-off within each reach brings."""
    per_pickup: tuple[float, ...] = (2.5, 0.12, 0.021)
    """The same for a pick-up: empty cabs go where the passengers are."""
    quiet_power: float = 1.06
    """Cabs cruise longer in quiet hours: passes grow as the hour's share of the peak demand to minus this."""
    least_busy: float = 0.1
    """That share is taken to be at least this."""
    wait_rate_per_s: float = 0.0034
    """Fares per second of waiting, for each unit of a point's chance at a pass."""
