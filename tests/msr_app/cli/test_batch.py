"""`--batch`."""

import csv
import io
import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from sample_data.paths import START, TIME

AT = f"{START[0]},{START[1]}"
CLEAN = f"lat,lon,time\n{AT},{TIME}\n53.21,-7.74,2025-06-21T02:00\n"


@pytest.fixture
def batch(msr, town_file, tmp_path):
    def run(content, *flags):
        (tmp_path / "cabs.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return msr("recommend", town_file, "--batch", tmp_path / "cabs.csv", "--format", "json", *flags)

    return run


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        "Cabs for tonight\n\n" + CLEAN.replace("lat,lon,time", '"Latitude", LON ,Time'),
        CLEAN.replace("\n", ',"caf\xe9\nnote",\n')
        .replace('time,"caf\xe9\nnote"', "time,note")
        .encode("cp1252"),
        CLEAN.replace("2025-06-21T02:00", "1750467600"),
        CLEAN.replace("2025-06-21T02:00", "2025/6/21 2:00"),
    ],
)
def test_a_batch_file_may_be_saved_in_any_usual_way(batch, saved):
    expected = batch(CLEAN).out
    assert [each["slot"] for each in json.loads(expected)] == ["weekday 18:00-19:00", "weekend 02:00-03:00"]
    assert batch(saved).out == expected


def test_rows_without_a_time_take_the_flag(batch):
    assert (
        json.loads(batch(f"lon,lat\n{START[1]},{START[0]}\n", "--time", TIME).out)[0]["slot"]
        == "weekday 18:00-19:00"
    )


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (CLEAN + "north,1\n", "line 4: lat 'north'"),
        (CLEAN + "53.2\n", "line 4: lon"),
        (CLEAN + f"{AT},soon\n", "line 4: The time"),
        ("a,b\n1,2\n", "no column for lat, lon"),
        ("lat,lon\n", "has no rows"),
    ],
)
def test_a_bad_batch_names_its_line(batch, content, said):
    done = batch(content)
    assert (done.status, said in done.err) == (2, True)


def test_a_row_off_the_map_keeps_its_place(batch):
    done = batch(CLEAN + "0,0,\n")
    assert [len(each["routes"]) for each in json.loads(done.out)] == [1, 1, 0]
    assert "line 4" in done.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gbk"])
def test_a_batch_keeps_its_cab_ids(batch, encoding):
    saved = f"id,Cab ID,lat,lon\n1,粤B007,{AT}\n2,,{AT}\n3,007,0,0\n".encode(encoding)
    assert [each["cab_id"] for each in json.loads(batch(saved).out)] == ["粤B007", None, "007"]


def test_a_cab_id_stays_text_in_every_output(batch, hostile, visit, tmp_path):
    saved = 'cab,lat,lon\n"{}",{}\n'.format(hostile.raw.replace('"', '""'), AT)
    text, table, gpx = (batch(saved, "--format", each).out for each in ("text", "csv", "gpx"))
    assert hostile.shown in text and "\x1b" not in text
    assert next(csv.DictReader(io.StringIO(table)))["cab_id"] == f"'{hostile.shown}"
    assert ElementTree.fromstring(gpx).findtext("{*}wpt/{*}name").startswith(hostile.shown[:40])
    batch(saved + f"other,{AT}\n", "--map", tmp_path / "map.html")
    assert hostile.shown[:40] in visit((tmp_path / "map.html").as_uri()).text_content("body")


def test_a_guess_is_printed_as_a_warning(batch):
    assert "Warning: Some text is not UTF-8" in batch(f"cab,lat,lon\nТакси 7,{AT}\n".encode("cp1251")).err


def test_a_clean_batch_loads_no_heavy_library(town_file, tmp_path):
    (tmp_path / "cabs.csv").write_text(CLEAN)
    command = [sys.executable, "-X", "importtime", "-c", "from msr_app.cli.main import main; main()"]
    done = subprocess.run(
        [*command, "recommend", town_file, "--batch", tmp_path / "cabs.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert loaded & {"numpy", "pyarrow", "pandas", "shapely"} == {"numpy"}


@pytest.mark.parametrize("command", ["recommend", "cruise"])
def test_the_reading_flags_reach_a_batch_and_nothing_else(msr, town_file, tmp_path, command):
    (tmp_path / "cabs.csv").write_bytes(f"cab,n,e,time\nТакси 7,{AT},06/07/2025 17:30\n".encode("cp1251"))
    flags = (
        "--columns",
        "lat=n,lon=e",
        "--time-format",
        "day-first",
        "--input-tz",
        "UTC",
        "--encoding",
        "cp1251",
    )
    [row] = json.loads(
        msr(command, town_file, "--batch", tmp_path / "cabs.csv", "--format", "json", *flags).out
    )
    assert (row["cab_id"], row["time"]) == ("Такси 7", "2025-07-06T18:30:00+01:00")
    assert "how to read --batch" in msr(command, town_file, "--at", AT, *flags).err
