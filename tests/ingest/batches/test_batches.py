"""A batch is read as taxi data is, and the short cut for plain files gives what the full reader gives."""

import io
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

from ingest.batches.plain import read_plain
from ingest.batches.tables import read_locations
from ingest.settings import ReadOptions
from tests.ingest.checks import refused

ZONE = ZoneInfo("Europe/Dublin")
EVENING = datetime(2025, 6, 18, 18, 30, tzinfo=ZONE)
TABLE = pd.DataFrame({"cab": ["007"], "lat": 53.2, "lon": -7.77, "time": EVENING.replace(tzinfo=None)})


@pytest.fixture
def read(write):
    return lambda content, **options: read_locations(
        write(content), ZONE, ReadOptions(**options), date(2025, 6, 18)
    )


def workbook(**sheets):
    with pd.ExcelWriter(file := io.BytesIO()) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n53.2,-7.77\n0,0",
        "\ufeffid;Cab ID;Latitude;Longitude;gps_time\r\n1;Ｔ 7.0;53,2;-7,77;2025-06-18 "
        "18:30\r\n\r\n2;;53;-7;\r\n",
        'plate,lng,lat,timestamp,heading,note\n"a,b",-7.77,53.2,1750267800,360,\nNA,-7,53,2025-10-26T01:30:00.25,,x\n',
        "deviceId\tfixTime\tlatitude\tlongitude\tcourse\n7\t2025-06-18T20:30:00+03:00\t53.2\t-7.77\t12.5\n",
    ],
)
def test_the_short_cut_gives_what_the_full_reader_gives(read, write, text):
    assert read_plain(write(text), ZONE) == read(text)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,time_utc\n53.2,-7.77,2025-06-18 17:30\n",
        "lat,lon,time,tz\n53.2,-7.77,2025-06-18 17:30,UTC\n",
        "lat,lon,time\n53.2,-7.77,202506181830\n",
        "lat,lon,time\n53.2,-7.77,6/18/2025 18:30\n",
        "lat,lon,time\n53.2,-7.77,18.06.2025 18:30\n",
        "lat,lon,date,time\n53.2,-7.77,18/06/2025,6:30 PM\n",
        "lat,lon,time\n53.2,-7.77,45826.7708333\n",
        "pickup_latitude,pickup_longitude,pickup_datetime\n53°12'N,7°46.2'W,1750267800000\n",
        'geometry,time\nPOINT (-7.77 53.2),"Jun 18, 2025 6:30 PM"\n',
        '{"lat": 53.2, "lon": -7.77, "time": "2025-06-18T17:30Z"}\n',
        TABLE.to_parquet(),
        workbook(cabs=TABLE),
    ],
    ids=lambda text: text[:30] if isinstance(text, str) else "binary",
)
def test_any_other_form_is_left_to_the_full_reader_which_reads_it(read, write, text):
    batch = read(text)
    assert (batch.locations, batch.times, batch.warnings) == ([pytest.approx((53.2, -7.77))], [EVENING], [])
    assert read_plain(write(text), ZONE) is None


@pytest.mark.parametrize(
    ("text", "time", "warning"),
    [
        ("lat,lon,time\n53.2,-7.77,6:30 PM\n", EVENING, "taken as on 2025-06-18"),
        ("lat,lon,time\n53.2,-7.77,2025-06-18\n", EVENING.replace(hour=0, minute=0), "means midnight"),
        ("lat,lon,when\n53.2,-7.77,2025-06-18 18:30\n", EVENING, "--columns time=when"),
        ("lat,lon,a,b\n53.2,-7.77,2025-06-18 18:30,2025-06-18 19:30\n", None, "Column a was passed over"),
        ("lat,lon,date\n53.2,-7.77,2025-06-18\n", None, "Column date was passed over"),
        ("lat,lon,heading\n53.2,-7.77,airport\n", None, "'airport' are not degrees"),
        ("cab,lat,lon\nТакси 7,53.2,-7.77\n".encode("cp1251"), None, "--encoding"),
        ("cab,lat,lon\n8.6E+14,53.2,-7.77\n", None, "cut ids"),
    ],
)
def test_what_is_guessed_or_passed_over_is_said(read, write, text, time, warning):
    batch = read(text)
    assert (batch.times, warning in " ".join(batch.warnings)) == ([time], True)
    assert read_plain(write(text), ZONE) is None


def test_headings_are_degrees_from_north(read):
    text = "lat,lon,bearing\n" + "".join(f"53,-7,{each}\n" for each in ("90°", "SW", -90, -1, "", 360))
    assert read(text).headings == [90, 225, 270, None, None, 0]


@pytest.mark.parametrize(
    ("text", "advice", "options"),
    [
        (
            "lat,lon,time\n53.2,-7.77,06/07/2025 18:30\n",
            "--time-format day-first",
            {"time_format": "day-first"},
        ),
        (
            "n,e,time\n53.2,-7.77,2025-07-06 18:30\n",
            "--columns lat=COLUMN",
            {"columns": {"lat": "n", "lon": "e"}},
        ),
        (workbook(a=TABLE, b=TABLE.assign(time="2025-07-06 18:30")), "--sheet", {"sheet": "b"}),
    ],
    ids=["order", "names", "sheets"],
)
def test_an_errors_advice_can_be_followed(read, text, advice, options):
    with refused(advice):
        read(text)
    assert read(text, **options).times == [EVENING.replace(month=7, day=6)]


def test_an_endless_line_is_refused_before_it_is_loaded(write):
    path = write("lat,lon\n53.2,-7.77\n")
    with path.open("ab") as file:
        file.write(b"5" * 5000)
        file.truncate(500 << 20)
    assert read_plain(path, ZONE) is None
    with refused("line 3 is longer than"):
        read_locations(path, ZONE, ReadOptions(), date(2025, 6, 18))
