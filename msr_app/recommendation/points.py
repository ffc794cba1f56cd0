"""The pick-up points at one time."""

from datetime import datetime

from msr_app.model.city import City
from msr_app.recommendation.query import DEFAULT_WAIT_S
from msr_app.recommendation.results import Point
from msr_core.slots import slot_of, week_hour_of


def points_at(city: City, moment: datetime) -> list[Point]:
    """Every point, in order of id."""
    slot, week_hour, table = slot_of(moment), week_hour_of(moment), city.point_set
    waiting = table.waiting.chances(week_hour, DEFAULT_WAIT_S)
    return [
        Point(
            id=point,
            name=city.names[point],
            lat=float(table.discs.lat[point]),
            lon=float(table.discs.lon[point]),
            radius_m=table.discs.radius_m,
            probability=float(table.probability[week_hour, point]),
            visits=round(table.passes[slot, point]),
            pickups=round(table.hails[slot, point]),
            pickups_per_hour=float(3600 * table.arrivals_per_s[week_hour, point]),
            wait_probability=float(waiting[point]),
            estimated=city.info.estimated,
            fallback=table.fallback(slot, point),
        )
        for point in range(len(table))
    ]
