import pytest

from routing.roads.io.tags import blocks, directions, limit_kmh, road_of


@pytest.mark.parametrize(
    ("tags", "is_open"),
    [
        ({}, True),
        ({"highway": "footway"}, False),
        ({"highway": "construction"}, False),
        ({"highway": "service"}, True),
        ({"highway": "service", "service": "parking_aisle"}, False),
        ({"highway": "service", "service": "driveway", "taxi": "designated"}, True),
        ({"highway": "pedestrian"}, False),
        ({"highway": "busway", "psv": "yes"}, True),
        ({"area": "yes"}, False),
        ({"access": "private"}, False),
        ({"access": "destination"}, True),
        ({"motorcar": "no"}, False),
        ({"motor_vehicle": "no", "taxi": "yes"}, True),
        ({"access": "no", "psv": "yes", "taxi": "no"}, False),
        ({"access": "no", "motor_vehicle": "unknown"}, False),
        ({"motor_vehicle": "agricultural;forestry"}, False),
        ({"oneway": "reversible"}, False),
    ],
)
def test_the_most_specific_tag_decides_where_a_taxi_may_drive(tags, is_open):
    assert (road_of({"highway": "residential"} | tags) is not None) == is_open


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, (True, True)),
        ({"oneway": "yes"}, (True, False)),
        ({"oneway": "-1"}, (False, True)),
        ({"highway": "motorway"}, (True, False)),
        ({"highway": "motorway", "oneway": "no"}, (True, True)),
        ({"junction": "roundabout"}, (True, False)),
        ({"junction": "circular"}, (True, False)),
        ({"oneway": "yes", "oneway:psv": "no"}, (True, True)),
        ({"oneway": "yes", "oneway:bicycle": "no"}, (True, False)),
    ],
)
def test_one_way_rules_include_the_implied_ones(tags, expected):
    assert directions(tags) == expected


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        *[("50", 50), ("25 mph", 40.2336), ("50;80", 65), ("20;30 mph", 40.2336), ("30|50", 40)],
        *[("CN:urban", 50), ("DE:zone30", 30), ("walk", 7)],
        *[(text, None) for text in ("none", "signals", "", "0", "5000", "nan", "-30")],
    ],
)
def test_speed_limits_are_read_in_all_their_forms(text, kmh):
    assert limit_kmh(text) == pytest.approx(kmh)


def test_each_direction_has_its_own_limit_and_falls_back_on_the_class():
    road = road_of({"highway": "residential", "maxspeed": "none", "maxspeed:backward": "20"})
    assert (road.forward_kmh, road.backward_kmh) == (30, 20)


def test_bollards_block_and_gates_do_not_unless_tagged_otherwise():
    assert blocks({"barrier": "bollard"})
    assert blocks({"barrier": "gate", "access": "private"})
    assert not blocks({"barrier": "bollard", "taxi": "yes"})
    assert not blocks({"barrier": "toll_booth"})
