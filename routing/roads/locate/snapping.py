"""Put locations on the street that a cab there would be in."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msr_core.arrays import POSITIVE, Arrays, Floats, Ints
from msr_core.projection import great_circle_m
from msr_core.threads import batches
from routing.roads.errors import RoadsError
from routing.roads.locate.grid import Grid
from routing.roads.network import RoadNetwork

# Most locations are settled by a small search, so the radius grows from this, threefold each time.
_FIRST_RADIUS_M = 25.0
# The number of locations times the radius that is searched at once, which bounds the memory.
_BATCH_M = 100_000


@dataclass(frozen=True, kw_only=True)
class SnapSettings:
    """How a location chooses its road."""

    reach_m: float = 500.0
    """A location with no road this near is far from the map."""
    motorway_m: float = 100.0
    """A motorway or ramp must be nearer than any street by this much: about half a city block."""
    off_ground_m: float = 25.0
    """The same for a bridge or a tunnel: about the error of GPS among buildings."""
    junction_m: float = 5.0
    """A cab this little way into a one-way street is still at the junction, and may leave by any road."""


@dataclass(frozen=True, eq=False)
class Snaps:
    """Spots on the roads, one for each location. Where `edge` is -1 it is far from the map, and the rest is NaN."""

    edge: Ints
    fraction: Floats
    """How far along the edge, from 0 to 1."""
    distance_m: Floats
    """From the location to the spot."""

    def __len__(self) -> int:
        return len(self.edge)

    def take(self, indices: ArrayLike | slice) -> "Snaps":
        """Some of the spots, by position, mask or slice."""
        chosen = indices if isinstance(indices, slice) else np.atleast_1d(indices)
        if not isinstance(chosen, slice) and not chosen.size:
            chosen = slice(0)
        return Snaps(*(values[chosen] for values in vars(self).values()))


class Snapper:
    """Snaps locations to one network. Threads may share it."""

    def __init__(
        self, network: RoadNetwork, *, settings: SnapSettings | None = None, grid: Grid | None = None
    ) -> None:
        self.network = network
        self.settings = settings = settings or SnapSettings()
        self.grid = grid or Grid.of(network)
        penalty_m = np.where(
            network.motorway, settings.motorway_m, network.off_ground * settings.off_ground_m
        )
        self._penalty_m = penalty_m[self.grid.flat.edge]
        entering = np.minimum(settings.junction_m / network.length_m, 0.5)
        self._entering = np.where(network.twin < 0, entering, 0.0)

    def snap(self, lat: ArrayLike, lon: ArrayLike) -> Snaps:
        """The spot at which a cab would be, for each location.

        Args:
            lat: WGS84 degrees, one number or many.
            lon: As many longitudes.

        Returns:
            For each location in order, the spot with the least distance plus the penalty of its road. Of a
            two-way road it names the first edge.
        """
        lat, lon = np.asarray(lat, np.float64).reshape(-1), np.asarray(lon, np.float64).reshape(-1)
        edge, (fraction, distance_m) = np.full(len(lat), -1), np.full((2, len(lat)), np.nan)
        (pending,) = (np.maximum(np.abs(lat), np.abs(lon) / 2) <= 90).nonzero()
        flat, radius_m, last = self.grid.flat, _FIRST_RADIUS_M, False
        while len(pending) and not last:
            radius_m = min(radius_m, self.settings.reach_m)
            last = radius_m == self.settings.reach_m
            for part in batches(len(pending), int(_BATCH_M / radius_m)):
                rows = pending[part]
                near = self.grid.near(lat[rows], lon[rows], radius_m)
                score = near.distance_m + self._penalty_m[near.piece]
                # Until the last round, a road beyond the radius might beat a score above it.
                least = np.full(len(rows), POSITIVE[1] if last else radius_m)
                np.minimum.at(least, near.position, score)
                # Of the spots written for one location, the last stays: the first that was found.
                best = (score == least[near.position]).nonzero()[0][::-1]
                settled, piece = rows[near.position[best]], near.piece[best]
                edge[settled], distance_m[settled] = flat.edge[piece], near.distance_m[best]
                fraction[settled] = flat.fraction(piece, near.share[best])
            pending, radius_m = pending[edge[pending] < 0], 3 * radius_m
        fraction[fraction < self._entering[edge]] = 0.0
        return Snaps(edge, fraction, distance_m)

    def require(self, lat: ArrayLike, lon: ArrayLike, *, label: str = "The location") -> Snaps:
        """Like `snap`, but a location far from the map is an error, whose message starts with `label`."""
        snaps = self.snap(lat, lon)
        if len(far := np.flatnonzero(snaps.edge < 0)):
            raise RoadsError(
                self.why_far(float(np.ravel(lat)[far[0]]), float(np.ravel(lon)[far[0]]), label=label)
            )
        return snaps

    def why_far(self, lat: float, lon: float, *, label: str = "The location") -> str:
        """Say how far a location is from the map, and which slip would explain it."""
        network, subject = self.network, f"{label[:1].upper()}{label[1:]} {lat:.8g},{lon:.8g}"
        if abs(lat) <= 90 and abs(lon) <= 180:
            away_km = great_circle_m(lat, lon, network.shape_lat, network.shape_lon).min() / 1000
            fault = (
                f"{subject} is far from the map: {away_km:,.{int(away_km < 10)}f} km from its nearest road."
            )
        else:
            fault = f"{subject} is not a latitude and a longitude."
        lost_sign, swapped = "A minus sign looks lost or added", "Latitude and longitude look swapped"
        slips = [
            (swapped, lon, lat),
            *((lost_sign, *place) for place in ((lat, -lon), (-lat, lon), (-lat, -lon))),
            *(
                (f"{swapped}, with a wrong sign", *place)
                for place in ((lon, -lat), (-lon, lat), (-lon, -lat))
            ),
        ]
        for slip, meant_lat, meant_lon in slips:
            if self.snap(meant_lat, meant_lon).edge[0] >= 0:
                return f"{fault} {slip}: give LAT,LON as {meant_lat:.8g},{meant_lon:.8g}."
        return f"{fault} Give LAT,LON near a street of the map, which covers {network.bounds}."

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        return self.grid.to_arrays()

    @classmethod
    def from_arrays(cls, network: RoadNetwork, arrays: Arrays) -> "Snapper":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit the network."""
        return cls(network, grid=Grid.from_arrays(network, arrays))
