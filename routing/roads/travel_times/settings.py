"""The thresholds of learning travel times."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class SpeedSettings:
    """What is learnt from, and how readily."""

    most_fares: int = 8_000
    """More are thinned evenly: their paths take long to find, and they would add little."""
    least_observations: int = 30
    """Fewer segments, or fewer fares, that match the map are not used."""
    least_correcting_fares: int = 1000
    """Fewer fares would add more noise to speeds from segments than they would take out."""
    segment_s: float = 40.0
    """Denser fixes are timed about this far apart, so that a segment holds its share of red lights."""
    longest_segment_s: float = 180.0
    """Over a longer time the path is a guess, or the cab waited for its passenger."""
    longest_fare_s: float = 7200.0
    """A longer fare is a meter left running, or a hire by the hour."""
    longest_kerb_s: float = 60.0
    """At most this much of each fare is put down to boarding and paying."""
    least_fare_m: float = 300.0
    """A fare that ends nearer than this to its start is a round trip, or mostly boarding and paying."""
    fastest_kmh: float = 150.0
    """Anything faster in a straight line is a bad position or time, and no edge is learnt to be faster."""
    fare_reach_m: float = 150.0
    """A fare with an end farther than this from every road is off the map. It may end on a forecourt."""
    most_slowdown: float = 3.0
    """A path that should take over this many times as long as was observed was not the one driven."""
    segment_ratio: float = 3.0
    """A segment counts as at most this many times slower or faster than predicted."""
    fare_ratio: float = 1.25
    """The same for a fare. It is tight, so that the fit aims at the typical fare and not at errands."""
    district_m: float = 1000.0
    """The side of the squares whose roads share a pattern over the day."""
    edge_prior_s: float = 60.0
    """The driving observed on an edge at which it is believed as much as the roads like it."""
    district_prior_s: float = 600.0
    """The same for any factor that many edges share."""
    fare_prior_s: float = 6000.0
    """The same for factors learnt from fares, which say less about each edge."""
    sweeps: int = 3
    """How often each factor is refitted."""
