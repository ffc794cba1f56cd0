"""What an evaluation finds. The fields are those of the JSON output, in metres and seconds."""

from dataclasses import dataclass
from typing import Literal

from clustering.wait_check import WaitBin
from msr_app.recommendation.query import DEFAULT_LIMIT_S
from msr_app.results import Cost, JsonResult

Interval = tuple[float, float] | None
"""A figure's 95% confidence interval; `None` where the data is too little for one."""

OPTIMAL, NEAREST, LIKELIEST, PER_METRE, KMEANS = (
    "optimal",
    "nearest",
    "likeliest",
    "chance-per-metre",
    "kmeans",
)
CRUISE, HABITS = "cruise", "habits"
COORDINATED_CRUISE, INDEPENDENT_CRUISE, REAL = "coordinated-cruise", "independent-cruise", "real"

LEAST_FARES = 100
"""A replay with fewer fares is given no saving: luck alone would move it by a tenth or more."""

CAVEAT = (
    "This is an offline estimate: no cab drove these routes. It holds for one cab among others that drive as "
    "before, and the gain fades as more follow the same advice. Fares from radio dispatch look like hails in the "
    "traces, and the map may be newer than they are."
)


@dataclass(frozen=True)
class CalibrationBin:
    """The passes whose predicted chances are alike."""

    predicted: float
    observed: float
    passes: int


@dataclass(frozen=True)
class Calibration:
    """Predicted against observed chances."""

    passes: int
    predicted: float
    observed: float
    error: float
    """The mean absolute error of a point's chance in a slot, weighted by its passes."""
    sampling_error: float
    """The `error` that chance alone would give, were every prediction true."""
    brier_skill: float
    """The share of the squared error that is saved over the best constant chance."""
    coverage: float
    """The share of the pick-ups that lie in the points' discs."""
    bins: tuple[CalibrationBin, ...]


@dataclass(frozen=True)
class RuleScore:
    """The routes of one rule, averaged over the starts."""

    rule: str
    expected_m: float
    """Expected empty distance under the observed chances."""
    expected_s: float
    pickup_probability: float
    promised_m: float
    """The same under the model's own chances."""
    promised_s: float
    promised_probability: float
    length_m: float
    interval_m: Interval
    saving: float
    """The share of `expected_m` that the optimal routes save."""
    saving_interval: Interval


@dataclass(frozen=True)
class DriverScore:
    """What cabs really drove from the same starts, cut off at the limit."""

    empty_m: float
    empty_s: float
    pickup_probability: float
    """The chance of a fare within the limit."""
    probability_within_route: float
    """The chance of a fare within the length of the optimal route."""
    interval_m: Interval


@dataclass(frozen=True)
class SlotScore:
    """The main figures of one time slot."""

    slot: str
    hour: int
    starts: int
    passes: int
    error: float
    promised_m: float
    expected_m: dict[str, float]
    """By rule."""
    drivers_m: float


@dataclass(frozen=True)
class FleetScore:
    """The cabs that took the place of some real ones, in a replay of real pick-ups on the streets."""

    cabs: int
    """For a `share`, the mean over the replayed shifts."""
    strategy: str
    """A strategy for the points, "coordinated-cruise", "independent-cruise" or "habits". "real" is no replay,
    but what the replaced cabs did."""
    fares: int
    empty_m: float
    empty_m_per_fare: float | None
    saving: float | None
    """The share of round robin's `empty_m_per_fare` that this strategy saves, if both have `LEAST_FARES`."""
    saving_interval: Interval
    share: float | None
    """Of the real fleet, if the size was given so."""
    patience_s: float
    fares_interval: Interval
    per_fare_interval: Interval
    saving_over_habits: float | None
    """As `saving`, of the habits' `empty_m_per_fare`."""
    saving_over_habits_interval: Interval
    more_fares: float | None
    """Than the habits, as a share of theirs, if both have `LEAST_FARES`."""
    more_fares_interval: Interval
    others_fares: int
    """The fares of the real cabs that were not replaced."""


@dataclass(frozen=True)
class Scored:
    """The mean empty metres, or seconds, of some routes along the streets, cut off at the limit."""

    expected: float
    """The mean of the two judges."""
    interval: Interval
    by_block: float
    by_cell: float
    promised: float | None
    """Under the model's own rates of blocks, if it has them."""
    saving: float
    """The share of the real drivers' figure that `expected` lies below it."""
    saving_interval: Interval


@dataclass(frozen=True)
class StreetScore:
    """The routes of one rule, with every street that they pass counted."""

    rule: str
    metres: Scored
    seconds: Scored
    pickup_probability: float
    """Within the limit of distance, as the mean of the two judges."""


@dataclass(frozen=True)
class RealDriving:
    """What cabs really drove along the roads from the same starts, cut off at the limits."""

    empty_m: float
    interval_m: Interval
    empty_s: float
    interval_s: Interval
    pickup_probability: float
    """Within the limit of distance."""


@dataclass(frozen=True)
class FollowingCheck:
    """Real cabs from like starts that were still empty after `opening_m`, by how they had driven until then."""

    opening_m: float
    followers: int
    """Those that had shared at least half of it with the cruise."""
    others: int
    followers_m: float
    """The mean further distance to a fare."""
    others_m: float
    saving: float
    """The share of `others_m` that the followers saved."""
    saving_interval: Interval


@dataclass(frozen=True)
class StreetScores:
    """Routes and real drivers, like for like."""

    routes: tuple[StreetScore, ...]
    """The cruise if the model has one, the rules of `Evaluation.routes`, and last the drivers' habits."""
    drivers: RealDriving
    judge_error_m: float
    """How much more the judges give the drivers' habits than the drivers really drove, as a share of that."""
    judge_error_s: float
    following: FollowingCheck | None
    matched_share: float
    """Of the vacant driving: what lay on the map's streets, and so informs the judges."""


@dataclass(frozen=True)
class WaitScores:
    """The probabilities quoted for a wait at a point, against real cabs' waits, by fifths of the range."""

    wait_s: float
    bins: tuple[WaitBin, ...]
    plain: tuple[WaitBin, ...]
    """The waits whose quote follows from the model's own cabs that stood there."""
    held_down: tuple[WaitBin, ...]
    """The rest, where the quote was lowered to the passengers who arrive."""


@dataclass(frozen=True, kw_only=True)
class Findings(JsonResult):
    """The fields of an `Evaluation`, which documents them."""

    verdict: str = ""
    days: tuple[str, ...]
    overlapping_days: tuple[str, ...]
    hours: tuple[int, ...] | None
    holdout: float | None = None
    resampled: Literal["days", "cabs"] = "days"
    estimated: bool
    cost: Cost = "distance"
    max_stops: int
    limit_m: float
    limit_s: float = DEFAULT_LIMIT_S
    starts: int
    starts_off_map: int
    streets: StreetScores | None = None
    waits: WaitScores | None = None
    calibration: Calibration
    routes: tuple[RuleScore, ...]
    drivers: DriverScore
    slots: tuple[SlotScore, ...]
    fleet: tuple[FleetScore, ...]
    fleet_by_patience: tuple[FleetScore, ...] = ()
    fleet_hours: tuple[int, ...]
    patience_s: float
    caveat: str = CAVEAT
    warnings: tuple[str, ...]
