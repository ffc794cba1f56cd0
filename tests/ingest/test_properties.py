"""The parsers against simple references on generated input, and the whole against spoiled files."""

import csv
import io
import json
import tempfile
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import coordinates
from ingest.parsing import geometries, values
from ingest.parsing.times import NO_TIME, WALL_CLOCK, parse_times
from ingest.parsing.timezones import to_utc
from ingest.readers.delimited import split_cells
from ingest.readers.text import cut_at_rows
from ingest.settings import ReadOptions
from msr_app.training import ingesting
from msr_core.errors import MsrError
from msr_core.projection import distance_m
from tests.ingest.simulated import as_csv, fleet

MOMENTS = st.datetimes(datetime(1991, 1, 1), datetime(2068, 1, 1)).map(lambda at: at.replace(microsecond=0))
DEGREES = st.floats(-180, 180)
CELLS = st.text('ab1 ,;"\né粤', max_size=6).map(str.strip)


def ms_of(moment):
    return round(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1000)


@given(
    st.lists(st.lists(CELLS, min_size=0, max_size=5), max_size=12),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.integers(1, 99),
)
@settings(max_examples=400)
def test_written_rows_come_back_with_their_lines_however_the_text_is_cut(rows, delimiter, end, quoting, size):
    text, expected, short = io.StringIO(), {}, set()
    for row in rows:
        line = text.getvalue().count("\n") + 1
        csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting).writerow(row)
        if any(row) and len(row) >= 3:
            expected[line] = (row[0], row[2])
        elif any(row):
            short.add(line)
    data, found, malformed = text.getvalue().encode(), {}, set()
    for line, block in cut_at_rows("f", (data[at : at + size] for at in range(0, len(data), size)), 999):
        cells = split_cells(block, line, delimiter, {0: pa.string(), 2: pa.string()}, 3)
        pairs = zip(cells.columns[0].to_pylist(), cells.columns[2].to_pylist(), strict=True)
        found |= dict(zip(cells.lines.tolist(), pairs, strict=True))
        malformed |= set(cells.malformed)
    assert (found, malformed) == (expected, short)


@given(st.lists(st.tuples(DEGREES, st.sampled_from(["{!r}", " {!r} ", "{:.17E}", "{:+}"]), st.booleans())))
def test_numbers_come_back_exactly(cases):
    cells = [form.format(number).replace(".", "," if comma else ".") for number, form, comma in cases]
    parsed, unreadable = values.numbers(pa.array([*cells, "n/a", "1.2.3"]))
    assert list(parsed[:-2]) == [number for number, _, _ in cases]
    assert list(unreadable) == [False] * (len(cases) + 1) + [True]


@given(st.lists(st.lists(st.tuples(DEGREES, DEGREES), max_size=4), min_size=1))
def test_polylines_come_back_exactly(lines):
    x, y, counts, unreadable = geometries.polylines(pa.array([json.dumps(line) for line in lines]))
    assert list(zip(x, y, strict=True)) == [point for line in lines for point in line]
    assert (list(counts), unreadable.any()) == ([len(line) for line in lines], False)


@given(
    st.lists(MOMENTS, min_size=1, max_size=8),
    st.sampled_from(
        [
            ("%Y-%m-%d %H:%M:%S", None),
            ("%Y%m%d%H%M%S", None),
            ("%d.%m.%y %H.%M.%S", None),
            ("%b %d %Y %I:%M:%S%p", None),
            ("%d/%m/%Y %H:%M:%S", "day-first"),
            ("%m-%d-%Y %I:%M:%S %p", "month-first"),
            ("%S %M %H %j %Y", "%S %M %H %j %Y"),
        ]
    ),
)
def test_clock_times_come_back(moments, form):
    times = parse_times(pa.array([moment.strftime(form[0]) for moment in moments]), form[1])
    assert list(times.ms) == list(map(ms_of, moments))
    assert (times.flags & WALL_CLOCK).all()


