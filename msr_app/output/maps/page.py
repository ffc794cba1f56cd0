"""Put the streets, the points, the routes and Leaflet into one page."""

import hashlib
import re
from base64 import b64encode
from importlib.resources import files
from pathlib import Path
from typing import Any

import orjson
from jinja2 import Environment
from xstatic.pkg import leaflet

from clustering.blocks.rates import BlockRates
from msr_app.cruising.rates import rates_of
from msr_app.cruising.results import Cruise
from msr_app.model.city import City
from msr_app.output.exports.records import Advice, listed
from msr_app.output.maps.points import point_layers
from msr_app.output.maps.rates import rate_layer
from msr_app.output.maps.routes import route_layers
from msr_app.output.maps.streets import street_lines
from msr_app.output.phrases import ROADS_CREDIT, ROADS_LICENCE_URL
from msr_app.results import Page
from msr_app.units import Time
from msr_core.checking import checked
from msr_core.slots import week_hour_of

_ASSETS = files(__package__) / "assets"
_SCRIPTS = ("elements.js", "streets.js", "points.js", "rates.js", "routes.js", "panel.js", "main.js")
# Leaflet's pictures and source map are files of their own, which the page has no use for.
_OTHER_FILES = re.compile(r"[\w-]+: url\(.*?\);|//# sourceMappingURL=.*")


@checked
def render_map(model: City, advice: Advice = (), *, time: Time = None, streets: bool = False) -> str:
    """Draw the streets, the points and any routes on a page that needs no network.

    Args:
        model: The model that gave the advice.
        advice: A recommendation or a cruise, or a list of them. The first 500 routes are drawn.
        time: The hour that the page opens on: by default that of the first answer, or else now.
        streets: Colour the streets by their chance of a fare, in place of the points, as for a cruise.

    Returns:
        The HTML, to be saved in UTF-8.

    Raises:
        MsrError: If the time is not one, or `streets` is asked of a model without street rates.
    """
    advice = listed(advice)
    hour = week_hour_of(model.local_time(time or (advice[0].time if advice else None)))
    title = "Route for an empty cab" if advice else "Fares, street by street" if streets else "Pick-up points"
    rated = streets or any(isinstance(each, Cruise) for each in advice)
    view = {"hour": hour, "byStreet": streets, "advice": route_layers(model, advice)}
    return Page(_page(model, title, view, rates_of(model) if rated else None))


def live_map(model: City) -> str:
    """The service's page, which asks the service for the hour, and for the route from a click or an address."""
    view = {"live": True, "hour": 0, "advice": route_layers(model, ())}
    return _page(model, "Route for an empty cab", view, model.block_rates)


def _page(model: City, title: str, view: dict[str, Any], rates: BlockRates | None) -> str:
    data = {"streets": street_lines(model.network), "points": point_layers(model), **view}
    data["rates"] = None if rates is None else rate_layer(model, rates)
    own = [*_SCRIPTS, "live.js"] if view.get("live") else _SCRIPTS
    scripts = [_leaflet("leaflet.js"), "\n".join(map(_asset, own))]
    return (
        Environment(autoescape=True)
        .from_string(_asset("page.html"))
        .render(
            title=title,
            days=f"{model.info.days[0]} to {model.info.days[-1]}",
            credit=ROADS_CREDIT,
            licence_url=ROADS_LICENCE_URL,
            styles=[_leaflet("leaflet.css"), _asset("page.css")],
            # With no "<" left, no name can end the element that holds the data.
            data=orjson.dumps(data).decode().replace("<", "\\u003c"),
            scripts=scripts,
            hashes=[b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts],
            live=view.get("live"),
        )
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text("utf-8")


def _leaflet(name: str) -> str:
    return _OTHER_FILES.sub("", Path(leaflet.BASE_DIR, name).read_text("utf-8"))
