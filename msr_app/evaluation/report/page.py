"""An evaluation as one self-contained HTML page."""

from base64 import b64encode
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment

from msr_app.evaluation.report import plots, text
from msr_app.evaluation.scores import Findings, StreetScores
from msr_core.atomic import replacing


def write_page(found: Findings, path: str | Path) -> None:
    """Write the page, whole or not at all."""
    telling = any(each.saving_over_habits is not None for each in found.fleet)
    drawn: dict[str, dict[str, bytes | None]] = {
        **(_street_plots(found.streets) if found.streets else {}),
        text.POINTS: {"Observed against predicted chances": plots.calibration_plot(found)},
        text.STOPS: {
            "Expected empty distance through a weekday": plots.hours_plot(found, "weekday"),
            "Expected empty distance through a weekend day": plots.hours_plot(found, "weekend"),
        },
        text.FLEET: {"Empty distance per fare by strategy": plots.fleet_plot(found) if telling else None},
    }
    pictures = {
        title: {caption: b64encode(svg).decode() for caption, svg in svgs.items() if svg}
        for title, svgs in drawn.items()
    }
    template = Environment(autoescape=True).from_string((files(__package__) / "page.html").read_text("utf-8"))
    page = template.render(
        found=found, introduction=text.introduction(found), sections=text.sections(found), pictures=pictures
    )
    with replacing(path) as stream:
        stream.write(page.encode(errors="replace"))


def _street_plots(streets: StreetScores) -> dict[str, dict[str, bytes | None]]:
    real, label = streets.drivers, "Mean empty {} to the next fare".format
    metres, seconds = (
        {each.rule: getattr(each, unit) for each in streets.routes} for unit in ("metres", "seconds")
    )
    return {
        text.METRES: {
            label("metres"): plots.streets_plot(metres, real.empty_m, real.interval_m, label("metres"))
        },
        text.SECONDS: {
            label("seconds"): plots.streets_plot(seconds, real.empty_s, real.interval_s, label("seconds"))
        },
    }
