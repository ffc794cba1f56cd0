"""The reasons to stop, each with its cause and its fix."""

from collections.abc import Mapping, Sequence

from ingest.cleaning.context import Tally
from ingest.detection.plans import Plan
from ingest.detection.status import MEANINGS
from ingest.errors import IngestError, Message, with_columns, with_thresholds
from ingest.parsing.times import CROSSED, DAY_FIRST, EITHER_ORDER, MONTH_FIRST, SHORT_YEAR
from ingest.quality.times import TWELVE_HOURS, on_twelve_hours
from ingest.report import BAD, Reason
from ingest.rows.findings import Findings
from msr_core.errors import Option

# A small file may have this many bad rows whatever their share: a cut last line, a row of totals.
FEW_BAD_ROWS = 3
# A rule that drops a larger share of the rows points to a misreading, not to dirt.
NOTABLE_SHARE = 0.2
_VALUES_SHOWN = 8
# What becomes of several cabs' fixes when they are taken for one cab's.
_MIXED_CABS = (Reason.SHARED_ID, Reason.DUPLICATE, Reason.FLICKERING_CAB, Reason.SPEED_SPIKE)

_TIME_FORMAT, _CAB, _STATUS = Option("time_format"), with_columns("cab"), with_columns("status")
_CODES = (Option("occupied"), " and ", Option("vacant"))
LONGER_GAP = with_thresholds(max_gap_s="SECONDS")
HINTS: dict[Reason, Message] = {
    Reason.MALFORMED_ROW: ("Check ", Option("delimiter"), " and ", with_columns(), "."),
    Reason.UNREADABLE_TIME: (
        "Check ",
        _TIME_FORMAT,
        ": it takes day-first, month-first, or a pattern such as '%Y%m%d %H%M%S'.",
    ),
    Reason.UNREADABLE_POSITION: ("Check ", with_columns("lat", "lon"), "."),
    Reason.UNREADABLE_STATUS: (
        "Say what the values mean with ",
        *_CODES,
        ", or check ",
        _STATUS,
        ". If each row is a fare, give ",
        Option("kind", "trips"),
        ".",
    ),
    Reason.MISSING_CAB: ("Check ", _CAB, "."),
    Reason.MISSING_POSITION: ("Pick-ups without a position cannot be used.",),
    Reason.INVALID_FIX: ("The input marks them as not valid; check ", with_columns("valid"), "."),
    Reason.IMPOSSIBLE_POSITION: ("Check ", with_columns("lat", "lon"), " and ", Option("crs"), "."),
    Reason.IMPOSSIBLE_TIME: ("They lie outside 1990 to 2100; check ", _TIME_FORMAT, "."),
    Reason.FAR_FROM_CITY: (
        "Give one city at a time, or raise ",
        with_thresholds(max_distance_m="METRES"),
        ".",
    ),
    Reason.DUPLICATE: ("Check that no file is given twice, that times have seconds, and ", _CAB, "."),
    Reason.SPEED_SPIKE: ("Check ", _TIME_FORMAT, ", or raise ", with_thresholds(max_speed_mps="SPEED"), "."),
    Reason.SHARED_ID: ("Several cabs may be taken for one; check ", _CAB, "."),
    Reason.STUCK_FLAG: ("Their flag never changes; check ", _STATUS, ", ", *_CODES, "."),
    Reason.FLICKERING_CAB: (
        "Check ",
        _STATUS,
        ", or use ",
        with_thresholds(restless_fare_s=0),
        ".",
    ),
    Reason.OTHER_STATUS: ("Their status is in neither ", Option("occupied"), " nor ", Option("vacant"), "."),
    Reason.CANCELLED: ("The input marks them so; check ", with_columns("outcome"), "."),
    Reason.REPEATED_HOUR: (
        "They lie in the hour that the clocks repeat. Give them in order of time, or with an offset.",
    ),
    Reason.FROZEN_POSITION: (
        "Fare after fare goes nowhere; check ",
        with_columns("lat", "lon"),
        ", or use ",
        with_thresholds(frozen_fares=0),
        ".",
    ),
    Reason.METER_FLICKER: ("To keep them, use ", with_thresholds(flicker_fare_s=0, flicker_vacant_s=0), "."),
}


def check_bad_rows(dropped: Mapping[Reason, int], findings: Findings, max_share: float) -> None:
    """Stop if too many rows could not be read."""
    bad = sum(dropped.get(reason, 0) for reason in BAD)
    if bad <= max_share * findings.rows or bad <= FEW_BAD_ROWS < findings.rows - bad:
        return
    worst = max(BAD, key=lambda reason: dropped.get(reason, 0))
    raise IngestError(
        f"{bad:,} of {findings.rows:,} rows cannot be read, the first at {findings.examples[0]}. ",
        f"Of the status values, {status_values(findings)}. " if worst is Reason.UNREADABLE_STATUS else "",
        *HINTS[worst],
        " To go on without those rows, raise ",
        Option("max_bad_share"),
        ".",
    )


