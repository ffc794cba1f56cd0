"""Put locations on the street that a cab there would be in."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msr_core.arrays import Arrays, Floats, Ints, least_of_each
from msr_core.projection import great_circle_m
from routing.roads.errors import RoadsError
from routing.roads.locate.grid import Grid
from routing.roads.network import RoadNetwork

# Most locations are settled by a small search, so the radius grows from this, threefold each time.
FIRST_RADIUS_M = 25.0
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
    """Spots on the roads. Where `edge` is -1 the location is far from the map, and the rest is NaN."""

    edge: Ints
    fraction: Floats
    """How far along the edge, from 0 to 1."""
    distance_m: Floats
    """From the location to the spot."""
    lat: Floats
    lon: Floats

    def __len__(self) -> int:
        return len(self.edge)

    def take(self, indices: ArrayLike | slice) -> "Snaps":
        """Some of the spots, by position, mask or slice."""
        chosen = indices if isinstance(indices, slice) else np.atleast_1d(indices)
        if not isinstance(chosen, slice) and not chosen.size:
            chosen = slice(0)
        return Snaps(*(getattr(self, field.name)[chosen] for field in fields(self)))


class Snapper:
    """Snaps locations to one network. Threads may share it."""

    def __init__(
        self, network: RoadNetwork, *, settings: SnapSettings | None = None, grid: Grid | None = None
    ) -> None:
        self.network = network
        self.settings = settings or SnapSettings()
        self.grid = grid or Grid.of(network)
        self.penalty_m = np.where(
            network.motorway, self.settings.motorway_m, network.off_ground * self.settings.off_ground_m
        )

    def snap(self, lat: ArrayLike, lon: ArrayLike) -> Snaps:
        """The spot for each location."""
        lat, lon = (np.asarray(degrees, np.float64).reshape(-1) for degrees in (lat, lon))
        network, flat = self.network, self.grid.flat
        piece, share = self._choose(lat, lon)
        found = piece >= 0
        piece = np.maximum(piece, 0)
        edge, fraction = flat.edge[piece], flat.fraction(piece, share)
        entering = (network.twin[edge] < 0) & (fraction < 0.5)
        entering &= fraction * network.length_m[edge] <= self.settings.junction_m
        piece[entering], share[entering], fraction[entering] = network.shape_start[edge[entering]], 0, 0
        spot = [v[piece] + share * (v[piece + 1] - v[piece]) for v in (network.shape_lat, network.shape_lon)]
        distance_m = great_circle_m(np.where(found, lat, np.nan), np.where(found, lon, np.nan), *spot)
        return Snaps(np.where(found, edge, -1), fraction, distance_m, *spot)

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

    def _choose(self, lat: Floats, lon: Floats) -> tuple[Ints, Floats]:
        """The piece with the least distance plus penalty, or -1, and the share along it."""
        piece, share = np.full(len(lat), -1), np.full(len(lat), np.nan)
        pending = np.flatnonzero((np.abs(lat) <= 90) & (np.abs(lon) <= 180))
        radius_m = FIRST_RADIUS_M
        while len(pending):
            radius_m = min(radius_m, self.settings.reach_m)
            last = radius_m == self.settings.reach_m
            for batch in np.array_split(pending, 1 + int(len(pending) * radius_m / _BATCH_M)):
                near = self.grid.near(lat[batch], lon[batch], radius_m)
                score = near.distance_m + self.penalty_m[self.grid.flat.edge[near.piece]]
                best = least_of_each(near.position, score)
                best = best[np.isfinite(score[best]) if last else score[best] <= radius_m]
                settled = batch[near.position[best]]
                piece[settled], share[settled] = near.piece[best], near.share[best]
            if last:
                break
            pending, radius_m = pending[piece[pending] < 0], 3 * radius_m
        return piece, share

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The stored form."""
        return self.grid.to_arrays()

    @classmethod
    def from_arrays(cls, network: RoadNetwork, arrays: Arrays) -> "Snapper":
        """The inverse of `to_arrays`. Raises ValueError if the arrays do not fit the network."""
        return cls(network, grid=Grid.from_arrays(network, arrays))
