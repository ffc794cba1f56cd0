"""Spreadsheets, turned into the text that saving each sheet as CSV would give."""

import csv
import io
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta

from ingest.errors import IngestError, UnusableFileError
from ingest.readers.sources import Source


def sheets_as_text(source: Source, only: str | None) -> Iterator[Source]:
    """Each sheet with a line for each row, so that a line number is the row's number."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(source.stream)
        titles = workbook.sheet_names
        if only is not None and only not in titles:
            raise UnusableFileError(
                f"{source.name} has no sheet '{only}'. Give --sheet one of: {', '.join(titles)}."
            )
        for title in titles if only is None else [only]:
            rows = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            name = source.name if len(titles) == 1 else f"{source.name}/{title}"
            yield Source(name, "text", io.BytesIO(_as_csv(rows).encode("utf-8-sig", errors="replace")))
    except CalamineError as error:
        raise IngestError(
            f"{source.name} cannot be read as a workbook ({error}). Save it again, without a password."
        ) from error


def _as_csv(rows: Sequence[Sequence[object]]) -> str:
    # A time at midnight exactly comes back as a bare date.
    timed = {at for row in rows for at, cell in enumerate(row) if isinstance(cell, datetime)}
    text = io.StringIO()
    lines = ([_as_text(cell, at in timed) for at, cell in enumerate(row)] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def _as_text(cell: object, timed: bool) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if timed and isinstance(cell, date) and not isinstance(cell, datetime):
        return f"{cell} 00:00:00"
    if isinstance(cell, timedelta):
        return str(cell).zfill(8)
    return str(cell).replace("\r", "").replace("\n", " ")
