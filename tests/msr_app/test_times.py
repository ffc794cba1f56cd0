from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from msr_app import MsrError, units

ZONE = ZoneInfo("Europe/Dublin")


@pytest.fixture(autouse=True)
def on_a_friday_evening(monkeypatch):
    """Two days before the clocks go back."""

    class Stopped(datetime):
        @classmethod
        def now(cls, zone):
            return datetime(2025, 10, 24, 20, 15, 30, tzinfo=ZONE).astimezone(zone)

    monkeypatch.setattr(units, "datetime", Stopped)


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("18:30", "2025-10-24T18:30:00+01:00"),
        ("7:05:09", "2025-10-24T07:05:09+01:00"),
        ("12am", "2025-10-24T00:00:00+01:00"),
        ("Fri 23:00", "2025-10-24T23:00:00+01:00"),
        ("fri 20:15", "2025-10-24T20:15:00+01:00"),
        ("Friday 20:14", "2025-10-31T20:14:00+00:00"),
        ("Tues, 6:30 PM", "2025-10-28T18:30:00+00:00"),
        ("2025-06-18", "2025-06-18T00:00:00+01:00"),
        (date(2025, 6, 18), "2025-06-18T00:00:00+01:00"),
        (np.datetime64("2025-06-18T18:30", "ns"), "2025-06-18T18:30:00+01:00"),
        ("2025-06-18 18:30", "2025-06-18T18:30:00+01:00"),
        ("2025-06-18T18:30 02:00", "2025-06-18T17:30:00+01:00"),
        ("2025-06-18T18:30:00.000 0200", "2025-06-18T17:30:00+01:00"),
    ],
)
def test_a_time_is_read_as_people_and_urls_write_it(given, meant):
    assert units.parse_time(given, ZONE).isoformat() == meant


def test_today_is_the_citys_own():
    assert units.parse_time("18:30", ZoneInfo("Asia/Shanghai")).day == 25


@pytest.mark.parametrize("given", ["25:00", "18:60", "13pm", "Fry 23:00", "Fri", "18", ""])
def test_what_is_no_time_is_refused_with_the_forms(given):
    with pytest.raises(MsrError, match="Fri 23:00"):
        units.parse_time(given, ZONE)
