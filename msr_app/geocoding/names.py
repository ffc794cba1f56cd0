"""Which of a map's street names some words mean."""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import lru_cache

import numpy as np

from msr_app.geocoding.spelling import Words, words_of
from msr_core.arrays import Ints
from msr_core.errors import MsrError
from routing.roads.network import RoadNetwork

# Words that so many names hold, such as "Street", say nothing about which one is meant.
_MOST_STREETS = 25


class NameIndex:
    """A map's street names, by their words. A street is all the names that read the same."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names
        self.positions: dict[Words, list[int]] = {}
        for position, name in enumerate(names):
            if words := words_of(name):
                self.positions.setdefault(words, []).append(position)

    def spelt(self, street: Words) -> str:
        """A street as the map spells it."""
        return self._names[self.positions[street][0]]

    def meant(self, words: Words) -> list[Words]:
        """The streets whose names hold all of these words."""
        found = [street for street in self.positions if words and set(words) <= set(street)]
        return found if len(found) <= _MOST_STREETS else [street for street in found if street == words]

    def nearest(self, texts: Sequence[str]) -> str:
        """A sentence to append, with the names that look most like some that were not found; or nothing."""
        streets = {" ".join(words): words for words in self.positions}
        similar = [
            self.spelt(streets[match])
            for text in texts
            for match in get_close_matches(" ".join(words_of(text)), streets, 2, cutoff=0.7)
        ]
        return f" Its nearest names: {', '.join(similar)}." if similar else ""


name_index = lru_cache(1)(NameIndex)


def street_positions(network: RoadNetwork, name: str) -> Ints:
    """The positions in `network.names` of the one street that a name means, however it is abbreviated.

    A whole name beats a longer one that holds its words. Raises MsrError if it means none, or several.
    """
    index, words = name_index(network.names), words_of(name)
    streets = [words] if words in index.positions else index.meant(words)
    if not streets:
        raise MsrError(
            f"The map has no street named {name!r}.{index.nearest([name])} Write the name as the map has it."
        )
    if len(streets) > 1:
        choices = ", ".join(sorted(map(index.spelt, streets)))
        raise MsrError(f"The name {name!r} fits {len(streets)} streets: {choices}. Write one in full.")
    return np.array(index.positions[streets[0]])
