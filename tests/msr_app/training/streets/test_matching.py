"""The matched driving of the simulated town, against the paths that its cabs really took."""

from dataclasses import replace
from datetime import date
from functools import cache, reduce
from operator import add

import numpy as np
import pandas as pd
import pytest

import msr_app
from msr_app.model.settings import BuildSettings
from msr_app.training.selection import Selection
from msr_app.training.streets.driving import summarise_driving
from msr_app.training.streets.match_report import MatchReport
from msr_app.training.streets.matching import match_partition
from msr_core.projection import distance_m
from routing.roads.io.reading import read_roads
from routing.roads.matching.matcher import Matcher
from sample_data import demand
from sample_data.clock import BEGINNING
from sample_data.dice import Dice
from sample_data.paths import TOWN
from sample_data.simulation import write_fleet
from sample_data.street_hails import simulate_street_hails
from sample_data.town import UNDER_MOTORWAY, lay_out


@pytest.fixture(scope="module")
def matcher():
    return Matcher(read_roads(TOWN))


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    @cache
    def run(interval_s=60, partition_fixes=500_000):
        truth, folder = simulate_street_hails(3, 2, interval_s), tmp_path_factory.mktemp("streets")
        write_fleet(folder / "fleet.csv.gz", truth.fixes)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("ingest.pipeline.PARTITION_FIXES", partition_fixes)
            dataset = msr_app.ingest(folder / "fleet.csv.gz", folder / "ingested")
        return truth, Selection(dataset, dataset.tz)

    return run


def selection_of(fixes, folder, **reading):
    dataset = msr_app.ingest(fixes, folder / "ingested", reading=msr_app.ReadOptions(**reading))
    return Selection(dataset, dataset.tz)


def metres(network, driving):
    return (driving.leave_share - driving.enter_share) * network.length_m[driving.edge]


def edges_by_link(network, blocks):
    """A block's edge is the one whose line passes through its two corners, in order."""
    pieces = [(edge, line) for edge in range(network.edge_count) for line in [network.line(edge)]]
    edges = np.concatenate([[edge] * (len(line) - 1) for edge, line in pieces])
    ends = np.concatenate([np.hstack([line[:-1], line[1:]]) for _, line in pieces])
    return {
        link: edges[
            abs(ends - [block.start.lat, block.start.lon, block.end.lat, block.end.lon]).sum(1).argmin()
        ]
        for link, block in blocks.items()
    }


@pytest.mark.parametrize(("interval_s", "least"), [(15, 0.98), (60, 0.95), (120, 0.8)])
def test_most_of_the_length_is_matched_to_the_right_edge_at_the_right_time(
    matcher, simulated, interval_s, least
):
    truth, selection = simulated(interval_s)
    network, driving = matcher.network, match_partition(selection, 0, matcher, fare_share=1)
    edge_of, right_m, true_m = edges_by_link(network, truth.blocks), 0, 0
    for cab, legs in truth.paths.items():
        own = driving.cab == driving.cabs.index(cab)
        enter_s, leave_s = (
            moment[own] - BEGINNING.timestamp() for moment in (driving.enter_s, driving.leave_s)
        )
        for leg in legs:
            block = truth.blocks[leg.link[:2]]
            length_m = (leg.to_share - leg.from_share) * block.start.distance_m(block.end)
            meanwhile = driving.edge[own][(enter_s < leg.to_s) & (leave_s > leg.from_s)]
            true_m, right_m = true_m + length_m, right_m + length_m * (edge_of[leg.link[:2]] in meanwhile)
    assert true_m > 1e6
    assert right_m / max(true_m, metres(network, driving).sum()) > least


def test_each_spell_runs_from_its_drop_off_to_its_pick_up(matcher, simulated):
    _, selection = simulated()
    driving, network = match_partition(selection, 0, matcher), matcher.network
    for table, rows, moment, share in [
        ("pickups", driving.pickup, driving.leave_s, driving.leave_share),
        ("dropoffs", driving.dropoff, driving.enter_s, driving.enter_share),
    ]:
        events, edge = selection.dataset.read(table), driving.edge[rows]
        assert moment[rows].tolist() == [time.timestamp() for time in events["time"]]
        start, end = network.source[edge], network.target[edge]
        spot = [axis[start] + share[rows] * (axis[end] - axis[start]) for axis in (network.lat, network.lon)]
        assert np.quantile(distance_m(*spot, events["lat"].to_numpy(), events["lon"].to_numpy()), 0.95) < 20
        assert not driving.occupied[rows].any()
    after = np.flatnonzero(driving.pickup) + 1
    assert (driving.occupied & driving.joined)[after].all()
    vacant = selection.dataset.read("vacant")
    assert driving.spell[driving.hailed].tolist() == vacant["spell"][vacant["pickup"]].tolist()
    assert driving.report.matched_m == driving.report.driven_m > 0
    assert driving.report.warnings() == []


