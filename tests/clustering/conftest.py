import numpy as np
import pandas as pd
import pytest

from clustering.discs import Discs
from msr_core.projection import Plane

PLANE = Plane.around(48.0, 11.0)


@pytest.fixture(scope="session")
def at():
    """Latitudes and longitudes of places given in metres east and north."""
    return lambda *places: PLANE.locate(np.array(places, dtype=float))


@pytest.fixture(scope="session")
def discs(at):
    return lambda *places: Discs(*at(*places), 150.0)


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
