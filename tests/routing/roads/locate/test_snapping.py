import numpy as np
import pytest
import shapely

from routing.roads.errors import RoadsError
from routing.roads.locate.anchoring import anchor
from routing.roads.locate.naming import name_nodes
from routing.roads.locate.snapping import Snapper
from routing.roads.paths.trees import toward


def street_at(sketch, east, north):
    network = sketch.network()
    return network.names[network.name[Snapper(network).require(*sketch.at(east, north)).edge[0]]]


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


def test_a_cab_over_a_tunnel_is_in_the_street(sketch):
    sketch.grid().way((0, 0), (10, 10), (790, 10), (800, 0), tunnel="yes", name="Tunnel")
    assert street_at(sketch, 300, 10) == "Row 0"


def test_far_and_impossible_locations_have_no_edge(sketch):
    snapper = Snapper(sketch.grid().network())
    snaps = snapper.snap([45, 46, np.nan, np.inf, 1e300, -90], [-70, -70, -70, 0, 0, 180])
    assert (snaps.edge >= 0).tolist() == [True] + [False] * 5
    assert np.isnan(snaps.lat[1:]).all()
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


def test_a_point_by_a_junction_takes_its_node_and_one_mid_block_gets_a_new_one(sketch):
    before = sketch.grid(5).network()
    east, north = np.array([(410, 5), (460, 5), (540, -5), (540, -5), (500, 205)]).T
    network, nodes = anchor(before, *sketch.at(east, north))
    spots = [(400, 0), (460, 0), (540, 0), (540, 0), (500, 200)]
    assert nodes.tolist() == [sketch.node(network, *spot) for spot in spots]
    assert network.node_count == before.node_count + 3
    assert toward(network, nodes, network.length_m).matrix()[2, :4] == pytest.approx([140, 80, 0, 0], abs=0.1)
    two_way = np.flatnonzero(network.twin >= 0)
    assert np.array_equal(network.source[network.twin[two_way]], network.target[two_way])
    old = np.arange(before.node_count)
    for weight in ("length_m", "free_flow_s"):
        split, whole = (toward(each, old, getattr(each, weight)).matrix() for each in (network, before))
        assert split == pytest.approx(whole)


def test_a_point_is_never_on_a_motorway_nor_drawn_in_from_outside_the_map(sketch):
    east, north = np.array([(300, 30), (2000, 30), (-300, 400), (np.nan, 0)]).T
    network, nodes = anchor(with_motorway(sketch).network(), *sketch.at(east, north))
    assert nodes.tolist() == [sketch.node(network, 300, 0), -1, -1, -1]


def test_two_spellings_of_a_street_make_one_name(sketch):
    sketch.way((0, 0), (200, 0), name="François Boulevard").way((200, 0), (400, 0), name="Francois boulevard")
    network, nodes = anchor(sketch.network(), *sketch.at(200, 0))
    assert name_nodes(network, nodes)[0].count("Fran") == 1


def test_points_are_named_by_their_streets_and_not_by_the_motorway(sketch):
    with_motorway(sketch).way((800, 800), (800, 2000))
    east, north = np.array([(200, 0), (350, 0), (800, 2000), (9000, 0)]).T
    network, nodes = anchor(sketch.network(), *sketch.at(east, north))
    assert name_nodes(network, nodes) == ["Column 1 & Row 0", "Row 0 & Column 2", "", ""]


def test_streets_that_do_not_meet_are_not_named_as_a_crossing(sketch):
    sketch.way((0, 0), (600, 0), name="High Street").way((0, 60), (600, 60), name="Back Lane")
    network, nodes = anchor(sketch.way((0, 0), (0, 60)).network(), *sketch.at(300, 0))
    assert name_nodes(network, nodes) == ["High Street near Back Lane"]
