"""Columns and names that change what another column means: AM or PM, a zone, a hemisphere, a unit, a cancellation."""

import re
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pyarrow as pa

from ingest.detection import column_names as names
from ingest.errors import Message, with_columns
from ingest.parsing.clocks import half_of_day, is_zone_name, offset_ms
from ingest.parsing.time_patterns import is_time
from ingest.parsing.times import HOUR_MS, WALL_CLOCK, parse_times
from ingest.parsing.values import cell_number, is_blank, status_word
from ingest.readers.sample import Sample
from msr_core.errors import Option

_ZONE_NAME = re.compile(r".*(timezone|tzname|tzid|时区|zeitzone)(name|offset)?|tz|(utc|gmt|tz|zone)offset.*")
_SIDE_NAME = re.compile(
    r".*hemi(sphere)?|ns|ew|(gps)?(lat|lon|lng|long|latitude|longitude)(dir|direction|ref|sign|ns|ew)"
)
_SOUTH_WEST = {"north_south": ("s", "south"), "east_west": ("w", "west")}
_NORTH_EAST = {"north_south": ("n", "north"), "east_west": ("e", "east")}
_CANCELLED = re.compile(
    r"cancel|noshow|void|reject|declin|expired|unfulfilled|abort|abandon|failed|nodriver|nocar|notfound|incomplete"
    r"|notcompleted|annul|anula|storn|取消"
)
_DONE = re.compile(
    r"complet|finish|done|ended|paid|closed|success|deliver|droppedoff|arrived|fulfilled|^ok$|完成"
)
_OUTCOME_NAME = re.compile(
    r"(trip|ride|order|booking|job|request)?(status|state|outcome|result)(code|id)?|(订单)?状态"
)
_DONE_NAME = re.compile(r"(is|was|trip|ride)?(completed|finished|fulfilled)")
# A sum or a rule about cancelling does not say that this trip was.
_NO_EVENT = re.compile(r"fee|charge|amount|price|cost|rate|policy|count|deadline|able")
_ABBREVIATION = re.compile(r"(?i)(?<![a-z])([ecmp][sd]t|[cew]es?t|[bijk]st|ae[sd]t|msk|sgt|hkt)(?![a-z])")
_HOUR = re.compile(r"(?<![\d:])(\d\d?):\d\d")
_FEW_VALUES = 8


def find_qualifiers(sample: Sample, columns: Mapping[str, int], kind: str) -> dict[str, int]:
    """The roles of this module that some unused column has."""
    free = {at: sample.words(at) for at in range(sample.width) if at not in columns.values()}
    titles = {at: names.plain(sample.title(at)) for at in free}
    found = _halves(sample, columns, [at for at in free if "shift" not in titles[at]]) | _hemispheres(
        free, titles
    )
    zones = (
        at
        for at in free
        if _ZONE_NAME.fullmatch(titles[at])
        or (len(free[at]) <= 2 and sample.mostly(at, partial(_is_zone, titles[at])))
    )
    if (zone := next(zones, None)) is not None:
        found["time_zone"] = zone
    if kind == "trips":
        telling = [at for at in free if any(is_cancelled(sample.title(at), word) for word in free[at])]
        named = [at for at in free if _says_cancelled(titles[at]) or _DONE_NAME.fullmatch(titles[at])]
        named += [at for at in free if _OUTCOME_NAME.fullmatch(titles[at])]
        # Free text may speak of cancelling, and a column of outcomes has few values.
        ranked = [
            *(at for at in named if at in telling),
            *(at for at in telling if len(free[at]) <= _FEW_VALUES),
            *named,
        ]
        found |= {"outcome": ranked[0]} if ranked else {}
    return found


def _is_zone(title: str, cell: str) -> bool:
    """A bare number is a zone only under a name that hints at one."""
    offset = cell.startswith(("+", "-", "UTC", "GMT")) and offset_ms(cell) is not None
    hinted = cell_number(cell) is None or title in ("offset", "zone")
    return (
        is_zone_name(cell) or (offset and hinted) or (cell.isupper() and bool(_ABBREVIATION.fullmatch(cell)))
    )


