"""What every kind of result shares."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any, Literal

import orjson

from msr_core.checking import checked

Cost = Literal["distance", "time", "wait"]
Strategy = Literal["coordinated", "round-robin", "independent"]


@checked
class JsonResult:
    """A dataclass that the command line prints as JSON."""

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to plain data.

        Returns:
            What `--format json` prints, as dicts, lists, text and numbers.
        """
        return dict(orjson.loads(orjson.dumps(self)))


class Page(str):
    """The HTML of a whole page, which Jupyter shows in a frame."""

    def __repr__(self) -> str:
        return f"<msr map: {len(self):,} characters of HTML>"

    def _repr_html_(self) -> str:
        # Without allow-same-origin the page's scripts cannot reach the notebook. Popups are the navigation links.
        return (
            '<iframe sandbox="allow-scripts allow-popups allow-popups-to-escape-sandbox" title="Map" '
            f'style="width: 100%; height: 600px; border: 0" srcdoc="{escape(self)}"></iframe>'
        )


class Drawable(JsonResult):
    """Advice, or a route, that Jupyter shows as its map. A copy or a pickle has no model, and shows as text."""

    # A slot is no field, so it stays out of equality, `vars` and JSON.
    __slots__ = ("_draw",)

    def _repr_html_(self) -> str | None:
        return Page(self._draw(self))._repr_html_() if hasattr(self, "_draw") else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


def draw_with(draw: Callable[[Any], str], advice: Any) -> None:
    """Tell some advice and its routes what makes their page."""
    # A route that held its advice would make a cycle, and a batch would then wait for the garbage collector.
    draw_route = partial(_draw_route, draw, type(advice), vars(advice) | {"routes": ()})
    object.__setattr__(advice, "_draw", draw)
    for route in advice.routes:
        object.__setattr__(route, "_draw", draw_route)


def _draw_route(draw: Callable[[Any], str], kind: type, asked: dict[str, Any], route: Drawable) -> str:
    return draw(kind(**asked | {"routes": (route,)}))
