"""The plots of an evaluation, as SVG."""

import io

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from msr_app.evaluation.report.text import RULE_NAMES, STRATEGY_NAMES, fleet_name
from msr_app.evaluation.scores import CRUISE, LEAST_FARES, OPTIMAL, Findings, Interval, Scored

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#cc79a7", "#009e73", "#d55e00")
_GREY, _PALE = "#777777", "#c4c4c4"


def _axes(height: float = 3.4) -> Axes:
    axes = Figure((6.4, height), layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _svg(axes: Axes) -> bytes:
    stream = io.BytesIO()
    with rc_context({"svg.hashsalt": "msr"}):
        axes.figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})  # type: ignore[union-attr]
    return stream.getvalue()


def calibration_plot(found: Findings) -> bytes:
    """Observed against predicted chances, each dot's area growing with its passes."""
    axes, bins = _axes(), found.calibration.bins
    predicted, observed = [each.predicted for each in bins], [each.observed for each in bins]
    top = 1.08 * max(*predicted, *observed, 0.01)
    axes.plot([0, top], [0, top], "--", color=_GREY, label="perfect")
    sizes = [15 + 400 * each.passes / found.calibration.passes for each in bins]
    axes.scatter(predicted, observed, sizes, _COLOURS[0], zorder=3, label="passes with alike predictions")
    axes.set(xlabel="Predicted chance at a pass", ylabel="Observed chance", xlim=(0, top), ylim=(0, top))
    axes.legend(frameon=False)
    return _svg(axes)


def streets_plot(scores: dict[str, Scored], real: float, real_bounds: Interval, label: str) -> bytes:
    """Each rule's score with its interval and its two judges, against the real drivers."""
    axes, names = _axes(3.2), [RULE_NAMES[rule] for rule in scores]
    colours = [_COLOURS[0] if rule in (CRUISE, OPTIMAL) else _PALE for rule in scores]
    axes.barh(
        [*names, "Real drivers"],
        [*(each.expected for each in scores.values()), real],
        color=[*colours, _COLOURS[1]],
    )
    for row, bounds in enumerate([*(each.interval for each in scores.values()), real_bounds]):
        if bounds:
            axes.plot(bounds, [row, row], "k|-", lw=1)
    axes.plot(
        [each.by_block for each in scores.values()], names, "o", color="k", mfc="w", ms=5, label="by block"
    )
    axes.plot(
        [each.by_cell for each in scores.values()], names, "s", color="k", mfc="w", ms=5, label="by cell"
    )
    axes.axvline(real, color=_COLOURS[1], ls="--", lw=1)
    axes.invert_yaxis()
    axes.set(xlabel=label, xlim=(0, None))
    axes.legend(frameon=False, ncols=2, fontsize="small", loc="lower right", bbox_to_anchor=(1, 1))
    return _svg(axes)


def hours_plot(found: Findings, kind: str) -> bytes | None:
    """Expected empty distance through a `weekday` or a `weekend` day, if several of its hours were scored."""
    slots = [each for each in found.slots if each.slot.startswith(kind)]
    if len(slots) < 2:
        return None
    axes, hours = _axes(), [each.hour for each in slots]
    for rule, colour in zip(found.routes, _COLOURS, strict=False):
        metres = [each.expected_m[rule.rule] / 1000 for each in slots]
        axes.plot(
            hours,
            metres,
            ".-",
            color=colour,
            lw=2.5 if rule.rule == OPTIMAL else 1,
            label=RULE_NAMES[rule.rule],
        )
    axes.plot(hours, [each.promised_m / 1000 for each in slots], ":", color=_COLOURS[0], label="As promised")
    axes.set(xlabel=f"Hour of a {kind}", ylabel="Expected empty distance, km", ylim=(0, None))
    axes.legend(frameon=False, ncols=3, fontsize="small", loc="lower left")
    return _svg(axes)


def fleet_plot(found: Findings) -> bytes:
    """Empty distance per fare, by size of fleet and strategy."""
    axes = _axes(3.0)
    sizes = list(dict.fromkeys(map(fleet_name, found.fleet)))
    strategies = list(dict.fromkeys(each.strategy for each in found.fleet))
    width, colours = 0.85 / len(strategies), (*_COLOURS[: len(strategies) - 2], _GREY, _PALE)
    for place, (strategy, colour) in enumerate(zip(strategies, colours, strict=True)):
        scores = [each for each in found.fleet if each.strategy == strategy]
        # A bar of a few fares would show luck.
        per_fare = [each.empty_m / each.fares / 1000 if each.fares >= LEAST_FARES else 0 for each in scores]
        middles = [size + width * (place - (len(strategies) - 1) / 2) for size in range(len(scores))]
        axes.bar(middles, per_fare, width, color=colour, label=STRATEGY_NAMES[strategy])
    axes.set_xticks(range(len(sizes)), sizes)
    axes.set(ylabel="Empty distance per fare, km")
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return _svg(axes)
