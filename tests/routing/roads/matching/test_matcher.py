import pickle
from itertools import groupby

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routing.roads.matching.matcher import Matcher, Step
from routing.roads.matching.settings import MatchSettings
from routing.roads.matching.traversals import traversals


def match(sketch, matcher, points, step_s=60, joined=None):
    lat, lon = sketch.at(*np.reshape(points, (-1, 2)).T)
    seconds = np.cumsum(np.broadcast_to(step_s, len(lat)), dtype=float)
    return matcher.match(lat, lon, seconds, np.ones(len(lat), bool) if joined is None else joined)


def streets(network, path):
    return [name for name, _ in groupby(network.names[name] for name in network.name[path.edge])]


def driven_m(network, path):
    _, edge, share = path.between(np.array([0]), np.array([-1]))
    return share @ network.length_m[edge]


@pytest.mark.parametrize("way", [1, -1])
def test_a_noisy_drive_along_a_street_keeps_to_it_and_to_its_direction(sketch, way):
    network = sketch.grid().network()
    path = match(sketch, Matcher(network), [(50, 612), (205, 575), (420, 630), (750, 590)][::way])
    assert streets(network, path) == ["Row 3"]
    assert (way * (network.lon[network.target] - network.lon[network.source])[path.edge] > 0).all()
    assert driven_m(network, path) == pytest.approx(700, abs=2)


def test_no_path_runs_against_a_one_way_street(sketch):
    network = sketch.grid().network()
    path = match(sketch, Matcher(network), [(400, 170), (200, 330)])
    assert streets(network, path) == ["Column 2", "Row 2", "Column 1"]


@pytest.mark.parametrize("spot", [(300, 600), (400, 600)], ids=["mid-block", "at a junction"])
def test_the_jitter_of_a_standing_cab_drives_nothing(sketch, spot):
    network = sketch.grid().network()
    jitter = np.random.default_rng(0).normal(spot, 9, (200, 2))
    path = match(sketch, Matcher(network), [(50, 600), *jitter, (750, 600)], step_s=15)
    assert (path.step[1:] == Step.MATCHED).all()
    assert driven_m(network, path) == pytest.approx(700, abs=2)


def test_a_cab_that_turns_round_is_not_sent_round_the_block(sketch):
    network = sketch.grid().network()
    there_and_back = [(50, 600), (250, 600), (390, 600), (250, 600), (50, 600)]
    assert streets(network, match(sketch, Matcher(network), there_and_back)) == ["Row 3"]
    law_abiding = Matcher(network, MatchSettings(forbidden_price_m=np.inf, beam_m=1000))
    assert len(streets(network, match(sketch, law_abiding, there_and_back, step_s=120))) > 3


@pytest.mark.parametrize("via", [(200, 0), ["Short Cut"]], ids=["at a node", "along a way"])
def test_a_forbidden_turn_is_taken_only_if_the_fixes_leave_no_choice(sketch, via):
    sketch.way((-200, 0), (0, 0), name="In").way((0, 0), (200, 0), name="Short Cut")
    sketch.way((0, 0), (0, 60), (200, 60), (200, 0), name="Long Way").way((200, 0), (400, 0), name="Out")
    network, ends = sketch.network(), [(-150, 0), (350, 0)]
    assert "Short Cut" in streets(network, match(sketch, Matcher(network), ends))
    start = "In" if isinstance(via, list) else "Short Cut"
    network = sketch.restrict(start, via, "Out", restriction="no_straight_on").network()
    matcher = Matcher(network, MatchSettings(turn_price_m=0))
    assert streets(network, match(sketch, matcher, ends)) == ["In", "Long Way", "Out"]
    seen_on_it = [ends[0], (100, 0), ends[1]]
    assert streets(network, match(sketch, matcher, seen_on_it)) == ["In", "Short Cut", "Out"]


def test_a_fix_at_a_corner_stays_off_the_side_street(sketch):
    network = sketch.grid().network()
    assert streets(network, match(sketch, Matcher(network), [(100, 600), (402, 622), (700, 600)])) == [
        "Row 3"
    ]


def test_one_bad_fix_does_not_send_a_cab_round_an_alley_but_several_do(sketch):
    sketch.grid().way((400, 600), (400, 660), (280, 660), (200, 600), oneway="yes", name="Alley")
    network = sketch.network()
    matcher = Matcher(network)
    assert streets(network, match(sketch, matcher, [(50, 600), (330, 658), (750, 600)])) == ["Row 3"]
    round_it = [(50, 600), (370, 658), (330, 658), (290, 658), (750, 600)]
    assert streets(network, match(sketch, matcher, round_it)) == ["Row 3", "Alley", "Row 3"]


