"""Where to put the pick-up points."""

import numpy as np
from sklearn.cluster import KMeans
from sklearn.neighbors import KDTree, radius_neighbors_graph
from threadpoolctl import threadpool_limits

from clustering.discs import Discs
from clustering.placement.demand import Demand
from clustering.settings import PlacingSettings
from msr_core.arrays import Bools, Floats, Ints
from msr_core.projection import Plane


def kmeans_centres(demand: Demand, count: int, radius_m: float, seed: int) -> Discs:
    """The paper's points: the centres of `count` k-means clusters of the pick-ups."""
    plane = Plane.around(demand.lat, demand.lon)
    xy = plane.project(demand.lat, demand.lon)
    # Threads add up in no fixed order, which would move the centres from run to run.
    with threadpool_limits(1):
        fitted = KMeans(min(count, len(xy)), n_init=3, random_state=seed).fit(
            xy, sample_weight=demand.pickups
        )
    return Discs(*plane.locate(fitted.cluster_centers_), radius_m)


def density_peaks(
    demand: Demand, count: int, radius_m: float, settings: PlacingSettings
) -> tuple[Discs, Floats]:
    """Sites for `count` points, on the densest corners, and the pick-ups in each. Their discs overlap."""
    plane = Plane.around(demand.lat, demand.lon)
    width_m = settings.peak_width * radius_m
    xy, pickups = _merged(plane.project(demand.lat, demand.lon), demand.pickups, width_m / 2)
    near = radius_neighbors_graph(xy, radius_m, mode="distance", include_self=True)
    kernel = near.copy()
    kernel.data = np.exp(-0.5 * (near.data / width_m) ** 2)
    near.data[:] = 1
    density, in_disc = kernel @ pickups, near @ pickups
    peaks = spread_out(xy, density, settings.site_spacing * radius_m, count * settings.sites_per_point)
    return Discs(*plane.locate(xy[peaks]), radius_m), in_disc[peaks]


def _merged(xy: Floats, pickups: Ints, cell_m: float) -> tuple[Floats, Floats]:
    """The centres of mass and the pick-ups of coarser cells."""
    cell = np.unique(np.floor(xy / cell_m), axis=0, return_inverse=True)[1].ravel()
    mass = np.bincount(cell, pickups).astype(np.float64)
    return np.column_stack([np.bincount(cell, pickups * axis) / mass for axis in xy.T]), mass


def spread_out(xy: Floats, merit: Floats, spacing_m: float, count: int) -> Ints:
    """Up to `count` places, best first, each at least `spacing_m` from every better one that was taken."""
    tree = KDTree(xy)
    free = np.ones(len(xy), dtype=bool)
    taken: list[int] = []
    for place in np.argsort(-merit, kind="stable"):
        if len(taken) == count:
            break
        if free[place]:
            taken.append(place)
            free[tree.query_radius(xy[place : place + 1], spacing_m)[0]] = False
    return np.array(taken, dtype=np.int64)


def best_sites(
    sites: Discs,
    fares: Floats,
    passes: Floats,
    usable: Bools,
    count: int,
    settings: PlacingSettings,
) -> Ints:
    """Up to `count` of the usable sites, best first. No two overlap, so no fare counts at two points."""
    typical = fares.sum() / max(passes.sum(), 1.0)
    chance = (fares + settings.prior_passes * typical) / (passes + settings.prior_passes)
    rows = np.flatnonzero(usable & (fares > 0))
    merit = (fares * chance**settings.chance_power)[rows]
    enough = fares[rows] >= settings.min_pickups
    # Sites with enough pick-ups all rank above the others, which only fill up a thin model.
    merit += enough * merit.max(initial=0)
    ranked = spread_out(sites.xy[rows], merit, 2 * sites.radius_m, count) if len(rows) else rows
    return rows[ranked[: max(np.count_nonzero(enough[ranked]), settings.thin_points)]]
