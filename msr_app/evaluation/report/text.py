"""An evaluation in words and tables, for the terminal and the page alike."""

from dataclasses import dataclass, field

from msr_app.evaluation.scores import KMEANS, LIKELIEST, NEAREST, OPTIMAL, PER_METRE, Findings, Interval
from msr_app.recommendation.warnings import ESTIMATED
from msr_app.units import format_hours, format_metres, format_seconds

RULE_NAMES = {
    OPTIMAL: "Optimal route",
    NEAREST: "Nearest point",
    LIKELIEST: "Likeliest point",
    PER_METRE: "Chance per metre",
    KMEANS: "25 k-means centres",
}


@dataclass(frozen=True)
class Section:
    """Sentences, then a table whose first row is its header, then more sentences."""

    title: str
    before: list[str]
    rows: list[list[str]] = field(default_factory=list)
    after: list[str] = field(default_factory=list)


def introduction(found: Findings) -> list[str]:
    """What was evaluated."""
    first, last = found.days[0], found.days[-1]
    days = first if first == last else f"{len(found.days)} days, {first} to {last}"
    seen = f"{len(found.overlapping_days)} of them" if found.overlapping_days else "none of them"
    lines = [f"{days}, {format_hours(found.hours)}; the model was built from {seen}."]
    return lines + ([ESTIMATED] if found.estimated else [])


def sections(found: Findings) -> list[Section]:
    """The findings."""
    return [_chances(found), _routes(found), *([_fleet(found)] if found.fleet else [])]


def _metres(bounds: Interval) -> str:
    return f"{bounds[0]:,.0f} to {bounds[1]:,.0f}" if bounds else ""


def _saving(share: float | None, bounds: Interval) -> str:
    return (
        ""
        if share is None
        else f"{share:z.1%}" + (f" ({bounds[0]:z.1%} to {bounds[1]:z.1%})" if bounds else "")
    )


def _chances(found: Findings) -> Section:
    fit = found.calibration
    return Section(
        "Calibration",
        [
            f"Over {fit.passes:,} vacant passes, the model predicted {fit.predicted:.3f} fares a pass, and "
            f"{fit.observed:.3f} were observed. The visit-weighted error of a point's chance in a slot is "
            f"{fit.error:.3f}; sampling alone would give {fit.sampling_error:.3f}. Brier skill over a constant: "
            f"{fit.brier_skill:.3f}. The points cover {fit.coverage:.0%} of the pick-ups."
        ],
        [
            ["Predicted", "Observed", "Passes"],
            *([f"{each.predicted:.3f}", f"{each.observed:.3f}", f"{each.passes:,}"] for each in fit.bins),
        ],
    )


def _routes(found: Findings) -> Section:
    best, real = found.routes[0], found.drivers
    rows = [["Rule", "Empty m", "95% interval", "Empty time", "Fare", "Optimal saves"]]
    for rule in found.routes:
        saving = "" if rule.rule == OPTIMAL else _saving(rule.saving, rule.saving_interval)
        figures = [f"{rule.expected_m:,.0f}", _metres(rule.interval_m), format_seconds(rule.expected_s)]
        rows.append([RULE_NAMES[rule.rule], *figures, f"{rule.pickup_probability:.0%}", saving])
    promise = [
        f"{best.promised_m:,.0f}",
        "",
        format_seconds(best.promised_s),
        f"{best.promised_probability:.0%}",
    ]
    rows.insert(2, ["  as promised", *promise, ""])
    driven = [f"{real.empty_m:,.0f}", _metres(real.interval_m), format_seconds(real.empty_s)]
    rows.append(["Real drivers", *driven, f"{real.pickup_probability:.0%}", ""])
    off_map = f" ({found.starts_off_map:,} more lay off the map)" if found.starts_off_map else ""
    return Section(
        "Routes",
        [
            f"From {found.starts:,} real drop-offs{off_map}, with up to {found.max_stops} stops and a limit of "
            f"{format_metres(found.limit_m)}, scored with the chances observed on these days."
        ],
        rows,
        [
            f"The optimal routes are {format_metres(best.length_m)} long on average. Within the same distances, "
            f"{real.probability_within_route:.0%} of real drivers had a fare.",
            found.caveat,
        ],
    )


def _fleet(found: Findings) -> Section:
    rows = [["Fleet", "Fares", "Empty m per fare", "Saves over round robin"]]
    rows += [
        [
            f"{each.cabs} cabs, {each.strategy}",
            f"{each.fares:,}",
            "" if each.empty_m_per_fare is None else f"{each.empty_m_per_fare:,.0f}",
            "" if each.strategy == "round-robin" else _saving(each.saving, each.saving_interval),
        ]
        for each in found.fleet
    ]
    return Section(
        "Fleet",
        [
            f"The real pick-ups at the points, {format_hours(found.fleet_hours)}, replayed as passengers who stand "
            f"there for {format_seconds(found.patience_s)} and whom only one cab can take. No other cabs compete."
        ],
        rows,
    )
