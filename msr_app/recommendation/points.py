"""The pick-up points at one time."""

from dataclasses import dataclass
from datetime import datetime

from msr_app.model.city import City
from msr_app.recommendation.query import DEFAULT_WAIT_S
from msr_app.results import JsonResult
from msr_core.slots import slot_of, week_hour_name, week_hour_of


@dataclass(frozen=True)
class Point(JsonResult):
    """A pick-up point in one hour of the week: an entry of `Model.points`.

    Attributes:
        id: Its number in this model, from 0 for the busiest.
        name: The streets that meet there.
        lat, lon: The centre of its disc, in WGS84 degrees.
        radius_m: The radius of the disc.
        probability: The chance of a fare at one vacant pass.
        visits: The vacant passes seen in this slot, which is this hour of all weekdays or of all weekend days.
        pickups: Those that found a fare at once.
        pickups_per_hour: All pick-ups here in this hour of the week, after a wait too.
        wait_probability: The chance of a fare within 10 minutes of arriving, for a cab that found none at once.
        estimated: Whether the chances and the passes come from trip records, which show no vacant driving.
        fallback: What the chance rests on where this slot has no passes.
        hour: The hour of the week, such as "Friday 23:00-24:00".
        probability_low, probability_high: A 90% interval for `probability`. For an estimate it covers the
            counts alone, and not the error of the estimated passes.
        hour_visits, hour_pickups: As `visits` and `pickups`, in this hour of the week alone. A model of
            format 1 did not keep them.
    """

    id: int
    name: str
    lat: float
    lon: float
    radius_m: float
    probability: float
    visits: int
    pickups: int
    pickups_per_hour: float
    wait_probability: float
    estimated: bool
    fallback: str | None
    hour: str = ""
    probability_low: float = 0.0
    probability_high: float = 1.0
    hour_visits: int | None = None
    hour_pickups: int | None = None


def points_at(city: City, moment: datetime) -> list[Point]:
    """Every point, in order of id."""
    slot, week_hour, table = slot_of(moment), week_hour_of(moment), city.point_set
    waiting = table.waiting.chances(week_hour, DEFAULT_WAIT_S)
    (low, high), hourly = table.interval(week_hour), len(table.hour_passes)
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
            hour=week_hour_name(week_hour),
            probability_low=float(low[point]),
            probability_high=float(high[point]),
            hour_visits=round(table.hour_passes[week_hour, point]) if hourly else None,
            hour_pickups=round(table.hour_hails[week_hour, point]) if hourly else None,
        )
        for point in range(len(table))
    ]
