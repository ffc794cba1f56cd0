import json
from dataclasses import replace
from html import unescape
from pathlib import Path

import pandas as pd
import pytest

import msr_app
from msr_app.evaluation.report.verdict import verdict
from sample_data.paths import FLEET, TOWN

LATER = "2025-06-16"


@pytest.fixture(scope="module")
def early(town_data, tmp_path_factory):
    path = tmp_path_factory.mktemp("early") / "early.msr"
    msr_app.build(town_data, path, roads=TOWN, until="2025-06-15")
    return path


@pytest.fixture(scope="module")
def found(early, town_data):
    return msr_app.evaluate(early, town_data, since=LATER)


def test_a_sound_model_keeps_its_promise_and_beats_every_rule(found):
    best, *others = found.routes
    assert (len(found.days), found.overlapping_days, found.warnings) == (7, (), ())
    assert [each.rule for each in others] == ["nearest", "likeliest", "chance-per-metre", "kmeans"]
    assert best.promised_m == pytest.approx(best.expected_m, rel=0.1)
    assert best.interval_m[0] < best.expected_m < best.interval_m[1]
    assert all(each.promised_m > best.promised_m for each in others[:3])
    assert all(each.saving == pytest.approx(1 - best.expected_m / each.expected_m) for each in others)
    assert found.calibration.error < 1.4 * found.calibration.sampling_error
    assert found.calibration.brier_skill > 0.02
    assert found.calibration.coverage > 0.9


def test_no_win_is_claimed_where_the_judges_are_as_kind_to_the_drivers_own_habits(found):
    cruise, *others, habits = found.streets.routes
    kind = replace(found.streets, routes=(cruise, *others, replace(habits, metres=cruise.metres)))
    assert verdict(found.streets, "distance", flattered=False).startswith("The advice beats")
    assert verdict(kind, "distance", flattered=False).startswith("In distance, this data cannot tell")


def test_fixes_too_far_apart_to_follow_give_a_warning_and_no_win(early):
    result = msr_app.evaluate(early, pd.read_csv(FLEET).iloc[::6], since=LATER, until=LATER, starts=50)
    assert "too far apart to follow" in result.warnings[-1]
    assert result.verdict.startswith("This is no fair test")


def test_wrong_chances_are_caught(early, town_data, found):
    model = msr_app.load_model(early)
    wrong = replace(
        model, point_set=replace(model.point_set, probability=model.point_set.probability[:, ::-1] / 2)
    )
    result = msr_app.evaluate(wrong, town_data, since=LATER, limit="11km", starts=300)
    assert result.calibration.error > 2 * found.calibration.error
    assert result.calibration.brier_skill < 0
    assert result.routes[0].promised_m > 1.1 * result.routes[0].expected_m


def test_the_drivers_figure_is_what_they_drove(found, town_data):
    dropoffs = town_data.read("dropoffs").query(f"time >= '{LATER}T00:00+01:00'")
    assert found.drivers.empty_m == pytest.approx(dropoffs["vacant_m"].clip(upper=10_000).mean(), rel=0.1)


def test_days_that_the_model_saw_get_a_warning(msr, early, town_data):
    done = msr("evaluate", early, town_data.path, "--from", "2025-06-14", "--starts", 50, "--format", "json")
    assert "2 of these 9 days overlap" in done.err
    assert json.loads(done.out)["verdict"].startswith("This is no fair test")
    assert json.loads(done.out)["overlapping_days"] == ["2025-06-14", "2025-06-15"]


def test_text_and_page_report_all_and_say_what_they_leave_out(msr, early, town_data, tmp_path):
    flags = ["--from", LATER, "--hours", "17-19", "--days", "weekdays", "--cabs", "12", "--advised", "all"]
    text = " ".join(msr("evaluate", early, town_data.path, *flags, "--html", tmp_path / "r.html").out.split())
    page = (tmp_path / "r.html").read_text()
    for words in (
        "5 days",
        "Brier",
        "Real drivers",
        "judges' own error",
        "needs no judge",
        "offline estimate",
        "radio dispatch",
        "12 cabs, coordinated",
    ):
        assert words in text
        assert words in unescape(page)
    assert text.startswith("The advice beats the real drivers.")
    assert page.index("The advice beats the real drivers.") < page.index("<h2>")
    assert page.count("data:image/svg+xml") == 5


def test_the_page_keeps_users_text_as_text(found, tmp_path):
    replace(found, warnings=("<script>alert(1)</script>.csv",)).write_html(tmp_path / "r.html")
    assert "&lt;script&gt;alert(1)" in (tmp_path / "r.html").read_text()
    assert "<script" not in (tmp_path / "r.html").read_text()


