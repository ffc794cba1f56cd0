import json
import os
import subprocess
import sys

import pytest

from sample_data.paths import START, TIME

ASK = ("--at", f"{START[0]},{START[1]}", "--time", TIME)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("a.txt", "text"), ("a.json", "json"), ("a.GPX", "gpx"), ("a.csv", "csv"), ("a.geojson", "geojson")],
)
def test_a_file_gets_what_stdout_would_in_the_format_of_its_suffix(msr, town_file, tmp_path, name, kind):
    assert msr("recommend", town_file, *ASK, "-o", tmp_path / name).out == ""
    assert (tmp_path / name).read_text("utf-8") == msr("recommend", town_file, *ASK, "--format", kind).out
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_format_overrides_the_suffix(msr, town_file, tmp_path):
    msr("points", town_file, "--format", "geojson", "-o", tmp_path / "points.json")
    assert json.loads((tmp_path / "points.json").read_bytes())["type"] == "FeatureCollection"


def test_a_map_leaves_stdout_as_it_was(msr, town_file, tmp_path):
    plain = ("recommend", town_file, *ASK, "--format", "json")
    assert msr(*plain, "--map", tmp_path / "map.html").out == msr(*plain).out
    assert (tmp_path / "map.html").read_text("utf-8").startswith("<!doctype html>")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-o", "route.kml"], "names no format"),
        (["-o", "route.html"], "--map"),
        (["-o", "missing/route.gpx"], "does not exist"),
        (["--map", "."], "is a folder"),
        (["--map", "a.json", "-o", "a.json"], "named twice"),
        (["--map", "a.html", "--address", "Market Road"], "exactly one"),
        (["--map", "a.html", "-o", "a.gpx", "--stops", "0"], "--stops"),
    ],
)
def test_a_mistake_writes_nothing(msr, town_file, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    done = msr("recommend", town_file, *ASK, *options)
    assert (done.status, cause in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_the_batch_file_is_never_replaced(msr, town_file, tmp_path):
    batch = tmp_path / "cabs.csv"
    batch.write_text(content := f"lat,lon\n{ASK[1]}\n")
    assert msr("recommend", town_file, "--batch", batch, "-o", batch).status == 2
    assert batch.read_text() == content


def test_a_pipe_is_never_replaced(msr, town_file, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe.json")
    assert (msr("points", town_file, "-o", pipe).status, pipe.is_fifo()) == (2, True)


def test_a_plain_recommendation_loads_no_drawing_or_serving_library(town_file):
    command = [sys.executable, "-X", "importtime", "-m", "msr_app", "recommend", town_file, *ASK]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    loaded = {line.rpartition("|")[2].strip() for line in lines}
    assert "numpy" in loaded
    assert not loaded & {"shapely", "jinja2", "geopy", "fastapi", "numba", "xml.etree"}


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("msr re", ["recommend"]),
        ("msr recommend m --add", ["--address"]),
        ("msr recommend m --format g", ["geojson", "gpx"]),
        ("msr recommend m --cost ", ["distance", "time", "wait"]),
        ("msr serve m --strategy r", ["round-robin"]),
    ],
)
def test_the_shell_completes_commands_options_and_values(typed, offered):
    asked = {"_MSR_COMPLETE": "complete_bash", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    done = subprocess.run(
        [sys.executable, "-m", "msr_app"], env=os.environ | asked, capture_output=True, text=True
    )
    assert done.stdout.split() == offered
