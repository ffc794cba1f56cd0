"""The settings of the street-level planner."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class CruiseSettings:
    """How a cruise is searched for. The penalties steer the search, and are in no printed cost."""

    width: int = 100
    """How many walks the search holds at the start. It holds fewer as their cabs find fares."""
    per_state: int = 2
    """How many of them may be on one edge."""
    regret: float = 3.0
    """A walk whose estimate is worse than an earlier one's on the same edge is marked down by this many times
    the difference. The guide still counts the streets that it has used up, and would keep it circling there."""
    stride_m: float = 100.0
    """How far the walks advance between two selections: about a block."""
    turn_m: float = 30.0
    """A turn must save a cab that is still empty this much driving, or as long as that takes."""
    turn_round_m: float = 400.0
    """The same for turning round, at a dead end or through a gap in a divided road."""
    least_turning: float = 0.2
    """A turn is charged to at least this share of the cabs, or the end of a cruise would wind for a few metres."""
    still_empty: float = 0.01
    """A cruise ends once a smaller share of cabs would be empty."""
    sharpness: int = 5
    """The guide's driver prefers a turn by its cost to the power of -2 ** sharpness."""
    guide_turns: float = 3.0
    """That driver minds turns this many times as much, and so is less drawn to circling one block."""
    sweeps: int = 16
    """How often the guide's values are updated. Each sweep looks about one turn further ahead."""
