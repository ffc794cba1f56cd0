"""Tell whether the pick-ups follow the streets, as they do unless their coordinates were misread."""

from dataclasses import dataclass

import numpy as np

from clustering.placement.demand import Demand
from ingest.coordinates import BD09, GCJ02, to_wgs84
from msr_core.arrays import Floats
from msr_core.projection import Plane
from routing.roads.locate.snapping import Snapper, SnapSettings
from routing.roads.network import RoadNetwork


@dataclass(frozen=True, kw_only=True)
class AlignmentSettings:
    """When pick-ups count as off the streets. docs/methods/roads.md has the distances of real cities."""

    share_of_chance: float = 0.75
    """Their median distance from a road is over this share of that of random places near them."""
    least_m: float = 10.0
    """It is also over this, about the error of GPS."""
    shift_m: tuple[float, float] = (200.0, 500.0)
    """How far those places are from them: about as far as a wrong datum moves a position."""
    reach_m: float = 150.0
    """Beyond this from every road a pick-up is outside the map, which has a warning of its own."""
    fewest_places: int = 30
    """Fewer may all lie off the streets by chance, or be one taxi rank."""
    sample: int = 2000
    """How many pick-ups are measured."""


def misalignment(
    network: RoadNetwork, demand: Demand, settings: AlignmentSettings | None = None
) -> str | None:
    """A warning if the pick-ups are hardly nearer to the roads than places around them are.

    Comparing with chance allows for how dense the streets are, and how exact the receivers.
    """
    settings = settings or AlignmentSettings()
    snapper = Snapper(
        network, settings=SnapSettings(reach_m=settings.reach_m, motorway_m=0, off_ground_m=0, junction_m=0)
    )
    within = demand.where(network.bounds.holds(demand.lat, demand.lon))
    if len(within.cell) < settings.fewest_places:
        return None
    random = np.random.default_rng(0)
    # A rank or a depot would otherwise speak for the whole city.
    weights = np.sqrt(within.pickups)
    drawn = random.choice(len(weights), settings.sample, p=weights / weights.sum())
    lat, lon = within.lat[drawn], within.lon[drawn]
    plane, angle = Plane.around(lat, lon), random.uniform(0, 2 * np.pi, settings.sample)
    shift = random.uniform(*settings.shift_m, (settings.sample, 1)) * np.column_stack(
        [np.cos(angle), np.sin(angle)]
    )
    found_m = _median_m(snapper, lat, lon)
    by_chance_m = _median_m(snapper, *plane.locate(plane.project(lat, lon) + shift))
    if not found_m > max(settings.share_of_chance * by_chance_m, settings.least_m):
        return None
    fix = "Check that --crs names the system of the files' coordinates, and that these are not centres of zones."
    for crs, flag in ((GCJ02, "gcj02"), (BD09, "bd09")):
        mended_lat, mended_lon = to_wgs84(lat, lon, crs)
        for advice, mended_m in (
            (f"with --crs {flag}", _median_m(snapper, mended_lat, mended_lon)),
            (f"without --crs {flag}", _median_m(snapper, 2 * lat - mended_lat, 2 * lon - mended_lon)),
        ):
            if mended_m < settings.share_of_chance * min(found_m, by_chance_m):
                fix = f"Read the files {advice}, which makes it {mended_m:.0f} m."
    return (
        f"The pick-ups lie off the streets: their median distance from a road is {found_m:.0f} m, and that of "
        f"random places near them {by_chance_m:.0f} m. {fix}"
    )


def _median_m(snapper: Snapper, lat: Floats, lon: Floats) -> float:
    """Of the places that are on the map; NaN if none is."""
    spots = snapper.snap(lat, lon)
    away_m = spots.distance_m[spots.edge >= 0]
    return float(np.median(away_m)) if len(away_m) else np.nan
