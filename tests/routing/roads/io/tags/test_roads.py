import pytest

from routing.roads.io.tags.conditions import Calendar
from routing.roads.io.tags.roads import limit_kmh, road_of


@pytest.mark.parametrize(
    "tags", [{"highway": "footway"}, {"highway": "construction"}, {"highway": "road", "taxi": "no"}]
)
def test_a_way_that_is_never_open_to_a_taxi_is_no_road(tags):
    assert road_of(tags, Calendar()) is None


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
    road = road_of({"highway": "residential", "maxspeed": "none", "maxspeed:backward": "20"}, Calendar())
    assert (road.forward.kmh, road.backward.kmh) == (30, 20)
