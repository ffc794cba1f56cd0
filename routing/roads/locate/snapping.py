"""Put locations on the street that a cab there would be in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msr_core.arrays import POSITIVE, Arrays, Floats, Ints, runs
from msr_core.projection import great_circle_m
from msr_core.threads import batches
from routing.roads.errors import RoadsError
from routing.roads.locate.grid import Grid
from routing.roads.network import RoadNetwork
from routing.roads.paths.path import Spots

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
    crosswise_m: float = 60.0
    """With a heading, a road at right angles to it counts as this much farther, and one against it as twice."""
    heading_error_deg: float = 25.0
    """A heading may be off by this much. A motorway that runs within it loses its penalty."""


@dataclass(frozen=True, eq=False)
class Snaps:
    """Spots on the roads, one for each location. Where `edge` is -1 it is far from the map, and the rest is NaN."""

    edge: Ints
    fraction: Floats
    """How far along the edge, from 0 to 1."""
    distance_m: Floats
    """From the location to the spot."""
    off_heading_deg: Floats
    """The angle between the cab's heading and the edge; NaN where it has no heading, and may face either way."""

    def __len__(self) -> int:
        return len(self.edge)

    def take(self, indices: ArrayLike | slice) -> "Snaps":
        """Some of the spots, by position, mask or slice."""
        chosen = indices if isinstance(indices, slice) else np.atleast_1d(indices)
        if not isinstance(chosen, slice) and not chosen.size:
            chosen = slice(0)
        return Snaps(*(values[chosen] for values in vars(self).values()))


class Snapper:
    """Snaps locations to one network, whose edges may count as some `extra_m` farther. Threads may share it."""

    def __init__(
        self,
        network: RoadNetwork,
        *,
        settings: SnapSettings | None = None,
        grid: Grid | None = None,
        extra_m: Floats | float = 0.0,
    ) -> None:
        self.network = network
        self.settings = settings = settings or SnapSettings()
        self.grid = grid or Grid.of(network)
        penalty_m = np.where(
            network.motorway, settings.motorway_m, network.off_ground * settings.off_ground_m
        )
        self._penalty_m = (penalty_m + extra_m)[self.grid.flat.edge]
        entering = np.minimum(settings.junction_m / network.length_m, 0.5)
        self._entering = np.where(network.twin < 0, entering, 0.0)

    def snap(self, lat: ArrayLike, lon: ArrayLike, heading: Floats | None = None) -> Snaps:
        """The spot at which a cab would be, for each location.

        Args:
            lat: WGS84 degrees, one number or many.
            lon: As many longitudes.
            heading: Degrees clockwise from north for each location, or NaN.

        Returns:
            For each location in order, the spot with the least distance plus the penalty of its road. Of a
            two-way road it names the edge that the cab faces along, or with no heading the first.
        """
        lat, lon = np.asarray(lat, np.float64).reshape(-1), np.asarray(lon, np.float64).reshape(-1)
        edge, (fraction, distance_m, off_deg) = np.full(len(lat), -1), np.full((3, len(lat)), np.nan)
        (pending,) = (np.maximum(np.abs(lat), np.abs(lon) / 2) <= 90).nonzero()
        flat, radius_m, last = self.grid.flat, _FIRST_RADIUS_M, False
        while len(pending) and not last:
            radius_m = min(radius_m, self.settings.reach_m)
            last = radius_m == self.settings.reach_m
            for part in batches(len(pending), int(_BATCH_M / radius_m)):
                rows = pending[part]
                near = self.grid.near(lat[rows], lon[rows], radius_m)
                penalty_m = self._penalty_m[near.piece]
                if heading is not None:
                    angle_deg, penalty_m = self._facing(near.piece, heading[rows[near.position]], penalty_m)
                score = near.distance_m + penalty_m
                # Until the last round, a road beyond the radius might beat a score above it.
                least = np.full(len(rows), POSITIVE[1] if last else radius_m)
                np.minimum.at(least, near.position, score)
                # Of the spots written for one location, the last stays: the first that was found.
                best = (score == least[near.position]).nonzero()[0][::-1]
                settled, piece = rows[near.position[best]], near.piece[best]
                edge[settled], distance_m[settled] = flat.edge[piece], near.distance_m[best]
                fraction[settled] = flat.fraction(piece, near.share[best])
                if heading is not None:
                    off_deg[settled] = angle_deg[best]
            pending, radius_m = pending[edge[pending] < 0], 3 * radius_m
        entering = fraction < self._entering[edge]
        if heading is not None:
            back = (off_deg > 90) & (self.network.twin[edge] >= 0)
            edge[back], fraction[back] = self.network.twin[edge[back]], 1 - fraction[back]
            off_deg[back], entering = 180 - off_deg[back], entering & np.isnan(heading)
        fraction[entering] = 0.0
        return Snaps(edge, fraction, distance_m, off_deg)

    def _facing(self, piece: Ints, heading: Floats, penalty_m: Floats) -> tuple[Floats, Floats]:
        """The angle from a heading to each piece, and the piece's penalty for a cab that faces that way."""
        settings, edge = self.settings, self.grid.flat.edge[piece]
        bearing = 90 - np.degrees(np.angle(self.grid.flat.pieces[piece, 1]))
        angle = np.abs((bearing - heading + 180) % 360 - 180)
        off = np.where(self.network.twin[edge] >= 0, np.minimum(angle, 180 - angle), angle)
        excess = np.maximum(off - settings.heading_error_deg, 0) / (90 - settings.heading_error_deg)
        # On a road that runs its way, a cab is as likely above or below the ground as on it.
        faced = np.where(excess > 0, penalty_m + np.minimum(excess, 2) * settings.crosswise_m, penalty_m > 0)
        return angle, np.where(np.isnan(heading), penalty_m, faced)

    def departures(self, snaps: Snaps) -> Spots:
        """Two directed spots for each snap, from either of which its cab may set off. They can be the same."""
        edge, fraction = snaps.edge, snaps.fraction
        spots = Spots(edge.repeat(2).reshape(-1, 2), fraction.repeat(2).reshape(-1, 2))
        free = np.isnan(snaps.off_heading_deg) & ((self.network.twin[edge] >= 0) | (fraction == 0))
        spots.edge[free, 1], spots.fraction[free, 1] = self._behind[edge[free]], 1 - fraction[free]
        return spots

    @cached_property
    def _behind(self) -> Ints:
        """By edge: its twin, or on a one-way road an edge that leads into it, of the same street if any is."""
        network = self.network
        entering = np.empty(network.node_count, np.int64)
        entering[network.target] = np.arange(network.edge_count)
        behind = entering[network.source]
        before, edge = runs(network.first_edge[network.target], np.diff(network.first_edge)[network.target])
        same = network.name[before] == network.name[edge]
        behind[edge[same]] = before[same]
        return np.where(network.twin >= 0, network.twin, behind)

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
