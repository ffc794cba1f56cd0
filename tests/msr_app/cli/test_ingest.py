"""`msr ingest` and the reading flags."""

import json
import re
import signal
from functools import partial

import pytest

from tests.ingest.simulated import SHENZHEN, as_csv, boardings, clock, fleet, trips

FIXES = fleet()


@pytest.fixture
def run(msr, tmp_path):
    def ingest(text, *flags):
        (tmp_path / "fleet.csv").write_bytes(text.encode() if isinstance(text, str) else text)
        return msr("ingest", tmp_path / "fleet.csv", "-o", tmp_path / "out", *flags)

    return ingest


def test_json_has_the_counts_and_warnings_stay_on_stderr(run):
    outcome = run(as_csv(FIXES) + "101,never,37.7,-122.4,0\n", "--format", "json")
    report = json.loads(outcome.out)
    assert {key: report[key] for key in ("rows", "cabs", "pickups", "dropped", "kind", "tz")} == {
        "rows": 181,
        "cabs": 3,
        "pickups": len(boardings(FIXES)),
        "dropped": {"unreadable_time": 1},
        "kind": "traces",
        "tz": "America/Los_Angeles",
    }
    assert (outcome.status, outcome.err.startswith("Warning: 1 of 181 rows")) == (0, True)


def test_text_tells_how_the_input_was_read_and_what_became_of_it(run):
    words = " ".join(run(as_csv(FIXES) + "101,never,37.7,-122.4,0\n").out.split())
    for expected in (
        "Columns: cab=cab, time=time, lat=lat, lon=lon, status=occupied",
        "'0' is vacant (104), '1' is occupied (76)",
        "2008-06-14 10:00 to 2008-06-14 10:59 (America/Los_Angeles)",
        "Rows read 181 kept 180 dropped: unreadable time 1 Cabs 3 Pick-ups 14",
        "fleet.csv, line 182: unreadable time 'never'",
    ):
        assert expected in words


def test_trip_records_are_said_to_give_estimates(run):
    assert "estimated" in run(as_csv(trips(FIXES))).out


def test_every_flag_reaches_the_reader(run):
    fixes = fleet(at=SHENZHEN)
    table = fixes.assign(
        cab="Такси" + fixes.cab,
        time=clock(fixes.time, "UTC", "%Hh%M.%S"),
        occupied=fixes.occupied * 16 + 1,
        **{axis: (fixes[axis] * 1e5).round() for axis in ("lat", "lon")},
    )
    text = table.to_csv(sep="\t", index=False, header=["a", "b b", "c", "d", "e"]).encode("cp1251")
    outcome = run(
        text,
        *("--columns", "cab=a, time=b b", "--columns", "lat=3,lon=4,status=5"),
        *("--occupied", "17,18", "--vacant", "1", "--time-format", "%Hh%M.%S", "--date", "2008-06-14"),
        *("--input-tz", "UTC", "--tz", "Asia/Hong_Kong", "--crs", "gcj02", "--coordinate-scale", "1e5"),
        *("--encoding", "cp1251", "--delimiter", "tab", "--clean", "max-gap-s=600", "--format", "json"),
    )
    report = json.loads(outcome.out)
    assert (report["pickups"], report["tz"], outcome.err) == (len(boardings(fixes)), "Asia/Hong_Kong", "")
    assert report["period"][0] == "2008-06-14T17:00:00+00:00"
    assert "GCJ-02" in str(report["reading"])


def test_a_threshold_changes_the_cleaning(run):
    report = json.loads(run(as_csv(FIXES), "--clean", "flicker_fare_s=300", "--format", "json").out)
    assert 0 < report["pickups"] < len(boardings(FIXES))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--columns", "lat"), "pairs such as cab=plate"),
        (("--columns", "speed=3"), "no role 'speed'"),
        (("--date", "22/10/2013"), "Write it as 2013-10-22"),
        (("--tz", "Mars"), "not a time zone"),
        (("--clean", "gap=3"), "no threshold 'gap'"),
        (("--clean", "spike_fixes=1.5"), "a whole number"),
        (("--clean", "max_gap_s=-1"), "from 0 up"),
        (("--occupied", "17"), "No pick-ups are left"),
    ],
)
def test_a_mistake_gets_one_message_status_2_and_no_output(run, tmp_path, flags, cause):
    outcome = run(as_csv(FIXES), *flags)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["fleet.csv"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_terminated_run_or_a_closed_terminal_clears_its_draft_away(
    run, tmp_path, monkeypatch, request, number
):
    request.addfinalizer(partial(signal.signal, number, signal.signal(number, signal.SIG_DFL)))
    monkeypatch.setattr("ingest.pipeline.write_manifest", lambda *_: signal.raise_signal(number))
    assert run(as_csv(FIXES)).status == 128 + number
    assert [path.name for path in tmp_path.iterdir()] == ["fleet.csv"]


def test_under_nohup_a_closed_terminal_does_not_stop_the_run(run, monkeypatch, request):
    request.addfinalizer(partial(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_IGN)))
    monkeypatch.setattr("ingest.pipeline.zone_at", lambda *_: signal.raise_signal(signal.SIGHUP) or "UTC")
    assert run(as_csv(FIXES)).status == 0


def test_a_cabs_name_cannot_drive_the_terminal(run):
    stuck = fleet(1, 240).assign(cab="\x1b[2Jcab", occupied=0)
    outcome = run(as_csv(FIXES) + as_csv(stuck, header=False))
    assert "stuck flag: \\x1b[2Jcab" in outcome.out
    assert "\x1b" not in outcome.out + outcome.err


def test_a_faulty_device_is_listed_with_its_share_and_its_days(run):
    stuck = fleet(1, 1200, start="2008-06-15 05:00Z").assign(occupied=0)
    assert re.search(
        r"stuck flag: 101 lost 1,2\d\d of 1,260 rows, on 2008-06-14, 2008-06-15\n",
        run(as_csv(FIXES) + as_csv(stuck, header=False)).out,
    )


def test_a_skipped_file_comes_with_its_reason(msr, tmp_path):
    (tmp_path / "fleet.csv").write_text(as_csv(FIXES))
    (tmp_path / "empty.csv").touch()
    assert "empty.csv has no rows" in msr("ingest", tmp_path, "-o", tmp_path / "out").out


def test_the_flags_that_say_what_rows_and_clocks_are_reach_the_reader(run):
    table = trips(FIXES).drop(columns="dropoff_time").assign(duration=5)
    outcome = run(
        as_csv(table), "--kind", "trips", "--local-clock", "--duration-unit", "min", "--format", "json"
    )
    assert (json.loads(outcome.out)["period"][0][:13], outcome.err) == ("2008-06-15T00", "")
