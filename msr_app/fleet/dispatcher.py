"""Remember which cabs were sent where, so that a fleet shares the passengers."""

import threading
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from msr_app.fleet.claims import ClaimTable
from msr_app.results import JsonResult, Strategy
from msr_app.units import Location, Time, parse_time
from msr_core.arrays import POSITIVE, Floats
from msr_core.checking import checked, checked_settings, settings_from
from msr_core.errors import MsrError, Option, WrongTypeError

Places = Literal["points", "areas", "blocks"]
"""What is claimed: the fares at points, a turn in the round robin of an area, or the fares on blocks."""

# Claims on blocks are many, so their totals are kept for steps of this long.
_BLOCK_STEP_S = 15.0


@checked_settings
@dataclass(frozen=True, kw_only=True)
class FleetSettings:
    """How cabs that were already sent count against the next one.

    Attributes:
        pool_s: Cabs heading for a point or a block share the passengers who turn up there in this long.
        memory_s: How long a cab counts at a place after it was due there, and in its area's round robin. It
            also counts for requests dated up to this long before its own, which arrived out of order.
        cruising_mps: The speed that says when a cab is due at a point, where the cost is distance.
        max_claims: About the most stops that are remembered; the oldest go first.
        max_block_claims: The same for the blocks of cruises.
        max_cabs: The most cabs that are known by id; the one that has been silent longest is released.
        switch_gain: A cab with an id is kept on its route unless another saves this share of the cost.
        guide_cruises: After so many cruises, or a tenth of the cabs with an id if that is more, the search's view
            of the streets ahead is renewed from the claims. That view holds for `pool_s`.
        passes_per_hour: How often ten or more cruising cabs are taken to pass any block that they favour. Cruises
            are planned as if its passengers were shared among those passes and the real cabs'.
        full_search_cabs: With more cabs known by id than this, the search for a cruise narrows in proportion.
    """

    pool_s: float = 600.0
    memory_s: float = 300.0
    cruising_mps: float = 6.0
    max_claims: int = 50_000
    max_block_claims: int = 1_000_000
    max_cabs: int = 20_000
    switch_gain: float = 0.15
    guide_cruises: int = 50
    passes_per_hour: float = 3.0
    full_search_cabs: int = 500

    def __post_init__(self) -> None:
        if not all(isinstance(value, int | float | np.number) and value > 0 for value in astuple(self)):
            raise MsrError("Every field of FleetSettings must be a number above 0.")


@dataclass(frozen=True)
class Claim(JsonResult):
    """What a fleet counts on one cab to take.

    Attributes:
        cab_id: The cab.
        kind: "points" for a route through points, or "cruise".
        lat: Where it asked from, in WGS84 degrees.
        lon: The longitude.
        time: When it asked.
        until: When the last of its claim lapses.
        fares: How many fares it is expected to take.
        stops: The ids of its points; none for a cruise.
    """

    cab_id: str
    kind: str
    lat: float
    lon: float
    time: datetime
    until: datetime
    fares: float
    stops: tuple[int, ...]


class Cab(NamedTuple):
    """A cab that asks for a route."""

    id: str | None
    place: Location
    moment: datetime


class Stake(NamedTuple):
    """The part of a claim that lies on one kind of place."""

    on: Places
    place: ArrayLike
    fares: Floats
    due_s: Floats
    """After the request."""


class _Sent(NamedTuple):
    claim: Claim
    tickets: list[tuple[Places, int]]
    route: Any