def _halves(sample: Sample, columns: Mapping[str, int], free: list[int]) -> dict[str, int]:
    """Each time on a 12-hour clock takes the nearest column of AM and PM, and the next one before the last."""
    halves = [at for at in free if sample.mostly(at, lambda cell: len(cell) > 1 and half_of_day(cell))]
    found = {}
    for prefix in ("", "dropoff_"):
        if halves and (time := columns.get(f"{prefix}time")) is not None:
            hours = {int(clock[1]) for clock in map(_HOUR.search, sample.cells(time)) if clock}
            if hours <= set(range(1, 13)):
                found[f"{prefix}am_pm"] = min((abs(at - time - 0.5), at) for at in halves)[1]
    return found


def _hemispheres(free: Mapping[int, set[str]], titles: Mapping[int, str]) -> dict[str, int]:
    """A lone column of S and N may be yes and no, so it needs a name that tells, or its fellow."""
    found = {
        role: at
        for role in _SOUTH_WEST
        for at, words in reversed(list(free.items()))
        if words and words <= {*_SOUTH_WEST[role], *_NORTH_EAST[role]}
    }
    return {role: at for role, at in found.items() if len(found) == 2 or _SIDE_NAME.fullmatch(titles[at])}


def is_negative(role: str, word: str) -> bool:
    """Whether a word in a column of hemispheres, or in an axis's title, says south or west."""
    return word in _SOUTH_WEST[role]


def _says_cancelled(title: str) -> bool:
    return bool(re.search("cancel|noshow|取消", title)) and not _NO_EVENT.search(title)


def is_cancelled(title: str, word: str) -> bool:
    """Whether a value in the column of outcomes says that nobody was picked up."""
    title, plain = names.plain(title), names.plain(word)
    if _says_cancelled(title):
        return not (is_blank(word) or word in names.NO or plain.startswith("not") or _DONE.match(plain))
    return word in names.NO if _DONE_NAME.fullmatch(title) else bool(_CANCELLED.search(plain))


def is_known_outcome(title: str, word: str) -> bool:
    """Whether a value in the column of outcomes says either that the trip took place or that it did not."""
    flag = _says_cancelled(names.plain(title)) or _DONE_NAME.fullmatch(names.plain(title))
    return bool(flag or is_blank(word) or is_cancelled(title, word) or _DONE.search(names.plain(word)))


def zone_in_title(title: str) -> str | None:
    """The zone that a title of times names: UTC, UTC+8, Europe/Berlin or PST."""
    if found := re.search(r"(?i)(?<![a-z])(?:utc|gmt) ?[-+]\d\d?(?::?\d\d)?", title):
        return found[0]
    if re.search(r"(?i)(?<![a-z])(utc|gmt)(?![a-z0-9])|^utc|utc$|zulu", title):
        return "UTC"
    if is_zone_name(unit := names.unit_of(title)) or (unit.startswith(("+", "-")) and offset_ms(unit)):
        return unit
    found = _ABBREVIATION.search(title)
    return found[0].upper() if found else None


def duration_unit_in(title: str) -> str | None:
    """The unit that a title of durations names."""
    unit = names.unit_of(title).lower() or names.plain(title)
    signs = {
        "ms": r"^ms$|milli",
        "h": r"^h(rs?)?$|hour|^hh?:mm$",
        "min": r"^m$|min|^mm:ss$|分",
        "s": r"^s$|sec|秒|ons$|:mm:ss",
    }
    return next((name for name, sign in signs.items() if re.search(sign, unit)), None)