@given(st.lists(st.tuples(MOMENTS, st.integers(-48, 56), st.integers(0, 4)), min_size=1, max_size=8))
def test_offsets_and_epochs_come_back_in_any_mix(cases):
    moments = [at.replace(tzinfo=timezone(timedelta(minutes=15 * quarters))) for at, quarters, _ in cases]
    cells = [
        [
            at.isoformat(),
            f"{at:%d %b %Y %T %z}",
            f"{at.astimezone(UTC):%FT%TZ}",
            ms_of(at),
            ms_of(at) // 1000,
        ][form]
        for at, (*_, form) in zip(moments, cases, strict=True)
    ]
    times = parse_times(pa.array(map(str, cells), pa.string()))
    assert (list(times.ms), times.flags.any()) == (list(map(ms_of, moments)), False)


@given(st.lists(st.text("0123456789-/:. ,+TZeE[]()apmjun٣ſ", max_size=24) | st.text(max_size=8), min_size=1))
@settings(max_examples=40)
def test_any_cell_is_judged_alone_and_raises_nothing(cells):
    column = pa.array(cells, pa.string())
    for parse in (
        lambda c: parse_times(c).ms,
        lambda c: values.numbers(c)[0],
        lambda c: geometries.points(c)[0],
    ):
        np.testing.assert_array_equal(parse(column), [parse(pa.array([cell]))[0] for cell in cells])
    assert len(geometries.polylines(column)[2]) == len(cells)


@pytest.mark.parametrize(
    "cell", ["2008-02-30 10:00", "2008-06-04 25:00", "31/31/2008 10:00", "2008-06-04", "18:30"]
)
def test_what_is_no_moment_is_not_made_one(cell):
    assert parse_times(pa.array(["2008-06-04 10:00", cell])).ms[1] == NO_TIME


@pytest.mark.parametrize(
    "zone", ["Europe/Lisbon", "America/Sao_Paulo", "America/Havana", "Australia/Lord_Howe"]
)
def test_every_moment_of_a_year_is_one_of_the_two_readings_of_its_clock(zone):
    moments = pd.date_range("2015-01-01", "2016-01-01", freq="7min", tz="UTC", unit="ms")
    wall = moments.tz_convert(ZoneInfo(zone)).tz_localize(None)
    early, late = to_utc(wall.asi8, zone)
    assert ((early == moments.asi8) | (late == moments.asi8)).all()
    assert list(early != late) == list(wall.tz_localize(ZoneInfo(zone), ambiguous="NaT").isna())


@pytest.mark.parametrize(
    ("crs", "written"), [("GCJ-02", (39.916404, 116.410244)), ("BD-09", (39.922700, 116.416627))]
)
def test_chinese_systems_lead_back_to_a_known_place(crs, written):
    lat, lon = coordinates.to_wgs84(*np.array([written]).T, crs)
    assert distance_m(39.915, 116.404, lat, lon) < 1


EDITS = st.tuples(
    st.floats(0, 1),
    st.integers(0, 30),
    st.sampled_from([b"", b'"', b",", b"\n", b"\r", b"\0", b"\xff", b" ", b";", b"e999", b"-", b"9" * 30]),
)


@given(st.lists(EDITS, max_size=6), st.sampled_from(", "), st.booleans())
@settings(max_examples=150)
def test_a_spoiled_file_is_refused_clearly_or_every_row_is_accounted_for(edits, delimiter, header):
    data = as_csv(fleet(2, 20), sep=delimiter, header=header).encode()
    for place, length, insert in edits:
        at = int(place * len(data))
        data = data[:at] + insert + data[at + length :]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "fleet.csv")).write_bytes(data)
        try:
            dataset = ingesting.ingest(path, Path(folder, "out"), reading=ReadOptions(max_bad_share=1))
        except MsrError:
            assert edits
            return
        report, fixes = dataset.report, pd.concat([dataset.read("vacant"), dataset.read("occupied")])
        assert report.rows == report.kept + len(dataset.dropped_rows())
        assert report.kept == len(fixes.drop_duplicates(["cab", "time"]))
        assert abs(report.rows - 40) <= 2 * len(edits)
