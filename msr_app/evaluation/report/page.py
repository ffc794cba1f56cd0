"""An evaluation as one self-contained HTML page."""

from base64 import b64encode
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment

from msr_app.evaluation.report import plots
from msr_app.evaluation.report.text import introduction, sections
from msr_app.evaluation.scores import Findings
from msr_core.atomic import replacing


def write_page(found: Findings, path: str | Path) -> None:
    """Write the page, whole or not at all."""
    drawn: dict[str, dict[str, bytes | None]] = {
        "Calibration": {"Observed against predicted chances": plots.calibration_plot(found)},
        "Routes": {
            "Expected empty distance by rule": plots.rules_plot(found),
            "Expected empty distance through a weekday": plots.hours_plot(found, "weekday"),
            "Expected empty distance through a weekend day": plots.hours_plot(found, "weekend"),
        },
        "Fleet": {"Empty distance per fare by strategy": plots.fleet_plot(found) if found.fleet else None},
    }
    pictures = {
        title: {caption: b64encode(svg).decode() for caption, svg in svgs.items() if svg}
        for title, svgs in drawn.items()
    }
    template = Environment(autoescape=True).from_string((files(__package__) / "page.html").read_text("utf-8"))
    page = template.render(
        introduction=introduction(found), warnings=found.warnings, sections=sections(found), pictures=pictures
    )
    with replacing(path) as stream:
        stream.write(page.encode(errors="replace"))
