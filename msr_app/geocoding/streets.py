"""Find a junction or a street among a model's own names."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from msr_app.geocoding.names import name_index
from msr_app.geocoding.place import AddressSettings, Place
from msr_app.geocoding.spelling import Words, street_pairs, words_of
from msr_app.model.city import City
from msr_app.units import format_metres
from msr_core.arrays import Ints
from msr_core.errors import MsrError, Option
from msr_core.projection import great_circle_m

_CHOICES_SHOWN = 5


class Streets:
    """The named streets of a model."""

    def __init__(self, model: City, settings: AddressSettings) -> None:
        self._model, self._network, self._settings = model, model.network, settings
        self._names = name_index(model.network.names)

    def find(self, address: str) -> Place | None:
        """The junction of two streets, a pick-up point by its name, or the middle of one street."""
        for first, second in street_pairs(address):
            if place := self._junction(words_of(first), words_of(second), address):
                return place
        words = words_of(address)
        return self._point(words) or self._street(words)

    def hint(self, address: str) -> str:
        """Why the model's streets did not match, where it can be told."""
        readings: list[Sequence[str]] = [*street_pairs(address)] or [[address]]
        unknown = min(
            ([part for part in each if not self._names.meant(words_of(part))] for each in readings), key=len
        )
        if not unknown and len(readings[0]) == 2:
            return " Streets of both names are in the model, but do not meet there."
        return self._names.nearest(unknown or [address])

    def _nodes(self, street: Words) -> Ints:
        return np.unique(
            np.concatenate([self._network.nodes_on(name) for name in self._names.positions[street]])
        )

    def _junction(self, first: Words, second: Words, address: str) -> Place | None:
        """Of the streets that meet, those whose names need the fewest words added are meant."""
        pairs = list(product(self._names.meant(first), self._names.meant(second)))
        nodes = {street: self._nodes(street) for street in {street for pair in pairs for street in pair}}
        for length in sorted({len(one + other) for one, other in pairs}):
            places = [
                self._place(f"{self._names.spelt(one)} & {self._names.spelt(other)}", node)
                for one, other in pairs
                if len(one + other) == length and one != other
                for node in self._meetings(nodes[one], nodes[other])
            ]
            if places:
                return self._only(places, address)
        return None

    def _meetings(self, ones: Ints, others: Ints) -> list[int]:
        """The nodes of one street that are on the other or very near it, nearest first."""
        lat, lon = self._network.lat, self._network.lon
        if not (len(ones) and len(others)):
            return []
        gaps_m = great_circle_m(lat[ones, None], lon[ones, None], lat[others], lon[others]).min(axis=1)
        order = np.argsort(gaps_m, kind="stable")
        return list(ones[order[gaps_m[order] <= self._settings.junction_m]])

    def _only(self, places: Sequence[Place], address: str) -> Place:
        """The one place that some junctions are, or an error that lists the choices."""
        apart: list[Place] = []
        for place in places:
            away_m = [great_circle_m(place.lat, place.lon, other.lat, other.lon) for other in apart]
            if all(metres > self._settings.apart_m for metres in away_m):
                apart.append(place)
        if len(apart) == 1:
            return apart[0]
        choices = "; ".join(
            f"{each.name} at {each.lat:.5f},{each.lon:.5f}" for each in apart[:_CHOICES_SHOWN]
        )
        raise MsrError(
            f"The address {address!r} fits {len(apart)} places: {choices}. "
            "Write the streets' names in full, or give the location with ",
            Option("at"),
            ".",
        )

    def _point(self, words: Words) -> Place | None:
        """A point is named for the nearest streets, which need not meet."""
        for point, name in enumerate(self._model.names):
            if words and words_of(name) == words and words not in self._names.positions:
                return Place(name, *self._model.shortest.goals.place(self._network, point), "model")
        return None

    def _street(self, words: Words) -> Place | None:
        if words not in self._names.positions or not len(nodes := self._nodes(words)):
            return None
        lat, lon = self._network.lat[nodes], self._network.lon[nodes]
        middle = int(great_circle_m(lat, lon, np.median(lat), np.median(lon)).argmin())
        reach_m = float(great_circle_m(lat, lon, lat[middle], lon[middle]).max())
        warning = (
            f"{self._names.spelt(words)} reaches {format_metres(reach_m)} from its middle, which was taken. "
            "Add a cross street after '&'."
        )
        warnings = [warning] if reach_m > self._settings.apart_m else []
        return self._place(self._names.spelt(words), nodes[middle], *warnings)

    def _place(self, name: str, node: int, *warnings: str) -> Place:
        return Place(name, float(self._network.lat[node]), float(self._network.lon[node]), "model", warnings)
