import math

import numpy as np
import pytest
from pyproj import Geod

from msr_core.projection import EARTH_RADIUS_M, Plane, distance_m, great_circle_m

GLOBE = Geod(a=EARTH_RADIUS_M, f=0)
CITIES = [(37.78, -122.42), (22.54, 114.06), (-33.87, 151.21), (0.0, 0.0), (51.5, -0.01)]


def scattered(lat, lon, radius_m):
    """Latitudes and longitudes around a place, and their true distances from it."""
    rng = np.random.default_rng(0)
    away_m = rng.uniform(10, radius_m, 200)
    lons, lats, _ = GLOBE.fwd(np.full(200, lon), np.full(200, lat), rng.uniform(0, 360, 200), away_m)
    return lats, lons, away_m


@pytest.mark.parametrize(("lat", "lon"), CITIES)
def test_lengths_on_the_plane_are_within_a_hundredth_across_a_city(lat, lon):
    lats, lons, _ = scattered(lat, lon, 50_000)
    flat_m = np.hypot(*np.diff(Plane(lat, lon, lat).project(lats, lons), axis=0).T)
    assert flat_m == pytest.approx(GLOBE.inv(lons[:-1], lats[:-1], lons[1:], lats[1:])[2], rel=0.01)


def test_the_axes_point_east_and_north():
    assert Plane(60.0, 10.0, 60.0).offsets(60.01, 9.99) == pytest.approx((-556, 1112), abs=0.1)


@pytest.mark.parametrize(("lat", "lon"), CITIES)
def test_locating_undoes_projecting(lat, lon):
    lats, lons, _ = scattered(lat, lon, 50_000)
    plane = Plane.around(lats, lons)
    np.testing.assert_allclose(plane.locate(plane.project(lats, lons)), (lats, lons), rtol=0, atol=1e-10)


def test_a_stray_position_does_not_move_the_origin():
    assert Plane.around([37.7, 37.8, 37.9, 0, 80], [-122.5, -122.4, -122.3, 0, -170]) == Plane(
        37.8, -122.4, 37.8
    )


@pytest.mark.parametrize(("lat", "lon"), [*CITIES, (-16.8, 179.99)])
def test_the_quick_distance_is_right_to_a_thousandth_across_the_date_line_too(lat, lon):
    lats, lons, away_m = scattered(lat, lon, 15_000)
    assert distance_m(lat, lon, lats, lons) == pytest.approx(away_m, rel=1e-3)


def test_the_great_circle_holds_at_any_range():
    lats, lons, away_m = scattered(37.78, -122.42, 19_000_000)
    assert great_circle_m(37.78, -122.42, lats, lons) == pytest.approx(away_m, rel=1e-9)
    assert great_circle_m(10, 20, [10, -10], [20, -160]) == pytest.approx([0, math.pi * EARTH_RADIUS_M])
