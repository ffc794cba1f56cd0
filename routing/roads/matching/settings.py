"""The thresholds of map matching."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class MatchSettings:
    """How likely each explanation of a trace is. A price is in metres: the detour that is as unlikely."""

    error_m: float = 20.0
    """The usual distance from a fix to the road that the cab was on."""
    error_price_m: float = 50.0
    """The price of a fix grows with the square of its distance from the road, at this much for `error_m`."""
    tail_m: float = 30.0
    """Beyond about this distance it grows only in proportion: among tall buildings, large errors are common."""
    reach_m: float = 70.0
    """A fix farther than this from every road is off the map."""
    standing_m: float = 20.0
    """Consecutive fixes this near to their mean are one position: a cab that stands, and its jitter."""
    tertiary_factor: float = 1.05
    """A metre of a tertiary road costs this many metres of a larger one."""
    residential_factor: float = 1.15
    """The same for a residential or unclassified street."""
    service_factor: float = 2.0
    """The same for a service road."""
    service_price_m: float = 100.0
    """The price of a fix on a service road, which keeps a cab at the kerb out of the driveway beside it."""
    turn_price_m: float = 30.0
    """The price of a right angle. Going straight on is free, and turning back costs double."""
    forbidden_price_m: float = 150.0
    """Added for a U-turn or another turn that the map forbids. Drivers make them, and maps change."""
    beam_m: float = 120.0
    """An explanation that costs this much more than the best one so far is given up."""
    most_stretch: float = 2.0
    """A step may cost this many times its straight line, and the next two on top. Else the chain breaks."""
    spare_m: float = 600.0
    """What any step may cost beyond that, for the errors of its fixes and its turns."""
    spare_m_per_s: float = 8.0
    """And for each of its seconds, in which a cab may have gone round a block."""
    longest_step_s: float = 300.0
    """If a cab moved between fixes that are farther apart than this, its path would be a guess."""