def test_a_service_road_is_taken_only_where_no_street_is_near(sketch):
    sketch.grid().way((200, 600), (210, 625), (390, 625), (400, 600), highway="service", name="Forecourt")
    network = sketch.way((800, 600), (1100, 600), highway="service", name="Yard").network()
    path = match(sketch, Matcher(network), [(100, 600), (300, 618), (700, 600), (1000, 600)])
    assert streets(network, path) == ["Row 3", "Yard"]


def test_a_motorway_is_told_from_the_street_under_it_by_where_the_cab_got_on(sketch):
    sketch.grid().way((-600, 0), (0, 0)).way((-600, 300), (0, 200))
    sketch.way((-600, 0), (-600, 300), (0, 605), (790, 605), (800, 800), highway="motorway", name="M1")
    network = sketch.network()
    matcher, along = Matcher(network), [(150, 601), (650, 601)]
    assert streets(network, match(sketch, matcher, [(-300, 450), *along])) == ["M1"]
    assert streets(network, match(sketch, matcher, [(0, 450), *along])) == ["Column 0", "Row 3"]


def test_each_break_has_its_reason_and_the_trace_goes_on_after_it(sketch):
    network = sketch.grid().way((0, 0), (-3000, 0), (-3000, 1000), (700, 1000), name="Far Bank").network()
    fixes = [
        ((100, 0), 60, Step.NONE),
        ((100, 3), 3600, Step.MATCHED),
        ((300, 100), 60, Step.OFF_MAP),
        ((500, 0), 60, Step.OFF_MAP),
        ((800, 300), 900, Step.TOO_LONG),
        ((700, 800), 60, Step.MATCHED),
        ((600, 1000), 60, Step.NO_PATH),
        ((200, 1000), 60, Step.MATCHED),
    ]
    points, step_s, steps = zip(*fixes, strict=True)
    path = match(sketch, Matcher(network), points, step_s)
    assert path.step.tolist() == list(steps)
    assert np.flatnonzero(path.row < 0).tolist() == [2]


def test_a_step_over_hundreds_of_edges_is_matched_whole(sketch):
    for east in range(0, 6000, 20):
        sketch.way((east, 0), (east + 20, 0), name=f"Part {east}")
    network = sketch.network()
    points, joined = [(10, 0), (50, 0), (10, 0), (5990, 0)], np.array([False, True, False, True])
    path = match(sketch, Matcher(network), points, step_s=250, joined=joined)
    assert path.step.tolist() == [Step.NONE, Step.MATCHED] * 2
    assert network.length_m[path.edge[path.row[2] :]].sum() == pytest.approx(6000, abs=45)


def test_any_trace_gives_a_connected_path_whatever_is_matched_beside_it(sketch):
    network = sketch.grid().network()
    matcher = Matcher(network)
    sent = pickle.loads(pickle.dumps(matcher))
    traces = st.lists(st.tuples(st.integers(-90, 890), st.integers(-90, 890)), min_size=1, max_size=12)

    @given(traces, traces)
    def check(other, points):
        alone = match(sketch, sent, points)
        both = match(sketch, matcher, other + points, joined=np.arange(len(other + points)) != len(other))
        assert both.step[len(other) :].tolist() == alone.step.tolist()
        assert both.edge[len(both.edge) - len(alone.edge) :].tolist() == alone.edge.tolist()
        rows = traversals(alone, network.length_m, 60.0 * np.arange(len(points)), np.zeros(len(points), bool))
        assert rows.edge.tolist() == alone.edge.tolist()
        assert (rows.enter_share <= rows.leave_share).all()
        assert (rows.enter_s <= rows.leave_s).all()
        on = np.flatnonzero(rows.joined)
        assert (network.target[rows.edge[on - 1]] == network.source[rows.edge[on]]).all()
        assert (rows.leave_s[on - 1] == rows.enter_s[on]).all()

    check()


def test_traversals_share_a_step_s_time_by_length_and_keep_standing_where_it_was(sketch):
    network = sketch.grid().network()
    path = match(sketch, Matcher(network), [(100, 0), (500, 0), (500, 0), (700, 0)])
    rows = traversals(path, network.length_m, np.array([0.0, 40, 340, 380]), np.arange(4) == 2)
    assert rows.leave_s == pytest.approx([10, 30, 340, 360, 380], abs=0.1)
    assert rows.enter_share == pytest.approx([0.5, 0, 0, 0.5, 0], abs=0.01)


def test_no_fixes_give_no_path_and_a_fix_without_a_position_is_refused(sketch):
    matcher = Matcher(sketch.grid().network())
    assert len(match(sketch, matcher, []).edge) == 0
    with pytest.raises(ValueError, match="finite"):
        match(sketch, matcher, [(0, 0), (np.nan, 0)])
