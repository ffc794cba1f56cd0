import json
import os
import re
import subprocess
import sys
import unicodedata
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from msr_app.cli.main import COMMANDS

ASK = ("--at", "53.2066,-7.756", "--time", "2025-06-18T18:30")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_examples(msr, command):
    assert f"msr {command}" in msr(command, "--help").out.partition("Examples:")[2]


def test_the_version_is_printed(msr):
    assert msr("--version").out.startswith("msr 0.")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_no_python_types(msr, command):
    shown = msr(command, "--help").out
    assert "Options:" in shown
    assert not re.findall(
        r"<\S+>|[<>]=|\{\S+\}|\w\[|\b(?:str|int|float|bool|None|Path|INTEGER|FLOAT)\b", shown
    )


def test_a_time_may_be_a_weekday_and_a_bare_date_says_that_it_is_midnight(msr, town_file):
    asked = msr("cruise", town_file, *ASK[:3], "Fri 23:00", "--format", "json")
    assert f"{datetime.fromisoformat(json.loads(asked.out)['time']):%a %H:%M}" == "Fri 23:00"
    assert "midnight" not in asked.err
    assert "means midnight" in msr("points", town_file, "--time", "2025-06-18").err


@pytest.mark.parametrize("command", ["recommend", "cruise"])
def test_chinese_street_names_keep_the_columns_aligned(msr, town, tmp_path, command):
    def chinese(names):
        return tuple(name and "深南东路辅道"[: at % 6 + 1] for at, name in enumerate(names))

    network = replace(town.network, names=chinese(town.network.names))
    replace(town, network=network, names=chinese(town.names)).save(tmp_path / "town.msr")
    lines = msr(command, tmp_path / "town.msr", *ASK).out.splitlines()
    table = [line for line in lines if re.match(r" *\d+\. | +Drive", line)]
    assert len({len(line) for line in table}) > 2
    assert len({len(line) + sum(unicodedata.east_asian_width(c) == "W" for c in line) for line in table}) == 1


def run(arguments, stdout, **how):
    command = [sys.executable, "-m", "msr_app", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, check=False, **how)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize("kind", ["--help", "--format=text", "--format=json", "--format=gpx"])
def test_a_full_disk_gives_one_message(town_file, kind):
    with Path("/dev/full").open("w") as full:
        done = run(["recommend", town_file, *ASK, kind], full)
    assert done.returncode == 1
    assert re.fullmatch(r"Error: Cannot write the output: No space left.*\n", done.stderr)


def test_unbuffered_output_that_is_cut_short_is_an_error_too(town_file, tmp_path):
    resource = pytest.importorskip("resource")
    with (tmp_path / "points.txt").open("w") as file:
        done = run(
            ["points", town_file, *ASK[2:]],
            file,
            env=os.environ | {"PYTHONUNBUFFERED": "1", "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        )
    assert (done.returncode, done.stderr[:30]) == (1, "Error: Cannot write the output")
