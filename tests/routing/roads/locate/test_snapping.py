import numpy as np
import pytest
import shapely

from routing.roads.errors import RoadsError
from routing.roads.locate.anchoring import Anchoring
from routing.roads.locate.grid import Grid
from routing.roads.locate.naming import name_spots
from routing.roads.locate.snapping import Snapper


def street_at(sketch, east, north, heading=np.nan):
    network = sketch.network()
    return network.names[
        network.name[Snapper(network).snap(*sketch.at(east, north), np.array([heading])).edge[0]]
    ]


def with_motorway(sketch):
    return sketch.grid().way((0, 0), (0, 30), (800, 30), (3000, 30), (800, 0), highway="motorway", name="M1")


def test_the_grid_finds_the_road_that_shapely_finds(sketch):
    random = np.random.default_rng(0)
    for _ in range(12):
        sketch.way((0, 0), *map(tuple, random.integers(-1500, 1500, (3, 2)).tolist()))
    points = list(sketch.ids)
    roads = shapely.MultiLineString([[points[node - 1] for node in way] for way, _ in sketch.ways])
    east, north = random.uniform(-2500, 2500, (2, 5000))
    snaps = Snapper(sketch.network()).snap(*sketch.at(east, north))
    expected_m = shapely.distance(roads, shapely.points(east, north))
    assert (snaps.edge[expected_m > 502] == -1).all()
    assert snaps.distance_m[expected_m < 498] == pytest.approx(expected_m[expected_m < 498], abs=0.5)


def test_a_cab_under_a_motorway_is_in_the_street_but_one_with_no_street_near_is_on_it(sketch):
    with_motorway(sketch)
    assert street_at(sketch, 300, 30) == "Row 0"
    assert street_at(sketch, 2000, 30) == "M1"


@pytest.mark.parametrize(
    ("east", "north", "heading", "street"),
    [
        (300, 28, 90, "M1"),
        (300, 28, 270, "Row 0"),
        (300, 4, 90, "Row 0"),
        (205, 28, 0, "Column 1"),
        (408, 396, 0, "Column 2"),
        (408, 396, 275, "Row 2"),
    ],
)
def test_a_heading_picks_the_road_that_runs_its_way(sketch, east, north, heading, street):
    assert street_at(with_motorway(sketch), east, north, heading) == street


def test_a_cab_over_a_tunnel_is_in_the_street(sketch):
    sketch.grid().way((0, 0), (10, 10), (790, 10), (800, 0), tunnel="yes", name="Tunnel")
    assert street_at(sketch, 300, 10) == "Row 0"


def test_far_and_impossible_locations_have_no_edge(sketch):
    snapper = Snapper(sketch.grid().network())
    snaps = snapper.snap([45, 46, np.nan, np.inf, 1e300, -90], [-70, -70, -70, 0, 0, 180])
    assert (snaps.edge >= 0).tolist() == [True] + [False] * 5
    assert np.isnan(snaps.distance_m[1:]).all()
    assert len(snapper.snap([], [])) == len(snaps.take([])) == 0


@pytest.mark.parametrize(
    ("lat", "lon", "message"),
    [
        (-70, 45, "look swapped: give LAT,LON as 45,-70"),
        (45, 70, "minus sign looks lost or added: give LAT,LON as 45,-70"),
        (70, 45, "swapped, with a wrong sign"),
        (44, -70, r"The start 44,-70 is far from the map: 111 km .* covers latitudes 45\.000"),
        (np.nan, 0, "not a latitude and a longitude"),
    ],
)
def test_a_far_location_is_refused_with_its_likely_cause(sketch, lat, lon, message):
    with pytest.raises(RoadsError, match=message):
        Snapper(sketch.grid().network()).require(lat, lon, label="the start")


def anchored(sketch, *places):
    anchoring = Anchoring(sketch.network())
    return anchoring, anchoring.spots(*sketch.at(*np.array(places, float).T))


def names_at(sketch, *places):
    anchoring, spots = anchored(sketch, *places)
    return name_spots(Grid.of(anchoring.network), spots)


def test_a_point_by_a_junction_can_be_passed_from_every_side_and_one_mid_block_along_its_street(sketch):
    anchoring, spots = anchored(sketch.grid(), (410, 5), (460, 5), (500, 205), (395, 610))
    options, point = anchoring.directions(spots)
    assert np.bincount(point).tolist() == [3, 2, 1, 4]
    expected = [(400, 0), (460, 0), (500, 200), (400, 600)]
    for row, each in enumerate(point):
        assert options.place(anchoring.network, row) == pytest.approx(sketch.at(*expected[each]), abs=1e-6)


def test_a_point_is_never_on_a_motorway_nor_drawn_in_from_outside_the_map(sketch):
    anchoring, spots = anchored(
        with_motorway(sketch), (300, 30), (795, -5), (2000, 30), (-300, 400), (np.nan, 0)
    )
    assert (spots.edge >= 0).tolist() == [True, True, False, False, False]
    assert not anchoring.network.motorway[anchoring.directions(spots.take(slice(2)))[0].edge].any()


def test_two_spellings_of_a_street_make_one_name(sketch):
    sketch.way((0, 0), (200, 0), name="François Boulevard").way((200, 0), (400, 0), name="Francois boulevard")
    assert names_at(sketch, (200, 0))[0].count("Fran") == 1


def test_points_are_named_by_their_streets_and_not_by_the_motorway(sketch):
    with_motorway(sketch).way((800, 800), (800, 2000))
    assert names_at(sketch, (200, 0), (350, 0), (800, 2000)) == ["Column 1 & Row 0", "Row 0 & Column 2", ""]


def test_streets_that_do_not_meet_are_not_named_as_a_crossing(sketch):
    sketch.way((0, 0), (600, 0), name="High Street").way((0, 60), (600, 60), name="Back Lane")
    assert names_at(sketch.way((0, 0), (0, 60)), (300, 0)) == ["High Street near Back Lane"]
