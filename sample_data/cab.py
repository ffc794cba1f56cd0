"""One cab's days: cruising, carrying fares, queueing at the rank and parking at the depot."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from sample_data import demand
from sample_data.clock import DAY_S, DAYS, HOUR_S, slot_at
from sample_data.dice import Dice
from sample_data.navigator import Link, Navigator
from sample_data.receiver import INTERVAL_S, Fix, Receiver
from sample_data.town import Town


@dataclass(frozen=True, kw_only=True)
class Habits:
    """How drivers and passengers behave."""

    days: int = DAYS
    """How long the simulation runs."""
    interval_s: int = INTERVAL_S
    """The time from one fix to the next, unless the cab is parked."""
    shift_s: float = 8 * HOUR_S
    """The length of each of a cab's two daily shifts."""
    handover_s: float = 2.5 * HOUR_S
    """From the end of the first shift to the start of the second."""
    rank_share: float = 0.025
    """How often a vacant cab heads for the rank."""
    wander_share: float = 0.1
    """How often, otherwise, it heads for any corner instead of a hot spot."""
    cruise_m: float = 1250.0
    """It heads for a hot spot within this distance, if there is one."""
    fare_m: tuple[float, float] = (800.0, 2600.0)
    """How far from the pick-up, in a straight line, a fare ends."""
    alighting_s: float = 35.0
    """How long a cab stands after a drop-off."""
    pace_spread: float = 0.1
    """On each link, the time taken is within this share of the slot's usual."""
    meter_test_chance: float = 0.1
    """The chance that the meter runs for a few minutes during a stay at the depot."""


@dataclass
class Tally:
    """What really happened. `passes` and `hails` are by node and slot."""

    passes: Counter[tuple[int, int]] = field(default_factory=Counter)
    hails: Counter[tuple[int, int]] = field(default_factory=Counter)
    events: Counter[str] = field(default_factory=Counter)


class Leg(NamedTuple):
    """A part of a cab's true path: along a link, from one share of it to another."""

    link: Link
    from_share: float
    to_share: float
    from_s: float
    to_s: float


class World:
    """What all cabs share. They do not compete: every pass is a draw of its own."""

    def __init__(self, town: Town, habits: Habits) -> None:
        self.places, self.habits, self.tally = town.places, habits, Tally()
        self.navigator = Navigator(town)
        self.depot, self.rank = town.corners[demand.DEPOT], town.corners[demand.RANK]
        self.hot_spots = {town.corners[spot.corner]: spot for spot in demand.HOT_SPOTS}
        special = {self.depot, self.rank, *self.hot_spots}
        self.plain_corners = [node for node in town.corners.values() if node not in special]


