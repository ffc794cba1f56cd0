import numpy as np
import pytest

import msr_app

EVENING = "2008-06-04T18:30"
DEPOT = (37.7510, -122.3946)
AIRPORT = (37.6161, -122.3870)
LANDMARKS = {
    "Caltrain station": (37.7766, -122.3947),
    "Ferry Building": (37.7955, -122.3937),
    "Union Square": (37.7880, -122.4075),
    "Castro": (37.7609, -122.4350),
    "Wharf": (37.8080, -122.4140),
}

pytestmark = pytest.mark.xdist_group("real cities")


@pytest.fixture(scope="module")
def traces(data_dir, tmp_path_factory):
    return msr_app.ingest(
        data_dir / "cabspotting/cabspottingdata.tar.gz", tmp_path_factory.mktemp("sf") / "traces"
    )


@pytest.fixture(scope="module")
def san_francisco(traces, data_dir):
    return msr_app.build(traces, roads=data_dir / "osm/san-francisco.graphml.gz", until="2008-05-27")


def metres_to(points, place):
    return np.array(
        [np.hypot(111_200 * (each.lat - place[0]), 87_900 * (each.lon - place[1])) for each in points]
    )


def test_the_depot_is_never_a_point(san_francisco):
    points = san_francisco.points(EVENING)
    assert len(points) == 200
    assert metres_to(points, DEPOT).min() > 300


@pytest.mark.parametrize("landmark", LANDMARKS)
def test_the_evenings_best_points_are_where_a_local_would_expect(san_francisco, landmark):
    best = sorted(san_francisco.points(EVENING), key=lambda point: -point.probability)[:30]
    assert metres_to(best, LANDMARKS[landmark]).min() < 500


def test_the_airport_is_a_queue(san_francisco):
    points = san_francisco.points(EVENING)
    near = [point for point, metres in zip(points, metres_to(points, AIRPORT), strict=True) if metres < 600]
    kerb = max(near, key=lambda point: point.pickups_per_hour)
    within_two_hours = san_francisco.problem(AIRPORT, EVENING, cost="wait", wait="2h").wait.probabilities[
        kerb.id
    ]
    assert kerb.pickups_per_hour > 10
    assert kerb.probability < 0.05
    assert kerb.wait_probability < 0.3 < 0.7 < within_two_hours


@pytest.mark.parametrize("kind", ["recommend", "cruise"])
@pytest.mark.parametrize("time", ["2008-06-04T08:00", EVENING])
def test_at_the_airport_the_choices_are_the_queue_and_the_city(san_francisco, kind, time):
    advice = getattr(san_francisco, kind)(AIRPORT, time)
    choices = {each.kind: each for each in advice.choices}
    assert "best route is poor" in advice.warnings[-1]
    assert metres_to([choices["queue"]], AIRPORT) < 1000 < 10_000 < metres_to([choices["drive"]], AIRPORT)
    assert 20 * 60 < choices["drive"].expected_s < 45 * 60


def test_a_promise_on_suburban_streets_at_night_is_doubted(san_francisco):
    assert "called by radio" in san_francisco.cruise((37.745, -122.49), "2008-06-04T04:00").warnings[-1]
    assert san_francisco.cruise(LANDMARKS["Union Square"], EVENING).warnings == ()


def test_the_advice_holds_on_later_days(san_francisco, traces):
    found = msr_app.evaluate(san_francisco, traces, since="2008-05-28", starts=2000)
    best, *others = found.routes
    assert best.promised_m == pytest.approx(best.expected_m, rel=0.1)
    assert all(each.saving_interval[0] > 0.05 for each in others)


def test_porto_builds_from_trip_records_and_recommends(data_dir):
    model = msr_app.build(data_dir / "formats/porto", roads=data_dir / "osm/porto-centre.graphml.gz")
    advice = model.recommend((41.1579, -8.6291), "2013-07-01T08:30")
    assert (advice.estimated, advice.routes[0].optimal, len(advice.routes[0].stops)) == (True, True, 5)
    assert model.info.pickups == model.info.ingest["pickups"] - model.info.ingest["hails"]["dispatch"]


def test_a_map_of_another_city_is_refused(data_dir):
    with pytest.raises(msr_app.MsrError, match="map"):
        msr_app.build(data_dir / "formats/porto", roads=data_dir / "osm/sf-downtown.osm.pbf")
