import math
from itertools import pairwise

import numpy as np
import pytest

from msr_app.cruising.directions import directions
from routing.cruising.manoeuvres import Manoeuvres
from routing.roads.blocks import blocks_of


def told(sketch, *points):
    network = sketch.network()
    nodes = [sketch.node(network, *point) for point in points]
    edges = np.array([np.argmax((network.source == a) & (network.target == b)) for a, b in pairwise(nodes)])
    assert network.target[edges].tolist() == nodes[1:]
    steps = directions(Manoeuvres(network, blocks_of(network)), edges, network.length_m[edges])
    assert steps[0].part == 0
    return [step.instruction for step in steps]


def test_a_step_lasts_until_the_next_turn(sketch):
    walk = (200, 0), (200, 200), (200, 400), (200, 600), (400, 600), (600, 600), (600, 800)
    assert told(sketch.grid(), *walk) == ["Head north on Column 1", "Right on Row 3", "Left on Column 3"]


def test_a_bend_is_no_step_but_a_new_name_is(sketch):
    sketch.way((0, 0), (100, 0), name="Bent").way((100, 0), (100, 100), name="Bent", maxspeed="20")
    sketch.way((100, 100), (100, 200), name="Next").way((100, 200), (100, 300))
    assert told(sketch, (0, 0), (100, 0), (100, 100), (100, 200), (100, 300), (100, 200)) == [
        "Head east on Bent",
        "Continue on Next",
        "Continue on an unnamed street",
        "Turn round on an unnamed street",
    ]


@pytest.mark.parametrize(
    ("end", "tags", "instruction"),
    [
        ((-100, 100), {"name": "Main"}, "Left to stay on Main"),
        ((150, 20), {"name": "Back"}, "Right on Back"),
        ((90, 0), {"name": "Back"}, "Sharp right on Back"),
        ((30, 200), {"highway": "primary_link"}, "Keep right on the slip road"),
        ((-30, 200), {"name": "Main"}, "Keep left to stay on Main"),
    ],
)
def test_a_turn_is_named_by_its_angle_and_a_fork_by_its_side(sketch, end, tags, instruction):
    sketch.way((0, 0), (0, 100), (0, 200), name="Main").way((0, 100), end, **tags)
    assert told(sketch, (0, 0), (0, 100), end) == ["Head north on Main", instruction]


@pytest.mark.parametrize(
    ("branch", "steps"), [("primary_link", []), ("primary", ["Keep right on an unnamed street"])]
)
def test_going_on_at_a_fork_is_a_step_only_where_the_branches_are_alike(sketch, branch, steps):
    sketch.way((0, 0), (0, 100), (20, 200), highway="primary").way((0, 100), (-10, 200), highway=branch)
    assert told(sketch, (0, 0), (0, 100), (20, 200))[1:] == steps


def test_joining_a_motorway_is_a_step_where_no_road_has_a_name(sketch):
    sketch.way((0, 0), (0, 100)).way((0, 100), (0, 300), highway="motorway", oneway="no")
    assert told(sketch, (0, 0), (0, 100), (0, 300))[1:] == ["Continue on the motorway"]


def test_a_jog_is_one_step_and_a_short_link_is_none(sketch):
    sketch.way((0, 0), (0, 100), name="Main").way((0, 100), (0, 110)).way((0, 110), (0, 200), name="Main")
    sketch.way((-90, 200), (0, 200), (15, 200), (90, 200), name="Cross").way(
        (15, 200), (15, 300), name="Upper"
    )
    walk = (0, 0), (0, 100), (0, 110), (0, 200), (15, 200), (15, 300)
    assert told(sketch, *walk) == ["Head north on Main", "Right, then left on Upper"]


@pytest.mark.parametrize("side", [1, -1])
def test_a_roundabout_is_one_step_with_its_exit(sketch, side):
    ring = [
        (side * round(20 * math.sin(at * math.pi / 6)), round(-20 * math.cos(at * math.pi / 6)))
        for at in range(12)
    ]
    sketch.way(*ring, ring[0], junction="roundabout")
    arms = [(8 * east, 8 * north) for east, north in ring[::3]]
    for number, (inner, outer) in enumerate(zip(ring[::3], arms, strict=True)):
        sketch.way(inner, outer, name=f"Arm {number}")
    for number in (1, 2, 3):
        steps = told(sketch, arms[0], *ring[: 3 * number + 1 : 3], arms[number])
        assert steps == ["Head north on Arm 0", f"At the roundabout, take exit {number} on Arm {number}"]
