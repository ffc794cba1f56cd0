"""The point at which a route must end."""

from numbers import Integral

import numpy as np

from msr_app.model.city import City
from msr_app.situation.positions import Where, one_place
from msr_app.units import format_metres
from msr_core.errors import MsrError, Option


def find_destination(city: City, to: int | Where | None) -> tuple[int | None, tuple[str, ...]]:
    """The point of that id, or the one nearest to a location, with a warning where that is not close."""
    if to is None:
        return None, ()
    discs = city.point_set.discs
    if isinstance(to, int | Integral) or (isinstance(to, str) and "," not in to):
        text = str(to).strip().removeprefix("#")
        if not (text.isdecimal() and len(text) < 10 and int(text) < len(discs)):
            raise MsrError(
                Option("to", to),
                f" is no point of this model. Give an id from 0 to {len(discs) - 1} "
                "(`msr points` lists them), or LAT,LON.",
            )
        return int(text), ()
    lat, lon = one_place(to, "to")
    city.snapper.require(lat, lon, label="The destination")
    away_m = np.linalg.norm(discs.xy - discs.plane.project([lat], [lon]), axis=1)
    point = int(away_m.argmin())
    if away_m[point] <= discs.radius_m:
        return point, ()
    return point, (
        f"The route ends at the pick-up point nearest to the destination: {city.names[point]}, "
        f"{format_metres(away_m[point])} from it.",
    )
