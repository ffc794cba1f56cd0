"""A second scenario in the same town, which tests run: people hail along the blocks, not at the corners."""

from dataclasses import dataclass, field
from itertools import pairwise
from math import log1p

from sample_data import demand
from sample_data.cab import Cab, Habits, Leg, World
from sample_data.clock import DAYS, HOUR_S, SLOTS, slot_at
from sample_data.dice import Dice
from sample_data.plane import Place
from sample_data.receiver import INTERVAL_S, Fix
from sample_data.simulation import FIRST_SHIFT_HOURS
from sample_data.town import Town, lay_out


@dataclass(frozen=True)
class Block:
    """One direction of a street between two corners. The lists are by slot."""

    start: Place
    end: Place
    street: str
    chance: list[float]
    """Of a fare at one vacant pass of all of it. Every metre is as likely as any other."""
    passed: list[float] = field(default_factory=lambda: [0.0] * SLOTS)
    """How many times its length was driven vacant."""
    pickups: list[int] = field(default_factory=lambda: [0] * SLOTS)


@dataclass(frozen=True)
class StreetHails:
    """What the cabs logged, and the truth."""

    fixes: dict[str, list[Fix]]
    """By cab, without faults. `simulation.write_fleet` writes them."""
    paths: dict[str, list[Leg]]
    blocks: dict[tuple[int, int], Block]
    """By the `start` and `end` of a leg's link."""


def simulate_street_hails(cabs: int = 14, days: int = DAYS, interval_s: int = INTERVAL_S) -> StreetHails:
    """Run the scenario. A cab drives the same way whatever the number of other cabs, and the interval."""
    town = lay_out(Dice("town"))
    world = World(town, Habits(days=days, interval_s=interval_s))
    run = StreetHails({}, {}, _blocks(town, world))
    for number in range(cabs):
        name = f"sim{number + 1:02}"
        cab = _StreetCab(world, name, run.blocks)
        run.fixes[name] = cab.work(FIRST_SHIFT_HOURS[number % len(FIRST_SHIFT_HOURS)] * HOUR_S)
        run.paths[name] = cab.path
    return run


def _blocks(town: Town, world: World) -> dict[tuple[int, int], Block]:
    busy = {
        (town.corners[start], town.corners[end]): street.chances
        for street in demand.BUSY_STREETS
        for start, end in pairwise(street.corners)
    }
    tags = {frozenset(ends): way.tags for way in town.ways for ends in pairwise(way.nodes)}
    blocks = {}
    for links in world.navigator.into.values():
        for start, end, _ in links:
            way = tags[frozenset((start, end))]
            usual = demand.MAIN_STREET_CHANCE if way["highway"] == "secondary" else demand.SIDE_STREET_CHANCE
            chance = busy.get((start, end), [usual] * SLOTS)
            blocks[start, end] = Block(town.places[start], town.places[end], way["name"], chance)
    return blocks


class _StreetCab(Cab):
    """Wanders from corner to corner while it is vacant, and takes up and sets down between corners."""

    def __init__(self, world: World, name: str, blocks: dict[tuple[int, int], Block]) -> None:
        super().__init__(world, Dice(f"{name} on the streets"), Dice(f"{name} receiver"))
        self._blocks = blocks

    def _choose_goal(self) -> int:
        return self._dice.pick(self._world.plain_corners)

    def _cruise(self, goal: int) -> bool:
        while self._share < 1 or self._link.end != goal:
            if self._share == 1:
                self._turn(goal)
            block, slot = self._blocks[self._link.start, self._link.end], slot_at(self._receiver.time_s)
            hail_share = self._share + log1p(-self._dice.between(0, 1)) / log1p(-block.chance[slot])
            block.passed[slot] += min(hail_share, 1) - self._share
            self._advance(min(hail_share, 1))
            if hail_share < 1:
                block.pickups[slot] += 1
                return True
        return False

    def _alight(self) -> None:
        self._turn(self._choose_goal())
        self._advance(self._dice.between(0, 1))
        super()._alight()
