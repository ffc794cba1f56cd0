import numpy as np
import pytest
from scipy.spatial.distance import pdist

from clustering.placement.demand import Demand
from clustering.placement.sites import best_sites, density_peaks, kmeans_centres
from clustering.settings import PlacingSettings

CORNERS = np.array([(0, 0), (800, 0), (0, 1500)])


@pytest.fixture
def demand(at):
    random = np.random.default_rng(0)
    crowds = CORNERS.repeat([600, 400, 200], axis=0) + random.normal(0, 20, (1200, 2))
    return Demand.of(*at(*crowds, *random.uniform(-1000, 2500, (600, 2))))


def test_density_peaks_sit_on_the_corners_where_kmeans_centres_drift_off(demand, discs):
    def off_m(found):
        corners = discs(*CORNERS)
        return np.linalg.norm(corners.plane.project(found.lat, found.lon) - corners.xy[:, None], axis=2).min(
            axis=1
        )

    assert off_m(density_peaks(demand, 3, 150, PlacingSettings())[0]).max() < 30
    assert off_m(kmeans_centres(demand, 3, 150, 0)).max() > 100


def test_demand_adds_up_in_any_order(demand):
    even = np.arange(len(demand.cell)) % 2 == 0
    again = demand.where(~even) + demand.where(even) + demand
    assert (again.cell.tolist(), again.total) == (demand.cell.tolist(), 3600)


def test_the_area_of_the_data_leaves_out_strays(demand):
    west, south, east, north = (demand + Demand.of([50.0], [13.0])).bounds(0.005, 1000)
    assert 10.9 < west < 11 < east < 11.1
    assert 47.9 < south < 48 < north < 48.1


def test_chosen_points_never_overlap_and_skip_what_is_unusable(discs):
    random = np.random.default_rng(0)
    sites, fares = discs(*random.uniform(0, 2000, (300, 2))), random.uniform(20, 100, 300)
    usable = fares < fares.max()
    chosen = best_sites(sites, fares, np.full(300, 500.0), usable, 20, PlacingSettings())
    assert len(chosen) == 20
    assert pdist(sites.xy[chosen]).min() >= 300
    assert fares[chosen[0]] == fares[usable].max()


@pytest.mark.parametrize(("busy", "points"), [(30, 30), (2, 10)])
def test_thin_data_gives_fewer_points(discs, busy, points):
    sites, fares = discs(*((400 * site, 0) for site in range(50))), np.where(np.arange(50) < busy, 50.0, 2.0)
    assert len(best_sites(sites, fares, 10 * fares, np.ones(50, bool), 200, PlacingSettings())) == points
