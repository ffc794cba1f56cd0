"""What Jupyter shows for a model."""

from html import escape

from msr_app.model.city import City
from msr_app.output.escaping import printable
from msr_app.output.phrases import ROADS_CREDIT


def model_html(city: City) -> str:
    """A table of what the model was built from, and its warnings."""
    info = city.info
    rows = [
        ("Points", f"{info.points}, which cover {info.coverage:.0%} of {info.pickups:,} pick-ups"),
        ("Chances", "estimated from trip records" if info.estimated else "measured from vacant driving"),
        ("Street rates", "none" if city.block_rates is None else f"{len(city.blocks):,} blocks"),
        ("Days", f"{len(info.days)}, from {info.days[0]} to {info.days[-1]} ({info.tz})"),
        ("Map", f"{info.roads} ({ROADS_CREDIT})"),
        *(("Warning", warning) for warning in info.warnings),
    ]
    cells = "".join(
        f'<tr><th>{label}</th><td style="text-align: left">{escape(printable(text))}</td></tr>'
        for label, text in rows
    )
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return f'<table class="tex2jax_ignore mathjax_ignore"><caption>msr model</caption>{cells}</table>'
