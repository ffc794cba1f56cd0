"""The quality report: what was read, what was kept, and why the rest was not."""

from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any


class Reason(IntEnum):
    """Why a row was dropped. Reports name it in lower case."""

    MALFORMED_ROW = 1
    UNREADABLE_TIME = 2
    UNREADABLE_POSITION = 3
    UNREADABLE_STATUS = 4
    MISSING_CAB = 5
    REPEATED_HEADER = 6
    MISSING_POSITION = 7
    INVALID_FIX = 8
    IMPOSSIBLE_POSITION = 9
    IMPOSSIBLE_TIME = 10
    FAR_FROM_CITY = 11
    DUPLICATE = 12
    SPEED_SPIKE = 13
    STUCK_FLAG = 14
    FLICKERING_CAB = 15
    SHARED_ID = 16
    OTHER_STATUS = 17
    METER_FLICKER = 18

    @property
    def key(self) -> str:
        """The name in reports."""
        return self.name.lower()


BAD = tuple(reason for reason in Reason if reason <= Reason.MISSING_CAB)
"""Rows that could not be read, as opposed to rows that were read and found wrong."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """What became of the input. `rows` equals `kept` plus the sum of `dropped`."""

    rows: int
    kept: int
    cabs: int
    """Cabs with a row kept. 0 for trip records that name none."""
    pickups: int
    dropoffs: int
    dropped: dict[str, int]
    hails: dict[str, int]
    """Pick-ups by how the cab was found: street, stand, dispatch or unknown."""
    silences: int
    """Breaks in the traces, across which nothing is assumed."""
    unseen_pickups: int
    """Fares that began during such a break, so at an unknown place."""
    set_aside: dict[str, list[str]]
    """The cabs that were left out, wholly or for some days, by reason."""
    bad_rows: list[str]
    """The first few unreadable rows, each with its file and line."""
    skipped: dict[str, str]
    """The files that were not read, and why."""
    reading: list[str]
    """How the input was read, in sentences."""
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The report as plain values, ready for JSON."""
        return asdict(self)