def month_comes_first(findings: Findings) -> bool:
    """The order of day and month, where some date in the input shows it."""
    seen = findings.date_forms
    advice = (Option("time_format", "day-first"), " or ", Option("time_format", "month-first"), ".")
    if DAY_FIRST in seen and MONTH_FIRST in seen:
        raise IngestError(
            f"The dates disagree: {seen[DAY_FIRST]} has the day first, and {seen[MONTH_FIRST]} the month. "
            "Correct them, or choose with ",
            *advice,
        )
    if EITHER_ORDER in seen and DAY_FIRST not in seen and MONTH_FIRST not in seen:
        raise IngestError(
            f"Dates such as {seen[EITHER_ORDER]} could be day/month or month/day. Say which with ",
            *advice,
            (" If the year comes first, give '%y/%m/%d %H:%M:%S'." if SHORT_YEAR in seen else ""),
        )
    if MONTH_FIRST in seen and CROSSED in seen:
        raise IngestError(
            f"Dates such as {seen[CROSSED]} have a zone, which needs the order of day and month beforehand. "
            "Give ",
            Option("time_format", "month-first"),
            ".",
        )
    return MONTH_FIRST in seen


def clock_zone(findings: Findings, city_zone: str) -> str:
    """The zone of the times that have no offset."""
    zones = sorted({zone or city_zone for zone in findings.clocks})
    if len(zones) > 1:
        raise IngestError(
            f"The files' times are in {' and '.join(zones)}. Choose one with ", Option("input_tz"), "."
        )
    return zones[0] if zones else city_zone


def check_twelve_hours(dropped: Mapping[Reason, int], findings: Findings, tally: Tally, tz: str) -> None:
    """Stop if morning and afternoon share their hours, and their fixes have spoilt each other."""
    spoilt = sum(dropped.get(reason, 0) for reason in _MIXED_CABS) > NOTABLE_SHARE * findings.rows
    if (spoilt or not tally.counts["pickups"]) and any(
        on_twelve_hours(findings, zone) for zone in (tz, "UTC")
    ):
        raise IngestError(*TWELVE_HOURS)


def no_pickups(
    dropped: Mapping[Reason, int], findings: Findings, tally: Tally, plans: Sequence[Plan]
) -> IngestError:
    """The likeliest reason why nothing is left."""
    worst, counts = max(dropped, key=dropped.__getitem__, default=None), tally.counts
    values = f" Of the status values, {status_values(findings)}." if findings.statuses else ""
    plan = plans[0]
    # Where each of several files is a cab, or the layout says so, no column is missing.
    nameless = "cab" not in plan.columns and plan.kind == "traces" and not plan.layout.cab_in_name
    mixed = worst in (_MIXED_CABS if len(plans) == 1 else _MIXED_CABS[:2])
    if not findings.rows:
        cause: Message = ("The input has no rows.",)
    elif worst and nameless and mixed:
        unused = [title for at, title in enumerate(plan.header) if at not in plan.columns.values()]
        cause = (
            f"No column was found for the cab, so a file was taken as one cab, and {dropped[worst]:,} rows "
            f"were dropped as {worst.key.replace('_', ' ')}. Give ",
            _CAB,
            f". The unused columns are {', '.join(map(repr, unused[:_VALUES_SHOWN]))}." if unused else ".",
        )
    elif worst in HINTS and 2 * sum(dropped.values()) > findings.rows:
        cause = share_dropped(worst, dropped[worst], findings.rows)
        cause += (values,) if worst in (Reason.STUCK_FLAG, Reason.OTHER_STATUS) else ()
    elif unseen := counts["unseen_pickups"]:
        cause = (f"All {unseen:,} began in a silence. If fixes are that far apart, raise ", LONGER_GAP, ".")
    elif counts["raw_changes"]:
        cause = ("Every fare was dropped, or taken for meter flicker. ", *HINTS[Reason.METER_FLICKER])
    elif 2 * counts["cabs"] > counts["kept"] > 2:
        cause = ("Nearly every row has a cab of its own. Check ", _CAB, ".")
    else:
        cause = (
            "No cab turns from vacant to occupied. Check ",
            _STATUS,
            " and ",
            Option("occupied"),
            f".{values}",
        )
    return IngestError("No pick-ups are left after cleaning. ", *cause)


def status_values(findings: Findings) -> str:
    """The commonest status values, and what each was taken to mean."""
    seen = sorted((+findings.statuses).items(), key=lambda item: (-item[1], item[0]))
    listed = [f"{word!r} is {MEANINGS[meaning]} ({rows:,})" for (word, meaning), rows in seen[:_VALUES_SHOWN]]
    return ", ".join(listed) + (", and others" if len(seen) > _VALUES_SHOWN else "")


def share_dropped(reason: Reason, rows: int, total: int) -> Message:
    """A rule's toll, and what to check."""
    return f"{rows:,} of {total:,} rows were dropped as {reason.key.replace('_', ' ')}. ", *HINTS[reason]
