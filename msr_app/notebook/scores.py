"""The tables of an evaluation, from its JSON."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from msr_core.errors import MsrError, Option


def score_frame(findings: dict[str, Any], table: str) -> pd.DataFrame:
    """One list of records, or one record as a row. It is named by its path, such as `streets.routes`."""
    tables = dict(_tables(findings, ""))
    if table not in tables:
        raise MsrError(
            Option("table", table), f" is not in this evaluation. Choose from {', '.join(tables)}."
        )
    return pd.DataFrame([dict(_cells(record, "")) for record in tables[table]])


def _tables(record: dict[str, Any], path: str) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield path + name, [value]
            yield from _tables(value, f"{path}{name}.")
        elif _holds_records(value):
            yield path + name, value


def _cells(record: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """A record within a record gives a column for each field, and an interval gives two."""
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{name}_")
        elif "interval" in name:
            bounds = value or [float("nan")] * 2
            yield from zip((f"{prefix}{name}_low", f"{prefix}{name}_high"), bounds, strict=True)
        elif not _holds_records(value):
            yield prefix + name, value


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)
