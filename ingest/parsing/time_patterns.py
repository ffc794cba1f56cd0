"""The ways that people write dates and times, as patterns that both Python and Arrow understand."""

import re

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_CLOCK = (
    r"(?P<half>上午|下午)? ?(?P<hour>\d{1,2})[:.h时](?P<minute>\d{1,2})"
    r"(?:[:.分](?P<second>\d{1,2})(?:[.,](?P<fraction>\d+))?秒?)? *(?P<meridiem>[ap]\.? ?m\.?)?"
)
# Java and JavaScript follow the offset with the zone's name.
_ZONE = (
    r" *(?P<utc>z|utc|gmt)? *"
    r"(?:(?P<sign>[-+])(?P<zone_hour>\d\d?):?(?P<zone_minute>\d\d)?(?: ?[\[(][^\])]*[\])])?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_NAME = rf"(?P<name>{'|'.join(MONTHS)})[a-z]*\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DATES = (
    r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
    rf"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/]{_YEAR}",
    # No country writes the month first with dots.
    rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
    rf"{_WEEKDAY}(?P<day>\d\d?)[-/ ]?{_NAME}[-/ ,]*{_YEAR}",
    rf"{_WEEKDAY}{_NAME} +(?P<day>\d\d?),? +{_YEAR}",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
)
_DIGITS = r"(?P<hour>\d\d)-?(?P<minute>\d\d)-?(?P<second>\d\d)?(?:\.(?P<fraction>\d+))?"

SERIAL = r"(3[5-9]|[45]\d)\d{3}[.,]\d{5,}"
CLOCK_ONLY = f"(?i)^{_CLOCK}{_ZONE}$"
PATTERNS = (
    *(f"(?i)^{day}(?:[-t_:]|,? +(?:at )?){_CLOCK}{_ZONE}$" for day in _DATES),
    *(f"(?i)^{day}[t_ ]?{_DIGITS}{_ZONE}$" for day in _DATES[-1:]),
    *(f"(?i)^{day}[t_ ]{_DIGITS}{_ZONE}$" for day in _DATES[:3]),
    *(f"(?i)^{_CLOCK}{_ZONE},? +{day}$" for day in _DATES[:3]),
    rf"(?i)^{_WEEKDAY}{_NAME} +(?P<day>\d\d?) +{_CLOCK}{_ZONE} +(?P<year>\d{{4}})$",
)

_DATE_CELL = "(?i)" + "|".join(re.sub(r"\?P<\w+>", "?:", day) for day in _DATES)


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day with no date."""
    return ":" in cell and re.match(CLOCK_ONLY, cell) is not None


def is_date(cell: str) -> bool:
    """Whether a cell is a date with no time of day."""
    return re.fullmatch(_DATE_CELL, cell) is not None


def is_serial(cell: str) -> bool:
    """Whether a cell is a spreadsheet's count of days from 1995 to 2064, fine enough to give the second."""
    return re.fullmatch(SERIAL, cell) is not None


def is_time(cell: str) -> bool:
    """Whether a cell looks like a time of any kind."""
    if re.fullmatch(r"[1-3]\d{9}(?:\d{3}){0,3}(?:[.,]\d+)?", cell) or is_clock(cell):
        return True
    # Compiling the patterns takes longer than reading a small file, and words and decimals need none.
    return (
        len(cell) >= len("1/1/08 1:1")
        and not re.fullmatch(r"\D*|-?\d{1,7}\.\d+", cell)
        and any(re.match(pattern, cell) for pattern in PATTERNS)
    )
