"""An evaluation's main finding, in plain words."""

from msr_app.evaluation.scores import CRUISE, HABITS, OPTIMAL, Interval, StreetScores
from msr_app.results import Cost
from msr_app.units import format_cost


def less_or_more(saving: float, less: str = "less", more: str = "more") -> str:
    """A saving such as `12% less`, or a loss such as `3% more`."""
    return f"{abs(saving):.0%} {less if saving >= 0 else more}"


def is_clear(bounds: Interval) -> bool:
    """Whether a saving's interval lies on one side of nothing."""
    return bounds is not None and bounds[0] * bounds[1] > 0


def verdict(streets: StreetScores, cost: Cost, *, flattered: bool = False, unmatched: bool = False) -> str:
    """Whether the advice beats the real drivers in the cost that it was planned for, and keeps its promise.

    It is `flattered` by data that the model saw, and cannot be judged where most driving is `unmatched`.
    """
    by_distance = cost == "distance"
    scored = {each.rule: each.metres if by_distance else each.seconds for each in streets.routes}
    real, unit = (streets.drivers.empty_m, "m") if by_distance else (streets.drivers.empty_s, "s")
    best, command = (scored[CRUISE], "cruise") if CRUISE in scored else (scored[OPTIMAL], "recommend")
    if flattered:
        opening = "This is no fair test, since the model was built from some of the same driving."
    elif unmatched:
        opening = "This is no fair test, since most of the driving could not be followed along the streets."
    # A saving that the drivers' own habits would be credited with too is the judges' error.
    elif not is_clear(best.saving_interval) or 0 < best.saving <= scored[HABITS].saving:
        opening = f"In {'distance' if by_distance else 'time'}, this data cannot tell the advice from the real drivers."
    else:
        opening = (
            "The advice beats the real drivers." if best.saving > 0 else "The real drivers beat the advice."
        )
    sentences = [
        opening,
        f"A cab that followed `msr {command}` would have {'driven' if by_distance else 'searched'} "
        f"{format_cost(best.expected, unit)} for its next fare, {less_or_more(best.saving)} than their "
        f"{format_cost(real, unit)}.",
    ]
    if best.promised is not None:
        sentences.append(f"The model promised {format_cost(best.promised, unit)}.")
    if CRUISE in scored:
        sentences.append(
            f"With `msr recommend` it would have been {format_cost(scored[OPTIMAL].expected, unit)}, "
            f"{less_or_more(scored[OPTIMAL].saving)} than the drivers."
        )
    else:
        sentences.append("`msr cruise` was not scored: it needs a new model, built from traces.")
    return " ".join(sentences)
