"""The pick-up points at one time."""

from dataclasses import dataclass
from datetime import datetime

from msr_app.model.city import City
from msr_app.recommendation.query import DEFAULT_WAIT_S
from msr_app.results import JsonResult
from msr_core.slots import slot_of, week_hour_of


@dataclass(frozen=True)
class Point(JsonResult):
    """A pick-up point in one time slot."""

    id: int
    name: str
    lat: float
    lon: float
    radius_m: float
    probability: float
    """The chance of a fare at one vacant pass."""
    visits: int
    """Vacant passes in this slot; an estimate where `estimated`."""
    pickups: int
    """The passes that found a fare at once."""
    pickups_per_hour: float
    """All pick-ups here in this slot, after a wait too."""
    wait_probability: float
    """The chance of a fare in a wait of 10 minutes."""
    estimated: bool
    """Whether the chances come from trip records, which show no vacant driving."""
    fallback: str | None
    """What the chance rests on where this slot has no passes."""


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
