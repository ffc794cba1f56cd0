import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import msr_app
from msr_app.cli.commands.points import point_lines
from msr_core.slots import SLOT_OF_WEEK_HOUR
from sample_data.paths import FLEET, START, TIME, TOWN, TRUTH

FACTS = json.loads(TRUTH.read_text())
SPOTS = FACTS["hot_spots"]


def point_at(model, place):
    return int(model.point_set.discs.containing([place["lat"]], [place["lon"]])[0])


def test_the_true_hot_spots_are_found_and_named(town):
    for spot in SPOTS:
        point = point_at(town, spot)
        assert point >= 0
        assert set(town.names[point].split(" & ")) & set(spot["name"].split(" & "))


def test_the_true_chances_are_recovered(town):
    found = town.point_set.probability[:, [point_at(town, spot) for spot in SPOTS]]
    truth, passes = (
        np.array([spot[name] for spot in SPOTS]).T[SLOT_OF_WEEK_HOUR] for name in ("chance", "passes")
    )
    assert np.average(np.abs(found - truth), weights=passes) < 0.03
    assert np.abs(np.average(found - truth, weights=passes, axis=0)).max() < 0.03


def test_cabs_on_the_motorway_over_a_hot_spot_are_not_its_passes(town):
    (spot,) = (each for each in SPOTS if each["under_motorway"])
    assert town.point_set.passes[:, point_at(town, spot)].sum() == pytest.approx(sum(spot["passes"]), rel=0.1)


def test_a_point_with_a_few_lucky_passes_is_not_listed_first(town):
    sure = replace(
        town.points(TIME)[0], name="Sure", probability=0.4, probability_low=0.35, probability_high=0.45
    )
    lucky = replace(sure, name="Lucky", probability=0.5, probability_low=0.2, probability_high=0.8)
    title, _, first, second, *_ = point_lines([lucky, sure], "weekday 18:00-19:00")
    assert "Wednesday 18:00-19:00" in title
    assert all(["Sure" in first, "35-45%" in first, "Lucky" in second])


def test_the_depot_is_no_point(town):
    assert FACTS["pickups"]["depot"] > msr_app.PlacingSettings().min_pickups
    assert point_at(town, FACTS["depot"]) == -1


def test_the_rank_is_poor_to_pass_and_good_to_wait_at(town):
    rank = FACTS["rank"]
    point = town.points(TIME)[point_at(town, rank)]
    waited_s = 600 - rank["min_wait_s"]
    assert point.probability < 0.02
    assert point.wait_probability == pytest.approx(1 - np.exp(-rank["hazard_per_s"] * waited_s), abs=0.06)


def test_a_shuffled_dataframe_gives_the_same_model_as_the_file(town):
    model = msr_app.build(pd.read_csv(FLEET).sample(frac=1, random_state=0), roads=TOWN)
    assert model.points(TIME) == town.points(TIME)
    assert model.recommend(START, TIME) == town.recommend(START, TIME)


def test_the_same_input_gives_the_same_bytes(msr, town_file, tmp_path):
    done = msr("build", FLEET, "--roads", TOWN, "-o", tmp_path / "again.msr")
    assert (tmp_path / "again.msr").read_bytes() == town_file.read_bytes()
    assert "How the input was read" in done.out
    assert [path.name for path in tmp_path.iterdir()] == ["again.msr"]


def test_the_papers_setting_uses_one_hour_and_says_what_others_fall_back_on(town_data):
    model = msr_app.build(town_data, roads=TOWN, clusterer="kmeans", points=8, hours="18-19")
    assert len(model.points()) == 8
    assert np.flatnonzero(model.point_set.passes.any(axis=1)).tolist() == [18, 42]
    night = model.recommend(START, "2025-06-18T03:00")
    assert "no data for weekday 03:00-04:00" in night.warnings[0]
    assert night.routes[0].stops[0].fallback == "other hours at the same place"


def test_days_and_drivers_can_be_chosen(town_data, town):
    model = msr_app.build(town_data, roads=TOWN, since="2025-06-10", until="2025-06-16", best_drivers=0.5)
    assert (model.info.days[0], model.info.days[-1], len(model.info.days)) == ("2025-06-10", "2025-06-16", 7)
    assert 0.2 < model.info.pickups / town.info.pickups < 0.33


def test_trip_records_give_estimated_chances_and_leave_out_dispatched_fares(msr, town_data, tmp_path):
    trips = town_data.read("pickups").dropna().drop(columns="cab")
    dispatched = np.hypot(trips["lat"] - SPOTS[0]["lat"], trips["lon"] - SPOTS[0]["lon"]) < 0.003
    model = msr_app.build(
        trips.assign(hail=np.where(dispatched, "dispatch", "street")), tmp_path / "m", roads=TOWN
    )
    assert model.info.pickups == (~dispatched).sum()
    assert point_at(model, SPOTS[0]) == -1
    assert point_at(model, SPOTS[1]) >= 0
    assert all(point.estimated for point in model.points())
    for command in (["points"], ["info"], ["recommend", "--at", f"{START[0]},{START[1]}"]):
        assert "estimated" in msr(*command, tmp_path / "m").out


def test_pickups_outside_the_map_are_reported_and_get_no_point(town):
    fixes = pd.read_csv(FLEET)
    fixes.loc[fixes["cab"] == fixes["cab"].iloc[0], "lon"] += 0.2
    model = msr_app.build(fixes, roads=TOWN)
    assert any("outside the map" in warning for warning in model.info.warnings)
    assert model.point_set.discs.lon.max() < town.network.bounds[2]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--points", 0], "from 1 to"),
        (["--radius", "1m"], "--radius"),
        (["--clusterer", "dbscan"], "density, kmeans"),
        (["--hours", "25-26"], "18-19"),
        (["--from", "2025-06-20", "--until", "2025-06-10"], "Swap"),
        (["--from", "2030-01-01"], "runs from 2025-06-09"),
        (["--until", "June"], "not a date"),
        (["--best-drivers", 25], "0.25"),
        (["--place", "Simford"], "one of them"),
    ],
)
def test_a_mistake_gets_one_message_and_leaves_no_file(msr, town_data, tmp_path, flags, said):
    done = msr("build", town_data.path, "--roads", TOWN, "-o", tmp_path / "m", *flags)
    assert (done.status, done.out, len(done.err.splitlines())) == (2, "", 1)
    assert said in done.err
    assert not list(tmp_path.iterdir())


def test_a_model_never_replaces_its_own_input(msr, tmp_path):
    traces = tmp_path / "fleet.csv.gz"
    traces.write_bytes(FLEET.read_bytes())
    done = msr("build", traces, "--roads", TOWN, "-o", traces)
    assert (done.status, traces.read_bytes() == FLEET.read_bytes()) == (2, True)


def test_the_demo_prints_a_route_and_says_that_it_is_simulated(msr):
    done = msr("demo")
    assert done.status == 0
    assert all(
        words in done.out for words in ("Simulated", "Chance of a fare", "Expected empty distance", "via")
    )


def test_cleaning_finds_exactly_the_simulated_faults(town_data):
    assert town_data.report.dropped | {"silence": town_data.report.silences} == FACTS["faults"]
    assert town_data.report.pickups == FACTS["pickups"]["total"]
