"""An evaluation in words and tables, for the terminal and the page alike."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from msr_app.evaluation.report.verdict import is_clear, less_or_more
from msr_app.evaluation.scores import (
    COORDINATED_CRUISE,
    CRUISE,
    HABITS,
    INDEPENDENT_CRUISE,
    KMEANS,
    LEAST_FARES,
    LIKELIEST,
    NEAREST,
    OPTIMAL,
    PER_METRE,
    REAL,
    Findings,
    FleetScore,
    FollowingCheck,
    Interval,
    Scored,
    StreetScores,
    WaitScores,
)
from msr_app.recommendation.warnings import ESTIMATED
from msr_app.units import format_hours, format_metres, format_seconds

RULE_NAMES = {
    CRUISE: "msr cruise",
    OPTIMAL: "msr recommend",
    NEAREST: "Nearest point",
    LIKELIEST: "Likeliest point",
    PER_METRE: "Chance per metre",
    KMEANS: "Only 25 k-means centres",
    HABITS: "The drivers' habits",
}
STRATEGY_NAMES = {
    COORDINATED_CRUISE: "coordinated cruise",
    INDEPENDENT_CRUISE: "independent cruise",
    "coordinated": "coordinated points",
    "round-robin": "round-robin points",
    "independent": "independent points",
    HABITS: "habits",
    REAL: "as really driven",
}
METRES, SECONDS = "Empty metres, like for like", "Empty seconds, like for like"
POINTS, STOPS, FLEET = "The points' chances", "Routes scored at their stops alone", "A fleet on the streets"


@dataclass(frozen=True)
class Section:
    """Sentences, then a table whose first row is its header, then more sentences."""

    title: str
    before: list[str]
    rows: list[list[str]] = field(default_factory=list)
    after: list[str] = field(default_factory=list)


def introduction(found: Findings) -> list[str]:
    """What was evaluated, and how."""
    first, last = found.days[0], found.days[-1]
    days = first if first == last else f"{len(found.days)} days, {first} to {last}"
    cabs = f", for the {found.holdout:.0%} of cabs that are held out" if found.holdout else ""
    seen = (
        f"{len(found.overlapping_days)} of these days" if found.overlapping_days else "none of this driving"
    )
    off_map = f" ({found.starts_off_map:,} more lay off the map)" if found.starts_off_map else ""
    return [
        f"Scored on {days}, {format_hours(found.hours)}{cabs}; the model was built from {seen}. Routes set out from "
        f"{found.starts:,} real drop-offs{off_map}, and are planned for "
        f"{'distance' if found.cost == 'distance' else 'time'}. Brackets hold 95% intervals, from the differences "
        f"between {found.resampled}.",
        found.caveat,
        *([ESTIMATED] if found.estimated else []),
    ]


def sections(found: Findings) -> list[Section]:
    """The findings, with those in the cost that was planned for first."""
    streets, along_streets = found.streets, []
    if streets:
        units = [_metres(streets, found.limit_m), _seconds(streets, found.limit_s)]
        along_streets = units if found.cost == "distance" else units[::-1]
        along_streets += [_following(streets.following)] if streets.following else []
    return [
        *([_waits(found.waits)] if found.waits else []),
        *along_streets,
        _chances(found),
        _stops(found),
        *([_fleet(found), _patience(found)] if found.fleet else []),
    ]


def _amount(value: float, bounds: Interval) -> str:
    return f"{value:,.0f} ({max(bounds[0], 0):,.0f} to {bounds[1]:,.0f})" if bounds else f"{value:,.0f}"


def format_saving(share: float | None, bounds: Interval) -> str:
    """A saving with its interval, such as `12% (8 to 16)`; empty if there is none."""
    if share is None:
        return ""
    return f"{share:z.0%} ({100 * bounds[0]:z.0f} to {100 * bounds[1]:z.0f})" if bounds else f"{share:z.0%}"


def _like_for_like(scores: dict[str, Scored], real: str) -> list[list[str]]:
    rows = [["", "Score", "By block", "By cell", "Promised", "Below drivers"]]
    for rule, each in scores.items():
        figures = (
            "" if value is None else f"{value:,.0f}" for value in (each.by_block, each.by_cell, each.promised)
        )
        saving = format_saving(each.saving, each.saving_interval)
        rows.append([RULE_NAMES[rule], _amount(each.expected, each.interval), *figures, saving])
    return [*rows, ["Real drivers", real, "", "", "", ""]]


def _judges_error(error: float) -> str:
    return (
        f"The judges' own error: they give cabs that turn as the real ones did {less_or_more(-error)} than the real "
        f"ones took, so they are {'hard on' if error > 0 else 'kind to'} a simulated cab."
    )


def _metres(streets: StreetScores, limit_m: float) -> Section:
    real = streets.drivers
    return Section(
        METRES,
        [
            f"The mean distance to the next fare, cut off at {format_metres(limit_m)}. Every street that a route "
            "passes counts, at the rate of hails that this data shows there. One judge takes those rates by block, "
            "one by 150 m cell, and the score is their mean. A route that ends without a fare is charged the whole "
            f"limit. {streets.matched_share:.0%} of the vacant driving was matched to the map."
        ],
        _like_for_like(
            {each.rule: each.metres for each in streets.routes}, _amount(real.empty_m, real.interval_m)
        ),
        [_judges_error(streets.judge_error_m)],
    )


def _seconds(streets: StreetScores, limit_s: float) -> Section:
    real = streets.drivers
    return Section(
        SECONDS,
        [
            f"The mean time to the next fare, cut off at {format_seconds(limit_s)}. Routes are driven at the "
            "model's speeds. The real drivers' time includes their waits and breaks."
        ],
        _like_for_like(
            {each.rule: each.seconds for each in streets.routes}, _amount(real.empty_s, real.interval_s)
        ),
        [_judges_error(streets.judge_error_s)],
    )


def _following(check: FollowingCheck) -> Section:
    doubt = "Drivers who chose those streets may differ in other ways too."
    return Section(
        "A check that needs no judge",
        [
            f"Real cabs from like starts that were still empty after {format_metres(check.opening_m)}, by whether "
            "they had happened to drive at least half of that as the cruise would."
        ],
        [
            ["", "Searches", "Further empty m", "Saving"],
            [
                "As advised",
                f"{check.followers:,}",
                f"{check.followers_m:,.0f}",
                format_saving(check.saving, check.saving_interval),
            ],
            ["Otherwise", f"{check.others:,}", f"{check.others_m:,.0f}", ""],
        ],
        [
            f"Those that set out as advised found a fare {'sooner' if check.saving > 0 else 'later'}. {doubt}"
            if is_clear(check.saving_interval)
            else "The difference may be chance."
        ],
    )


def _waits(waits: WaitScores) -> Section:
    kinds = {"All": waits.bins, "Not held down": waits.plain, "Held down": waits.held_down}
    rows = [["Waits", "Quote", "Stays", "Fares", "Gave up", "Predicted", "Observed"]]
    rows += [
        [
            kind,
            f"{each.low:.0%} to {each.high:.0%}",
            *(f"{count:,}" for count in (each.waits, each.fares, each.gave_up)),
            *(f"{share:.2f}" for share in (each.predicted, each.observed)),
        ]
        for kind in (kinds if waits.held_down else ["All"])
        for each in kinds[kind]
    ]
    held_down = (
        "A quote is held down where cabs that stand find more fares than passengers arrive. Those cabs were probably "
        "called, so there the observed chance overstates what waiting would bring."
    )
    return Section(
        "Waits at the points",
        [
            f"The chance of a fare in a wait of {format_seconds(waits.wait_s)}, against the stays of real cabs. One "
            "that gave up counts for as long as it stayed."
            if waits.bins
            else "No real cab waited at a point."
        ],
        rows,
        [held_down] if waits.held_down else [],
    )


def _chances(found: Findings) -> Section:
    fit = found.calibration
    return Section(
        POINTS,
        [
            f"Over {fit.passes:,} vacant passes, the model predicted {fit.predicted:.3f} fares a pass, and "
            f"{fit.observed:.3f} were observed. The pass-weighted error of a point's chance in a slot is "
            f"{fit.error:.3f}; sampling alone would give {fit.sampling_error:.3f}. Brier skill over a constant: "
            f"{fit.brier_skill:.3f}. The points cover {fit.coverage:.0%} of the pick-ups."
        ],
        [
            ["Predicted", "Observed", "Passes"],
            *([f"{each.predicted:.3f}", f"{each.observed:.3f}", f"{each.passes:,}"] for each in fit.bins),
        ],
    )


def _stops(found: Findings) -> Section:
    rows = [["", "Empty m", "Promised", "Empty time", "Fare", "Recommend saves"]]
    for rule in found.routes:
        # Fewer points make the k-means centres no fair rival.
        saving = "" if rule.rule in (OPTIMAL, KMEANS) else format_saving(rule.saving, rule.saving_interval)
        metres = [_amount(rule.expected_m, rule.interval_m), f"{rule.promised_m:,.0f}"]
        rows.append(
            [
                RULE_NAMES[rule.rule],
                *metres,
                format_seconds(rule.expected_s),
                f"{rule.pickup_probability:.0%}",
                saving,
            ]
        )
    return Section(
        STOPS,
        [
            f"The paper's measure: up to {found.max_stops} stops, with the chances observed there and no credit for "
            "hails on the way. It ranks the rules, and cannot be compared with the real drivers."
        ],
        rows,
    )


def fleet_name(score: FleetScore) -> str:
    """A fleet's size, as it was asked for."""
    if score.share is None:
        return f"{score.cabs} cabs" if score.cabs > 1 else "1 cab"
    return "All" if score.share == 1 else f"{100 * score.share:g}%"


