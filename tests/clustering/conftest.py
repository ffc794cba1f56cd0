import numpy as np
import pandas as pd
import pytest

from clustering.discs import Discs
from clustering.rates.likeness import WeeklyDemand, likeness_of
from clustering.rates.shrinkage import Shrinkage
from clustering.settings import PoolingSettings
from msr_core.projection import Plane
from msr_core.slots import WEEK_HOURS

PLANE = Plane.around(48.0, 11.0)


@pytest.fixture(scope="session")
def at():
    """Latitudes and longitudes of places given in metres east and north."""
    return lambda *places: PLANE.locate(np.array(places, dtype=float))


@pytest.fixture(scope="session")
def discs(at):
    return lambda *places: Discs(*at(*places), 150.0)


@pytest.fixture(scope="session")
def apart(discs):
    """So many discs, too far apart to borrow from each other."""
    return lambda count: discs(*((9000 * point, 0) for point in range(count)))


@pytest.fixture(scope="session")
def calendar():
    """Shrinkage by the calendar alone, given how often each hour of the week was seen."""

    def shrinkage(hours_seen):
        seen, nothing = np.full(WEEK_HOURS, hours_seen, float), WeeklyDemand.of([], [], np.zeros(0, int))
        return Shrinkage(likeness_of(nothing, seen, PoolingSettings()), seen, PoolingSettings())

    return shrinkage


@pytest.fixture(scope="session")
def drive(at):
    """Vacant driving from (second, east, north) fixes."""

    def table(*fixes, fare=False):
        lat, lon = at(*(fix[1:] for fix in fixes))
        rows = np.arange(len(fixes))
        time = pd.to_datetime([fix[0] for fix in fixes], unit="s", utc=True)
        pickup = fare & (rows == rows[-1])
        return pd.DataFrame({"time": time, "lat": lat, "lon": lon, "joined": rows > 0, "pickup": pickup})

    return table