def test_only_the_selected_spells_and_the_ends_of_their_fares_are_matched(matcher, simulated):
    _, selection = simulated()
    whole = match_partition(selection, 0, matcher, fare_share=1)
    part = match_partition(
        replace(selection, cabs=frozenset({"sim02"}), first_day=date(2025, 6, 10)), 0, matcher
    )
    assert {part.cabs[cab] for cab in part.cab} == {"sim02"}
    expected = whole.pickup & (whole.cab == whole.cabs.index("sim02")) & (whole.clock_hour // 24 == 20249)
    assert part.edge[part.pickup & part.selected].tolist() == whole.edge[expected].tolist()
    assert len(part.segments.seconds) == 0 < part.occupied.sum() < len(part) < len(whole) / 4


def test_speeds_are_those_of_the_simulation_however_the_cabs_are_partitioned(matcher, simulated):
    summaries = [
        reduce(
            add,
            (
                summarise_driving(selection, partition, matcher, BuildSettings(), len)
                for partition in range(selection.dataset.partitions)
            ),
        )
        for _, selection in (simulated(), simulated(partition_fixes=2000))
    ]
    assert [len(summary.segments) for summary in summaries] == [1, 3]
    assert len({(summary.counts, summary.report) for summary in summaries}) == 1
    one, many = (summary.speeds(matcher) for summary in summaries)
    assert np.array_equal(one.factor, many.factor)
    assert np.array_equal(one.usual_s, many.usual_s)
    streets = ~matcher.network.motorway
    for hour in (8, 13, 18):
        share = matcher.network.free_flow_s[streets].sum() / one.seconds_at(hour)[streets].sum()
        assert share == pytest.approx(demand.SPEED_SHARE[hour], rel=0.03)


def test_a_build_on_a_cluster_matches_just_as_one_on_threads(simulated, tmp_path):
    distributed = pytest.importorskip("distributed")
    dataset = simulated(partition_fixes=2000)[1].dataset
    local = {"host": "127.0.0.1", "protocol": "tcp", "processes": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, local_directory=tmp_path, **local) as cluster:
        for name, scheduler in (("threads", None), ("cluster", cluster.scheduler_address)):
            model = msr_app.build(dataset, tmp_path / name, roads=TOWN, points=3, scheduler=scheduler)
    assert model.info.matching["matched_m"] > 0
    assert (tmp_path / "cluster").read_bytes() == (tmp_path / "threads").read_bytes()


def drive(places, occupied):
    times = pd.date_range("2025-06-09 12:00", periods=len(places), freq="60s", tz="UTC")
    lat, lon = zip(*((place.lat, place.lon) for place in places), strict=True)
    return pd.DataFrame({"cab": "a", "time": times, "lat": lat, "lon": lon, "occupied": occupied})


def test_steps_on_the_motorway_are_flagged_and_those_under_it_are_not(matcher, tmp_path):
    town = lay_out(Dice("town"))
    over = [town.place(UNDER_MOTORWAY).moved(east, 0.22 * east + 8) for east in (-1700, -600, 600, 1700)]
    under = [town.place((column, 10)) for column in (16, 14, 12, 10, 8, 6, 4, 2, 0)]
    fixes = drive([*over, town.place((16, 12)), *under], [0] * 11 + [1] * 3)
    driving = match_partition(selection_of(fixes, tmp_path, occupied=["1"]), 0, matcher)
    assert driving.on_motorway.tolist() == [False] + [True] * 4 + [False] * 7


def test_driving_off_the_map_is_counted_and_warned_of(matcher, tmp_path):
    corner = lay_out(Dice("town")).place((0, 6))
    fixes = drive([corner.moved(east, 0) for east in range(800, -2000, -400)], [0] * 4 + [1] * 3)
    driving = match_partition(selection_of(fixes, tmp_path, occupied=["1"]), 0, matcher)
    report = driving.report
    assert (report.matched_m, report.off_map_m) == pytest.approx((800, 800), rel=0.01)
    assert report.pickups == report.pickups_off_map == 1
    assert not driving.pickup.any()
    (warning,) = report.warnings()
    assert warning.startswith("50% of the vacant driving lies off the map")


def test_the_polylines_of_trip_records_give_segments_and_no_vacant_driving(matcher, tmp_path):
    town = lay_out(Dice("town"))
    line = str([[place.lon, place.lat] for place in (town.place((column, 6)) for column in range(9))])
    trips = pd.DataFrame({"TAXI_ID": 1, "TIMESTAMP": 1_749_470_400 + 900 * np.arange(5), "POLYLINE": line})
    driving = match_partition(selection_of(trips.assign(CALL_TYPE="C"), tmp_path), 0, matcher, fare_share=1)
    assert driving.occupied.all()
    assert metres(matcher.network, driving).sum() == pytest.approx(5 * 2000, rel=0.02)
    assert driving.segments.seconds.sum() > 5 * 80
    assert driving.report == MatchReport()
