"""Models, points and routes as lines of text."""

from collections.abc import Iterable, Sequence

from msr_app.api import Model
from msr_app.cli.console import table
from msr_app.cruising.results import AnyAdvice, Cruise, CruiseRoute
from msr_app.model.info import ModelInfo
from msr_app.output.exports.navigation import navigation_links
from msr_app.output.phrases import (
    ROADS_CREDIT,
    best_estimate,
    chance,
    choice_words,
    notable_streets,
    route_faults,
    route_marks,
    route_title,
    route_totals,
    step_words,
)
from msr_app.recommendation.results import Choice, Leg, Route
from msr_app.recommendation.warnings import ESTIMATED
from msr_app.situation.starts import CUT_OFF
from msr_app.units import format_cost, format_hours, format_metres, format_seconds


def route_lines(model: Model, advice: AnyAdvice, place: str = "") -> list[str]:
    """A recommendation or a cruise, for a driver to read."""
    start = (f"{place}, " if place else "") + f"{advice.lat:.5f},{advice.lon:.5f}"
    lines = [f"From {start} at {advice.time:%a %Y-%m-%d %H:%M} ({advice.hour})"]
    cabs = max((route.cab for route in advice.routes), default=0)
    for route in advice.routes:
        lines.append("")
        if len(advice.routes) > 1:
            lines.append(route_title(route, advice))
        if isinstance(route, CruiseRoute):
            lines += _steps(route)
        else:
            lines += _stops(route, model.legs(advice, route), advice.estimated)
        lines += route_totals(route, advice) + route_faults(route, advice)
        lines += [f"Navigate: {link}" for link in navigation_links(advice, route)]
    if not advice.routes:
        lines.append(
            "No route: the cab is cut off."
            if CUT_OFF in advice.warnings
            else "No route: no pick-up point is within the limit."
        )
    lines += choice_lines(advice.choices)
    if cabs > 1 and advice.strategy == "coordinated":
        lines += ["", "Each cab's chances allow for the cabs before it."]
    return lines + ([ESTIMATED] if advice.estimated else [])


def choice_lines(choices: Sequence[Choice]) -> list[str]:
    """What else a driver can do."""
    rows = [["Or instead", "Drive", "Time", "A fare in about"]]
    rows += [
        [
            choice_words(each),
            format_metres(each.drive_m),
            format_seconds(each.drive_s),
            format_seconds(each.expected_s),
        ]
        for each in choices
    ]
    return ["", *table(rows, "<>>>")] if choices else []


def _steps(route: CruiseRoute) -> list[str]:
    shown = route.main_steps
    rows = [
        [f"{number}.", step_words(step), chance(step.probability)] for number, step in enumerate(shown, 1)
    ]
    lines = table([["", "Drive", "Chance so far"], *rows], "><>")
    if rest := route.steps[len(shown) :]:
        lines.append(
            f"Most fares are found by here. The other {format_metres(sum(step.length_m for step in rest))} "
            "are in --map, and in --format json, geojson, gpx or csv."
        )
    return lines


def _stops(route: Route, legs: Sequence[Leg], estimated: bool) -> list[str]:
    rows = [["", "Drive through", "Leg", "Time", "Est. chance" if estimated else "Chance"]]
    rows += [
        [
            f"{number}.",
            f"{stop.name} (#{stop.id})",
            format_metres(stop.leg_m),
            format_seconds(stop.leg_s),
            chance(stop.probability),
        ]
        for number, stop in enumerate(route.stops, 1)
    ]
    header, *stops = table(rows, "><>>>")
    lines, indent = [header], " " * (len(rows[-1][0]) + 4)
    for line, leg, stop in zip(stops, legs, route.stops, strict=True):
        lines.append(line)
        if streets := notable_streets(leg):
            lines.append(f"{indent}via {', '.join(streets)}")
        if stop.fallback:
            lines.append(f"{indent}no passes seen here at this hour: the chance rests on {stop.fallback}")
    return lines


def batch_lines(advice: Sequence[AnyAdvice], lines: Iterable[int]) -> list[str]:
    """A batch, one route a line."""
    rows = [
        [
            "Line",
            "Cab" if any(each.cab_id for each in advice) else "",
            "From",
            "Hour",
            "Expected empty",
            "Est. chance" if advice[0].estimated else "Chance",
            "Streets" if isinstance(advice[0], Cruise) else "Stops",
            "Navigate",
        ]
    ]
    for line, each in zip(lines, advice, strict=True):
        start = [str(line), each.cab_id or "", f"{each.lat:.5f},{each.lon:.5f}", each.hour or each.slot]
        for route in each.routes:
            if isinstance(route, CruiseRoute):
                names = [step.street for step in route.main_steps if step.street]
            else:
                names = [stop.name for stop in route.stops]
            stops = " > ".join(names) + route_marks(route)
            cost, probability = best_estimate(route)
            totals = [format_cost(cost, route.unit), chance(probability)]
            rows.append([*start, *totals, stops, " ".join(navigation_links(each, route))])
        if not each.routes:
            rows.append([*start, "", "", "no route", ""])
    return table(rows, "><<<>><<")


def summary_lines(info: ModelInfo) -> list[str]:
    """What a model was built from."""
    asked = info.settings
    rows = [
        ["Points", f"{info.points} discs of {asked['radius_m']:g} m radius, placed by {asked['clusterer']}"],
        ["Chances", "estimated from trip records" if info.estimated else "measured from vacant driving"],
        ["Pick-ups", f"{info.pickups:,}, of which the points cover {info.coverage:.0%}"],
        ["Days", f"{len(info.days)}, from {info.days[0]} to {info.days[-1]} ({info.tz})"],
        ["Hours", format_hours(asked["hours"])],
        ["Drivers", f"the best {asked['best_drivers']:.0%}" if asked["best_drivers"] else "all"],
        *([["Held out", f"{asked['holdout']:.0%} of the cabs"]] if asked.get("holdout") else []),
        ["Candidates", f"grown by {info.offline_stage}"],
        ["Map", f"{info.roads} ({ROADS_CREDIT})"],
    ]
    return table(rows, "<<")


def input_lines(info: ModelInfo) -> list[str]:
    """How a model's input was read, and what became of its rows."""
    report = info.ingest
    dropped = ", ".join(f"{rows:,} {reason.replace('_', ' ')}" for reason, rows in report["dropped"].items())
    lines = [*report["reading"], f"Rows: {report['rows']:,} read, {report['kept']:,} kept"]
    lines += [f"Dropped: {dropped}"] if dropped else []
    lines += [
        f"Cabs that lost rows, {why.replace('_', ' ')}: {len(cabs)}"
        for why, cabs in report["set_aside"].items()
    ]
    lines += [f"Bad row: {row}" for row in report["bad_rows"]]
    lines += [f"Files skipped: {len(report['skipped'])}"] if report["skipped"] else []
    if dispatched := report["hails"].get("dispatch"):
        lines.append(f"Dispatched fares, which are not street hails and were left out: {dispatched:,}")
    return ["How the input was read", *(f"  {line}" for line in lines)]
