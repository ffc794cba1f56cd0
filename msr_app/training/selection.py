"""The part of a dataset that a build or an evaluation looks at."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import partial, reduce
from hashlib import sha256
from numbers import Real
from operator import add
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from clustering.passes.passes import VACANT_COLUMNS
from ingest.dataset import Dataset
from msr_app.units import parse_date, parse_hours
from msr_core.arrays import Bools, Floats, Ints
from msr_core.errors import MsrError, Option
from msr_core.progress import Progress
from msr_core.slots import HOURS, clock_hours, day_number, slots_of
from msr_core.threads import Workers

Result = TypeVar("Result")


@dataclass(frozen=True)
class Span:
    """The days and hours that a user asked for."""

    first_day: date | None
    last_day: date | None
    hours: tuple[int, ...] | None

    @classmethod
    def parse(cls, since: str | date | None, until: str | date | None, hours: str | None) -> "Span":
        """Check them before any long work."""
        first = None if since is None else parse_date(since, "--from")
        last = None if until is None else parse_date(until, "--until")
        if first and last and first > last:
            raise MsrError(
                Option("since", str(first), "--from"),
                " is after ",
                Option("until", str(last)),
                ". Swap them.",
            )
        return cls(first, last, None if hours is None else parse_hours(str(hours)))


@dataclass(frozen=True)
class Selection:
    """Some days, hours and cabs of a dataset, on the clock of `tz`. Both days are included."""

    dataset: Dataset
    tz: str
    first_day: date | None = None
    last_day: date | None = None
    hours: tuple[int, ...] | None = None
    cabs: frozenset[str] | None = None
    weekend: bool | None = None
    """Weekends only, or weekdays only."""
    any_dispatched: bool = False
    holdout: float | None = None
    """The share of the cabs that a build leaves out. A smaller share is part of a larger one."""
    held_out: bool = False
    """Whether those cabs are the selected ones."""

    @classmethod
    def of(cls, dataset: Dataset, tz: str, span: Span) -> "Selection":
        """The part that a user asked for."""
        dispatched = bool(dataset.report.hails.get("dispatch"))
        return cls(dataset, tz, span.first_day, span.last_day, span.hours, any_dispatched=dispatched)

    def holding_out(self, share: float | None, *, held_out: bool = False) -> "Selection":
        """Without that share of the cabs, or with them alone. A cab's id decides, whatever else is in the data."""
        if share is None:
            return self
        if not (isinstance(share, Real) and 0 < share < 1):
            raise MsrError(Option("holdout", share), " is not a share of the cabs. Give 0.3 to hold out 30%.")
        if self.dataset.report.cabs < 2:
            raise MsrError(
                Option("holdout"),
                " needs data that names two cabs or more. Hold out days, with ",
                Option("until"),
                ".",
            )
        return replace(self, holdout=float(share), held_out=held_out)

    def read(self, table: str, partition: int, columns: list[str] | None = None) -> pd.DataFrame:
        """All rows of a table, with their `clock_hour` and whether they are `selected`."""
        if columns and (self.cabs is not None or self.holdout):
            columns = list(dict.fromkeys(["cab", *columns]))
        frame = self.dataset.read(table, partition, columns)
        clock_hour = clock_hours(frame["time"], self.tz)
        selected = np.ones(len(frame), dtype=bool)
        if self.first_day:
            selected &= clock_hour // HOURS >= day_number(self.first_day)
        if self.last_day:
            selected &= clock_hour // HOURS <= day_number(self.last_day)
        if self.hours:
            selected &= np.isin(clock_hour % HOURS, self.hours)
        if self.weekend is not None:
            selected &= (slots_of(clock_hour) >= HOURS) == self.weekend
        if self.cabs is not None:
            selected &= frame["cab"].isin(self.cabs).to_numpy()
        if self.holdout:
            selected &= (keys_of_rows(frame["cab"]) < self.holdout * 2**32) == self.held_out
        return frame.assign(clock_hour=clock_hour, selected=selected)

    def rows(self, table: str, partition: int, columns: list[str] | None = None) -> pd.DataFrame:
        """The selected rows of a table."""
        frame = self.read(table, partition, columns)
        return frame[frame["selected"]]

    def pickups(self, partition: int) -> pd.DataFrame:
        """The selected pick-ups that any cab could have had: a dispatched fare is not one."""
        frame = self.rows("pickups", partition)
        return frame[frame["hail"] != "dispatch"]

    def vacant(self, partition: int) -> tuple[pd.DataFrame, Ints, Bools]:
        """Vacant driving left whole, so that no pass is cut in two, with its clock hours and selection."""
        frame = self.read("vacant", partition, VACANT_COLUMNS)
        if self.any_dispatched:
            # Both tables list a partition's fares in the same order.
            hailed = self.dataset.read("pickups", partition, ["hail"])["hail"] != "dispatch"
            frame.loc[frame["pickup"], "pickup"] = hailed.to_numpy()
        return frame, frame["clock_hour"].to_numpy(), frame["selected"].to_numpy()

    def nothing_found(self) -> MsrError:
        """The error for a selection that holds no pick-up."""
        if self.holdout:
            return MsrError(
                Option("holdout", self.holdout),
                f" {'holds out' if self.held_out else 'leaves'} no cab with a pick-up in the chosen days and hours. "
                f"Build with a {'larger' if self.held_out else 'smaller'} share, or choose other days.",
            )
        if not (self.first_day or self.last_day or self.hours or self.weekend is not None):
            return MsrError(
                "Every fare in the input was dispatched. A model needs street hails or stand fares."
            )
        first, last = (moment.astimezone(ZoneInfo(self.tz)) for moment in self.dataset.period)
        return MsrError(
            f"No street or stand pick-ups fall in the chosen days and hours. The data runs from "
            f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} ({self.tz}): change ",
            Option("since", flag="--from"),
            ", ",
            Option("until"),
            " or ",
            Option("hours"),
            ".",
        )


def cab_keys(cabs: Iterable[str]) -> Ints:
    """A number below 2**32 for each cab's id. They look random, and never change: models record them."""
    digests = (sha256(cab.encode(errors="replace")).digest()[:4] for cab in cabs)
    return np.array([int.from_bytes(digest, "big") for digest in digests], np.int64)


def keys_of_rows(cabs: pd.Series) -> Ints:
    """The `cab_keys` of a table's column of cabs."""
    labels = cabs.astype("category").cat
    return cab_keys(map(str, labels.categories))[labels.codes.to_numpy()]


def content_key(*columns: Floats | Ints) -> NDArray[np.uint64]:
    """Numbers to sample rows by. They look random, but depend on content alone, not on file or partition."""
    key = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        key = pd.util.hash_array(key + np.rint(column * 1e5).astype(np.int64).view(np.uint64))
    return key


@dataclass(frozen=True)
class PartitionRunner:
    """Runs a function of (selection, partition) over all partitions, so that memory follows one of them."""

    workers: Workers
    progress: Progress

    def each(
        self, step: str, task: Callable[..., Result], selection: Selection, **arguments: Any
    ) -> Iterator[Result]:
        """The results, in the order of the partitions."""
        partitions = range(selection.dataset.partitions)
        return self.workers.map(
            partial(task, selection, **arguments), partitions, progress=self.progress, step=step
        )

    def total(self, step: str, task: Callable[..., Result], selection: Selection, **arguments: Any) -> Result:
        """The results, added up."""
        return reduce(add, self.each(step, task, selection, **arguments))