def scale_in_title(title: str) -> float | None:
    """What the numbers under a title such as latitudeE7 or 'lat (rad)' must be divided by to give degrees."""
    unit = names.plain(names.unit_of(title))
    if power := re.fullmatch(r"(?:degrees|deg)?x?(?:1?e|10)([5-7])(?:degrees|deg)?", unit):
        return float(10 ** int(power[1]))
    scales = {"rad": 0.017453292519943295, "micro": 1e6, "semicircle": 2**31 / 180, "arcsec": 3600.0}
    return next((scale for name, scale in scales.items() if unit.startswith(name)), None)


def passed_over(sample: Sample, columns: Mapping[str, int]) -> Iterator[Message]:
    """Doubts about columns that look as if they mattered, and were not used or are spoilt."""
    for at in range(sample.width):
        title, plain = sample.title(at), names.plain(sample.title(at))
        twin = next(
            (role for role, used in columns.items() if names.plain(sample.title(used)) == plain), None
        )
        if at in columns.values() or not sample.words(at):
            continue
        if twin and sample.cells(at) != sample.cells(columns[twin]):
            yield (
                f"Two columns are named {title}, and the first was read. For the other, give ",
                with_columns(**{twin: at + 1}),
                ".",
            )
        elif _is_hemisphere(sample, at, columns):
            yield (
                f"Column {title} seems to give a hemisphere, and was passed over. If so, give the "
                "coordinates their signs.",
            )
        elif (
            "outcome" in columns and _says_cancelled(plain) and _cancels_more(sample, at, columns["outcome"])
        ):
            yield (
                f"Column {title} seems to mark more trips as cancelled, and was passed over. If so, remove those rows.",
            )
    if "cab" in columns and sample.mostly(columns["cab"], re.compile(r"(?i)\d[.,]\d{1,5}e\+\d+").fullmatch):
        yield (
            f"A spreadsheet has cut ids such as {sample.cells(columns['cab'])[0]} short, so different cabs "
            "may share one. "
            "Export them as text.",
        )


def _is_hemisphere(sample: Sample, at: int, columns: Mapping[str, int]) -> bool:
    words = sample.words(at)
    if _SIDE_NAME.fullmatch(names.plain(sample.title(at))):
        return any(word[0] in "sw" or word[-1] == "w" for word in words)
    unsigned = {role for role in ("lat", "lon") if role in columns and sample.typical(columns[role]) > 0}
    south = "lat" in unsigned and at == columns["lat"] + 1 and words <= {"s", "south"}
    return south or ("lon" in unsigned and words <= {"w", "west"})


def _cancels_more(sample: Sample, at: int, outcome: int) -> bool:
    more, known = (
        [is_cancelled(sample.title(each), status_word(cell)) for cell in sample.cells(each)]
        for each in (at, outcome)
    )
    return any(new and not old for new, old in zip(more, known, strict=True))


def rival_clocks(sample: Sample, columns: Mapping[str, int]) -> Iterator[Message]:
    """Other columns of clock times that run whole hours ahead of the one read or behind it, as UTC would."""
    chosen = sample.title(columns["time"])
    others = [at for at in range(sample.width) if at not in columns.values() and sample.mostly(at, is_time)]
    for at in others if "local" not in chosen.lower() else ():
        ours, theirs = (
            parse_times(pa.array(sample.cells(each), pa.string())) for each in (columns["time"], at)
        )
        hours = (theirs.ms - ours.ms)[ours.flags & theirs.flags & WALL_CLOCK > 0] / HOUR_MS
        if len(hours) and not zone_in_title(sample.title(at)):
            apart = round(2 * float(np.median(hours))) / 2
            if 1 <= abs(apart) <= 14 and np.median(np.abs(hours - apart)) < 1 / 60:
                yield (
                    f"Columns {chosen} and {sample.title(at)} are {abs(apart):g} h apart, so one may be in "
                    f"UTC. {chosen} was "
                    "taken as the city's clock. If it is not, give ",
                    Option("input_tz", "UTC"),
                    " or ",
                    with_columns(time=sample.column(at)),
                    ".",
                )
