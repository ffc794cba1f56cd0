"""What an evaluation finds. The fields are those of the JSON output, in metres and seconds."""

from dataclasses import dataclass

from msr_app.recommendation.results import JsonResult

Interval = tuple[float, float] | None
"""The middle 95% of a figure when the days are resampled; `None` where there are too few days."""

OPTIMAL, NEAREST, LIKELIEST, PER_METRE, KMEANS = (
    "optimal",
    "nearest",
    "likeliest",
    "chance-per-metre",
    "kmeans",
)

CAVEAT = (
    "This is an offline estimate: no cab drove these routes. It leaves out radio dispatch, cabs competing for "
    "the same passengers, and a map that may be newer than the traces. Routes are charged the whole limit when "
    "their stops yield no fare, and get no credit for hails on the way; real drivers take a fare anywhere, and "
    "their distance is measured along straight lines between fixes. So compare the rules with each other, and "
    "read the drivers' figure as context."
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
    """A replay of real pick-ups, each of which only one cab can take."""

    cabs: int
    strategy: str
    fares: int
    empty_m: float
    empty_m_per_fare: float | None
    saving: float | None
    """The share of round robin's `empty_m_per_fare` that this strategy saves."""
    saving_interval: Interval


@dataclass(frozen=True, kw_only=True)
class Findings(JsonResult):
    """The fields of an `Evaluation`, which documents them."""

    days: tuple[str, ...]
    overlapping_days: tuple[str, ...]
    hours: tuple[int, ...] | None
    estimated: bool
    max_stops: int
    limit_m: float
    starts: int
    starts_off_map: int
    calibration: Calibration
    routes: tuple[RuleScore, ...]
    drivers: DriverScore
    slots: tuple[SlotScore, ...]
    fleet: tuple[FleetScore, ...]
    fleet_hours: tuple[int, ...]
    patience_s: float
    caveat: str = CAVEAT
    warnings: tuple[str, ...]