class Cab:
    """A cab that starts at the depot."""

    def __init__(self, world: World, dice: Dice, receiver_dice: Dice | None = None) -> None:
        self._world, self._dice, self._habits = world, dice, world.habits
        self._receiver = Receiver(world.places[world.depot], receiver_dice or dice, world.habits.interval_s)
        self._link, self._share = world.navigator.into[world.depot][0], 1.0
        self.path: list[Leg] = []

    def work(self, first_shift_s: float) -> list[Fix]:
        """Drive two shifts a day, the first from this time of day, and return the fixes."""
        habits, end_s = self._habits, self._habits.days * DAY_S
        for day in range(habits.days):
            for offset_s in (0, habits.shift_s + habits.handover_s):
                start_s = day * DAY_S + first_shift_s + offset_s + self._dice.between(-900, 900)
                # The margin lets the last cabs get home, fares on the way included, before the data ends.
                stop_s = min(start_s + habits.shift_s, end_s - 1.5 * HOUR_S)
                if start_s < stop_s:
                    self._park(start_s)
                    self._receiver.set_meter(occupied=False)
                    self._shift(stop_s)
        self._park(end_s)
        return self._receiver.fixes

    def _park(self, until_s: float) -> None:
        receiver, dice = self._receiver, self._dice
        if until_s - receiver.time_s > HOUR_S and dice.happens(self._habits.meter_test_chance):
            receiver.stand(dice.between(0.2, 0.8) * (until_s - receiver.time_s), parked=True)
            receiver.set_meter(occupied=True)
            receiver.stand(dice.between(130, 300))
            receiver.set_meter(occupied=False)
            self._world.tally.events["depot"] += 1
        receiver.stand(max(until_s - receiver.time_s, 1), parked=True)

    def _shift(self, stop_s: float) -> None:
        world = self._world
        while self._receiver.time_s < stop_s:
            goal = self._choose_goal()
            if self._cruise(goal) or (goal == world.rank and self._queue()):
                self._carry()
        while self._cruise(world.depot):
            self._carry()

    def _choose_goal(self) -> int:
        world, dice, here = self._world, self._dice, self._link.end
        if here != world.rank and dice.happens(self._habits.rank_share):
            return world.rank
        near = [node for node in world.hot_spots if 0 < self._distance_m(node) <= self._habits.cruise_m]
        return dice.pick(world.plain_corners if not near or dice.happens(self._habits.wander_share) else near)

    def _cruise(self, goal: int) -> bool:
        """Drive vacant toward a goal, and say whether someone hailed before or at it."""
        while self._link.end != goal:
            self._drive(goal)
            if self._hailed():
                return True
        return False

    def _hailed(self) -> bool:
        world, node = self._world, self._link.end
        if spot := world.hot_spots.get(node):
            slot = slot_at(self._receiver.time_s)
            hailed = self._dice.happens(spot.chances[slot])
            world.tally.passes[node, slot] += 1
            world.tally.hails[node, slot] += hailed
            return hailed
        hailed = node not in (world.depot, world.rank) and self._dice.happens(demand.BACKGROUND_CHANCE)
        world.tally.events["background"] += hailed
        return hailed

    def _queue(self) -> bool:
        """Wait at the rank, and say whether a fare came before the driver gave up."""
        patience_s = int(self._dice.between(*demand.RANK_PATIENCE_S))
        waited_s, found = demand.RANK_MIN_WAIT_S, False
        while waited_s < patience_s and not found:
            waited_s += 1
            found = self._dice.happens(demand.RANK_HAZARD_PER_S)
        self._receiver.stand(waited_s)
        self._world.tally.events.update({"rank" if found else "gave_up": 1, "waited_s": waited_s})
        return found

    def _carry(self) -> None:
        # No fare ends at a hot spot, so every vacant pass of one begins outside its disc.
        shortest_m, longest_m = self._habits.fare_m
        goal = self._link.end
        while not shortest_m <= self._distance_m(goal) <= longest_m:
            goal = self._dice.pick(self._world.plain_corners)
        self._receiver.set_meter(occupied=True)
        while self._link.end != goal:
            self._drive(goal)
        self._alight()

    def _alight(self) -> None:
        self._receiver.set_meter(occupied=False)
        self._receiver.stand(self._habits.alighting_s)

    def _drive(self, goal: int) -> None:
        if self._share < 1:
            self._advance(1.0)
        self._turn(goal)
        self._advance(1.0)

    def _turn(self, goal: int) -> None:
        self._link, self._share = self._world.navigator.next_link(self._link, goal), 0.0

    def _advance(self, share: float) -> None:
        """Drive on to this share of the link."""
        link, places, from_s = self._link, self._world.places, self._receiver.time_s
        pace = self._dice.between(1 - self._habits.pace_spread, 1 + self._habits.pace_spread)
        seconds = (share - self._share) * link.free_s * pace / demand.SPEED_SHARE[slot_at(from_s)]
        self._receiver.move(places[link.end].toward(places[link.start], 1 - share), seconds)
        self.path.append(Leg(link, self._share, share, from_s, from_s + seconds))
        self._share = share

    def _distance_m(self, node: int) -> float:
        return self._world.places[self._link.end].distance_m(self._world.places[node])