class Dispatcher:
    """A fleet's memory, as the modules that plan routes use it."""

    def __init__(self, settings: FleetSettings) -> None:
        self.settings = settings
        self._tables: dict[Places, ClaimTable] = {
            "points": ClaimTable(settings.max_claims),
            "areas": ClaimTable(settings.max_claims),
            "blocks": ClaimTable(settings.max_block_claims, _BLOCK_STEP_S),
        }
        self._sent: dict[str, _Sent] = {}
        self._latest: datetime | None = None
        self._lock = threading.RLock()
        self.guidance: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()
        """What the planner of cruises notes for each hour, for as long as the model keeps that hour."""

    @property
    def known_cabs(self) -> int:
        """How many are known by id."""
        return len(self._sent)

    @property
    def requests_per_s(self) -> float:
        """How often those cabs ask, going by the times of their last requests; 0 if all gave one time."""
        with self._lock:
            times_s = [
                next(each).claim.time.timestamp()
                for each in (iter(self._sent.values()), reversed(self._sent.values()))
                if self._sent
            ]
            return len(self._sent) / abs(times_s[1] - times_s[0]) if len(set(times_s)) > 1 else 0.0

    def claims(self, time: Time) -> list[Claim]:
        """Those of the cabs with an id that count at a time, or at that of the last request."""
        with self._lock:
            claims, latest = [sent.claim for sent in self._sent.values()], self._latest
        if not (latest and latest.tzinfo):
            return []
        time_s = parse_time(time or latest, latest.tzinfo).timestamp()
        return [claim for claim in claims if self._counts(claim, time_s)]

    def recall(self, cab: Cab) -> Any:
        """Withdraw a cab's claim, and give back the route that was noted with it if that is still in force."""
        sent = None if cab.id is None else self.withdraw(cab.id)
        return sent.route if sent and self._counts(sent.claim, cab.moment.timestamp()) else None

    def claimed(self, on: Places, cab: Cab, places: int) -> Floats:
        """By place: what other cabs have claimed at the time of this one's request."""
        return self._tables[on].totals(cab.moment.timestamp(), places)

    def left(self, claimed: Floats, arrivals_per_s: Floats) -> Floats:
        """By place: the part of its rate that is left to the next cab."""
        left, some = np.ones(len(claimed)), np.flatnonzero(claimed > 0)
        left[some] = np.exp(
            -claimed[some] / np.maximum(arrivals_per_s[some] * self.settings.pool_s, POSITIVE[0])
        )
        return left

    def remember(self, cab: Cab, stakes: Iterable[Stake], route: Any = None) -> None:
        """Count a cab that was sent. `route` is for `recall`."""
        time_s, memory_s, stakes = cab.moment.timestamp(), self.settings.memory_s, list(stakes)
        tickets = [
            (on, self._tables[on].add(time_s - memory_s, time_s + due_s + memory_s, place, fares))
            for on, place, fares, due_s in stakes
        ]
        self._latest = cab.moment
        if cab.id is None or not stakes:
            return
        stops = tuple(int(stop) for each in stakes if each.on == "points" for stop in np.ravel(each.place))
        fares = sum(float(each.fares.sum()) for each in stakes if each.on != "areas")
        lasts = timedelta(seconds=round(memory_s + max(each.due_s.max(initial=0) for each in stakes)))
        # The calendar's last day has no room for an end.
        until = cab.moment + min(lasts, datetime.max - cab.moment.replace(tzinfo=None))
        claim = Claim(cab.id, "points" if stops else "cruise", *cab.place, cab.moment, until, fares, stops)
        with self._lock:
            # Another request of the same cab may have been answered meanwhile.
            self.withdraw(cab.id)
            self._sent[cab.id] = _Sent(claim, tickets, route)
            if len(self._sent) > self.settings.max_cabs:
                self.withdraw(next(iter(self._sent)))

    def withdraw(self, cab_id: str) -> _Sent | None:
        """Remove a cab's claim, and give back what was known of it."""
        with self._lock:
            sent = self._sent.pop(cab_id, None)
        for on, ticket in sent.tickets if sent else ():
            self._tables[on].remove(ticket)
        return sent

    def withdraw_all(self, cab_ids: Iterable[str | None]) -> None:
        """Remove the claims of some cabs, which now have no route to share."""
        for cab_id in cab_ids:
            if cab_id is not None:
                self.withdraw(cab_id)

    def _counts(self, claim: Claim, time_s: float) -> bool:
        return claim.time.timestamp() - self.settings.memory_s <= time_s < claim.until.timestamp()


@checked
class Fleet:
    """A memory of where cabs were lately sent, for one model. Threads may share it.

    Args:
        settings: How earlier cabs count against later ones: `FleetSettings`, or a dict of its fields.

    Examples:
        >>> model, fleet = demo(), Fleet()
        >>> for cab in ("a", "b", "a"):
        ...     advice = model.cruise((53.2066, -7.756), "2025-06-18T18:30", cab_id=cab, fleet=fleet)
        >>> fleet.release("b"), [claim.cab_id for claim in fleet.claims()]
        (True, ['a'])
    """

    def __init__(self, settings: FleetSettings | Mapping[str, Any] | None = None) -> None:
        self._dispatcher = Dispatcher(settings_from(FleetSettings, settings, "settings"))

    def release(self, cab_id: str) -> bool:
        """Withdraw the claim of a cab that found a fare or went off duty.

        Args:
            cab_id: The id that it asked under.

        Returns:
            Whether the fleet knew that cab.
        """
        return self._dispatcher.withdraw(str(cab_id)) is not None

    def claims(self, time: Time = None) -> list[Claim]:
        """List the claims of the cabs that gave an id.

        Args:
            time: Only those that count at this time. By default, the time of the last request.

        Returns:
            The claims, in the order in which their cabs last asked.
        """
        return self._dispatcher.claims(time)


def dispatcher_for(
    fleet: Fleet | None, strategy: Strategy, cab_ids: Iterable[str | None]
) -> Dispatcher | None:
    """The memory that a request goes by: its fleet's, or one of its own. An independent cab has no claim."""
    if not isinstance(fleet, Fleet | None):
        raise WrongTypeError(Option("fleet"), f" takes a Fleet, not {type(fleet).__name__}.")
    if strategy != "independent":
        return (fleet or Fleet())._dispatcher
    if fleet:
        fleet._dispatcher.withdraw_all(cab_ids)
    return None