def test_more_cabs_share_the_same_passengers(early, town_data):
    result = msr_app.evaluate(
        early, town_data, since="2025-06-19", until="2025-06-20", hours="18-19", cabs=[2, 40]
    )
    few, many = (each for each in result.fleet if each.strategy == "coordinated")
    pickups = town_data.read("pickups").query("time.dt.hour == 17 and time.dt.day in (19, 20)")
    assert 0 < few.fares < many.fares <= len(pickups)
    assert many.empty_m_per_fare > few.empty_m_per_fare
    assert few.fares < 100
    assert (few.saving, few.saving_interval) == (None, None)


def test_one_day_takes_its_intervals_from_the_cabs(early, town_data):
    result = msr_app.evaluate(early, town_data, since=LATER, until=LATER)
    low, high = result.streets.drivers.interval_m
    assert (result.resampled, result.warnings) == ("cabs", ())
    assert low < result.streets.drivers.empty_m < high


def test_one_cab_on_one_day_gives_no_intervals_and_says_so(early, town_data):
    result = msr_app.evaluate(early, town_data, since=LATER, until=LATER, holdout=0.05)
    assert (result.routes[0].interval_m, result.drivers.interval_m, result.streets.following) == (
        None,
        None,
        None,
    )
    assert "too few days" in result.warnings[0]
    assert result.verdict.startswith("In distance, this data cannot tell")


def test_held_out_cabs_are_scored_by_themselves_with_no_warning_of_overlap(town_data):
    day = {"since": LATER, "until": LATER}
    model = msr_app.build(town_data, roads=TOWN, holdout=0.3, **day)
    held, more = (msr_app.evaluate(model, town_data, holdout=share, **day) for share in (None, 0.6))
    assert (held.holdout, held.resampled, held.overlapping_days, held.warnings) == (0.3, "cabs", (), ())
    assert held.routes[0].interval_m
    unrecorded = replace(model, info=replace(model.info, settings=model.info.settings | {"holdout": None}))
    assert msr_app.evaluate(unrecorded, town_data, holdout=0.3, starts=20, **day).overlapping_days == ()
    assert (more.overlapping_days, more.starts > held.starts) == ((LATER,), True)
    assert msr_app.evaluate(model, town_data, since="2025-06-17", starts=20).holdout is None
    with pytest.raises(msr_app.MsrError, match="holds out no cab"):
        msr_app.evaluate(model, town_data, holdout=0.001)


def test_a_model_of_the_first_format_is_scored_along_the_streets_without_a_cruise(town_data):
    result = msr_app.evaluate(
        Path(__file__).parents[1] / "model/stored/v1.msr", town_data, since=LATER, starts=100
    )
    assert [each.rule for each in result.streets.routes][::4] == ["optimal", "habits"]
    assert result.streets.routes[0].metres.promised is None
    assert result.streets.routes[0].metres.by_block < result.routes[0].expected_m
    assert "`msr cruise` was not scored" in result.verdict


def test_a_cost_in_time_leads_with_seconds_and_a_wait_is_set_beside_the_real_ones(msr, early, town_data):
    flags = ["--from", LATER, "--hours", "16-20", "--starts", 100]
    text = msr("evaluate", early, town_data.path, *flags, "--cost", "wait", "--limit", "20min").out
    assert text.index("Waits at the points") < text.index("Empty seconds") < text.index("Empty metres")
    assert "cut off at 20 min" in text
    waits = msr_app.evaluate(early, town_data, since=LATER, starts=5, cost="wait").waits
    commonest = max(waits.bins, key=lambda each: each.waits)
    assert commonest.predicted == pytest.approx(commonest.observed, abs=0.1)
    assert "--cost speed" in msr("evaluate", early, town_data.path, "--cost", "speed").err


def test_what_cannot_be_scored_is_refused(early, town_data):
    with pytest.raises(msr_app.MsrError, match="no vacant driving"):
        msr_app.evaluate(early, town_data.read("pickups").dropna().drop(columns=["cab", "hail"]))
    with pytest.raises(msr_app.MsrError, match="change `since`"):
        msr_app.evaluate(early, town_data, since="2030-01-01")


def test_a_page_named_as_the_output_points_to_the_flag_for_pages(msr, tmp_path):
    done = msr("evaluate", "city.msr", "traces", "-o", tmp_path / "report.html")
    assert (done.status, "--html" in done.err, "--map" in done.err) == (2, True, False)