def fleet_rows(
    title: str, scores: Iterable[FleetScore], name: Callable[[FleetScore], str]
) -> list[list[str]]:
    """A table of replays, each with a `name` before its strategy."""
    return [[title, "Fares", "Empty m per fare", "Less than habits", "More fares", "Others"]] + [
        [
            f"{name(each)}, {STRATEGY_NAMES[each.strategy]}",
            f"{each.fares:,}",
            "" if each.empty_m_per_fare is None else _amount(each.empty_m_per_fare, each.per_fare_interval),
            format_saving(each.saving_over_habits, each.saving_over_habits_interval),
            format_saving(each.more_fares, each.more_fares_interval),
            f"{each.others_fares:,}",
        ]
        for each in scores
    ]


def _fleet(found: Findings) -> Section:
    return Section(
        FLEET,
        [
            f"The real hails, {format_hours(found.fleet_hours)}, replayed as passengers whom only one cab can take, "
            f"within {format_seconds(found.patience_s)} of the real pick-up. Advised cabs work the hours of the "
            "real cabs that they replace. The others drive as they did and compete; the last column has their fares."
        ],
        fleet_rows("Advised", found.fleet, fleet_name),
        [
            "Compare a strategy with the habits, not with what was really driven: the only passengers known are "
            f"those whom the real cabs met. No comparison is given for fewer than {LEAST_FARES} fares."
        ],
    )


def _patience(found: Findings) -> Section:
    first, shown = found.fleet_by_patience[0], {each.strategy for each in found.fleet_by_patience}
    usual = [each for each in found.fleet if (each.cabs, each.share) == (first.cabs, first.share)]
    scores = [each for each in (*found.fleet_by_patience, *usual) if each.strategy in shown - {REAL}]
    habits = [each for each in scores if each.strategy == HABITS]
    real = next(each for each in usual if each.strategy == REAL)
    errors = [
        f"{each.empty_m_per_fare / real.empty_m_per_fare - 1:+.0%} with {format_seconds(each.patience_s)}"
        for each in sorted(habits, key=lambda each: each.patience_s)
        if each.empty_m_per_fare and real.empty_m_per_fare and min(each.fares, real.fares) >= LEAST_FARES
    ]
    return Section(
        "The passengers' patience",
        [
            f"Traces do not show how long people wait, so here is one fleet ({fleet_name(first)}) with other waits."
        ],
        fleet_rows(
            "Patience",
            sorted(scores, key=lambda each: each.patience_s),
            lambda each: format_seconds(each.patience_s),
        ),
        [f"The habits' empty distance per fare against the real cabs': {', '.join(errors)}."]
        if errors
        else [],
    )
