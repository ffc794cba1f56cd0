"""Where cabs set off: what a route through points and a cruise both begin with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from operator import itemgetter

import numpy as np

from msr_app.fleet.dispatcher import Cab
from msr_app.model.city import City, kept
from msr_app.situation.avoiding import NOTHING, Avoidance
from msr_app.units import Location, format_metres
from msr_core.arrays import Floats
from msr_core.slots import WEEK_HOURS, week_hour_of
from msr_core.threads import batches
from routing.roads.paths.path import Spots

# Each start takes a row of costs to every point, so a large batch is answered in pieces.
_STARTS_AT_ONCE = 10_000
# Working out how far a location is, and which slip would explain it, takes a few milliseconds.
_FAR_ROWS_EXPLAINED = 3
# Beyond GPS error and the depth of a city block.
_NOTABLE_SNAP_M = 200.0
_FAR_FROM_MAP = "The location is far from the map, so it has no route. Check that it is LAT,LON in this city."
_ON_CLOSED_ROAD = "The cab is on a road that is closed or to be avoided, and leaves it at the next junction."
_TURN_ROUND = "The way ahead is closed, so the route starts by turning round."
CUT_OFF = (
    "The cab is cut off: what it is to avoid, or what is closed at this hour, leaves it no way on. "
    "Avoid less, or ask again from outside."
)


@dataclass(frozen=True, eq=False)
class Cabs:
    """The rows of a request, checked."""

    places: Floats
    """A (lat, lon) a row."""
    moments: Sequence[datetime]
    cab_ids: Sequence[str | None]
    headings: Sequence[float | None]

    def place(self, row: int) -> Location:
        """One row's (lat, lon)."""
        return self.places.item(row, 0), self.places.item(row, 1)

    def cab(self, row: int) -> Cab:
        """One row, as a fleet knows it."""
        return Cab(self.cab_ids[row], self.place(row), self.moments[row])


@dataclass(frozen=True, eq=False)
class Starts:
    """Those rows on the map."""

    spots: Spots
    """Two directed spots a row, from either of which the cab may set off. They can be the same."""
    rows: list[int]
    """The rows that can set off at all."""
    week_hours: list[int]
    warnings: list[tuple[str, ...]]

    def runs(self, order: Sequence[float] | None = None) -> Iterator[tuple[int, list[int]]]:
        """`rows` in runs of one hour of the week, after sorting by `order` or else by that hour."""
        rows = sorted(self.rows, key=(order or self.week_hours).__getitem__)
        for week_hour, same in groupby(rows, self.week_hours.__getitem__):
            run = list(same)
            yield from ((week_hour, run[part]) for part in batches(len(run), _STARTS_AT_ONCE))


def locate_cabs(city: City, cabs: Cabs, avoid: Avoidance = NOTHING) -> Starts:
    """Put each cab on its road. One that is far from the map gets a warning; if all are, that is an error."""
    places, snapper = cabs.places, city.snapper
    week_hours = [week_hour_of(moment) for moment in cabs.moments]
    faced = any(heading is not None for heading in cabs.headings)
    snaps = snapper.snap(places[:, 0], places[:, 1], np.array(cabs.headings, np.float64) if faced else None)
    spots, rows, warnings, far = snapper.departures(snaps), [], list[tuple[str, ...]](), 0
    for row, (edge, moved_m, off_deg) in enumerate(
        zip(snaps.edge.tolist(), snaps.distance_m.tolist(), snaps.off_heading_deg.tolist(), strict=True)
    ):
        if edge < 0:
            far += 1
            warnings.append(
                (snapper.why_far(*places[row].tolist()) if far <= _FAR_ROWS_EXPLAINED else _FAR_FROM_MAP,)
            )
            continue
        said = list(avoid.warnings) if avoid.areas else []
        if moved_m > _NOTABLE_SNAP_M:
            said.append(
                f"The location is {format_metres(moved_m)} from the nearest street, where the route starts."
            )
        if off_deg > 90:
            said.append(
                "No road here may be driven in the direction of the heading, so the route starts against it."
            )
        if avoid.edges or _closed_edges(city, week_hours[row]):
            said += _clear_of(city, avoid, spots, row, week_hours[row])
        if CUT_OFF not in said:
            rows.append(row)
        warnings.append(tuple(said))
    if far and far == len(places):
        snapper.require(*places[0])
    return Starts(spots, rows, week_hours, warnings)


def _clear_of(city: City, avoid: Avoidance, spots: Spots, row: int, week_hour: int) -> list[str]:
    """Leave a cab only those of its spots that lead away, and turn it round where none does."""
    given = list(zip(spots.edge[row].tolist(), spots.fraction[row].tolist(), strict=True))
    timed = _closed_edges(city, week_hour)
    if not avoid.edges and timed.isdisjoint(edge for edge, _ in given):
        return []
    leading = _leading_away(city, week_hour, avoid) if avoid.edges else None
    twin = int(city.network.twin[given[0][0]])
    for options, said in ((given, []), ([(twin, 1 - given[0][1])] if twin >= 0 else [], [_TURN_ROUND])):
        usable = [spot for spot in options if (not leading or leading[spot[0]]) and not avoid.blocks(*spot)]
        clear = [(edge, at) for edge, at in usable if at == 1 or not (edge in timed or avoid.holds(edge, at))]
        if usable and not clear:
            clear, said = [max(usable, key=itemgetter(1))], [*said, _ON_CLOSED_ROAD]
        if clear:
            spots.edge[row], spots.fraction[row] = zip(clear[0], clear[-1], strict=True)
            return said
    return [CUT_OFF]


@kept(WEEK_HOURS)
def _closed_edges(city: City, week_hour: int) -> frozenset[int]:
    return frozenset(city.turns.closed_edges_at(week_hour).tolist() if city.info.turns else ())


@kept(WEEK_HOURS)
def closed_arcs(city: City, week_hour: int, avoid: Avoidance = NOTHING) -> frozenset[int]:
    """The arcs of the model's routing graph, which are its turns, that no route may take."""
    timed = city.turns.closed_at(week_hour).tolist() if city.info.turns else []
    avoided = (
        np.isin(city.shortest.graph.edge, list(avoid.edges)).nonzero()[0].tolist() if avoid.edges else []
    )
    return frozenset(timed + avoided)


@kept(4)
def _leading_away(city: City, week_hour: int, avoid: Avoidance) -> list[bool]:
    """By edge: whether a cab on it can still get to the main part of the map."""
    return city.shortest.graph.connected(closed_arcs(city, week_hour, avoid)).tolist()  # type: ignore[no-any-return]
