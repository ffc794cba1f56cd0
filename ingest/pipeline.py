"""The whole of ingesting: parse and spill by cab, settle what needs every row, then clean by partition."""

import pickle
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta
from itertools import chain, groupby
from math import isqrt
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

from ingest.cleaning.context import Context, Tally
from ingest.dataset import DROPPED_FILE, Dataset, open_dataset, write_manifest
from ingest.errors import for_report
from ingest.execution import tasks
from ingest.execution.shuffle import Spill, holding, split_cabs
from ingest.folder import drafted
from ingest.parsing.timezones import busiest_place, zone_at
from ingest.quality import diagnosis, times, warnings
from ingest.readers.paths import find_files
from ingest.report import DroppedRows, Report
from ingest.rows.findings import Findings
from ingest.rows.pieces import FRAME, Piece, Reader
from ingest.schema import HAILS
from ingest.settings import CleaningSettings, ReadOptions
from msr_core.progress import Progress
from msr_core.threads import Workers

if TYPE_CHECKING:
    import pandas as pd

PARTITION_FIXES = 500_000
TASK_BYTES = 16 << 20
# Opening this many spills for a partition takes about as long as copying its rows once more.
MAX_SLICES = 400
# After this many rows, mostly bad, the rest of a large input is not worth waiting for.
_HOPELESS_ROWS = 100_000


@dataclass
class _Spilled:
    spills: list[Spill] = field(default_factory=list)
    fixes: Counter[str] = field(default_factory=Counter)
    cells: Counter[int] = field(default_factory=Counter)
    findings: Findings = field(default_factory=Findings)


def run(
    inputs: "list[Path] | pd.DataFrame",
    output: Path,
    reading: ReadOptions,
    cleaning: CleaningSettings,
    workers: Workers,
    progress: Progress,
) -> Dataset:
    """Ingest paths or a DataFrame into the folder `output`."""
    files = find_files(inputs) if isinstance(inputs, list) else []
    with drafted(output) as draft:
        scratch = draft / "scratch"
        scratch.mkdir()
        reader = Reader(reading, scratch, progress)
        pieces = reader.of_files(files) if isinstance(inputs, list) else reader.of_frame(inputs)
        with closing(DroppedRows(draft / DROPPED_FILE, reader.names)) as dropped:
            spilled = _spill(pieces, reader, scratch, dropped, workers)
            findings, centre = spilled.findings, busiest_place(spilled.cells)
            tz = reading.tz or zone_at(*centre)
            zone, month_first = diagnosis.clock_zone(findings, tz), diagnosis.month_comes_first(findings)
            dates = times.date_groups(findings, month_first, cleaning)
            strays = [(group.first, group.last) for group in dates if group.stray]
            context = Context(cleaning, centre, zone, month_first, tz, strays)
            ranges = split_cabs(spilled.fixes, PARTITION_FIXES)
            spills = _narrowed(spilled.spills, ranges, scratch, workers, progress)
            partitions = [
                tasks.Partition(number, cabs, holding(spills, cabs), reader.kind, context, draft)
                for number, cabs in enumerate(ranges)
            ]
            tally = Tally()
            for drops, counted in workers.map(tasks.clean, partitions, progress=progress, step="Cleaning"):
                dropped.add(drops)
                tally.add(counted)
        diagnosis.check_twelve_hours(dropped.counts, findings, tally, tz)
        if not tally.counts["pickups"]:
            raise diagnosis.no_pickups(dropped.counts, findings, tally, reader.plans)
        shutil.rmtree(scratch)
        epoch = datetime.fromtimestamp(0, UTC)
        first, last = (epoch + timedelta(milliseconds=end(tally.period_ms)) for end in (min, max))
        dataset = Dataset(draft, reader.kind, tz, len(partitions), (first, last), asdict(cleaning))
        sources = sorted({path.absolute().name for path in inputs}) if isinstance(inputs, list) else [FRAME]
        write_manifest(dataset, _report(reader, dropped, findings, tally, context, dates), sources)
    return open_dataset(output)


def _spill(
    pieces: Iterable[Piece], reader: Reader, scratch: Path, dropped: DroppedRows, workers: Workers
) -> _Spilled:
    spilled, max_share = _Spilled(), reader.options.max_bad_share
    parsings = _parsings(pieces, scratch, workers.remote)
    for number, parsed in enumerate(workers.map(tasks.parse, parsings)):
        (scratch / f"{number}.pieces").unlink(missing_ok=True)
        spilled.spills += [parsed.spill] if parsed.spill else []
        spilled.fixes.update(parsed.fixes)
        spilled.cells.update(parsed.cells)
        spilled.findings.add(parsed.findings)
        dropped.add(parsed.drops)
        if spilled.findings.rows >= _HOPELESS_ROWS:
            diagnosis.check_bad_rows(dropped.counts, spilled.findings, max(0.5, max_share))
    diagnosis.check_bad_rows(dropped.counts, spilled.findings, max_share)
    if not spilled.spills:
        raise diagnosis.no_pickups(dropped.counts, spilled.findings, Tally(), reader.plans)
    return spilled


def _parsings(pieces: Iterable[Piece], scratch: Path, remote: bool) -> Iterator[tasks.Parsing]:
    for number, batch in enumerate(_batches(pieces)):
        staged = scratch / f"{number}.pieces"
        if remote:
            staged.write_bytes(pickle.dumps(batch))
        yield tasks.Parsing(staged if remote else batch, scratch / f"{number}.arrow")


def _batches(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    batch, size = [], 0
    for piece in pieces:
        batch.append(piece)
        size += piece.size
        if size >= TASK_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _narrowed(
    spills: list[Spill], ranges: list[list[str]], scratch: Path, workers: Workers, progress: Progress
) -> list[Spill]:
    """Spills that each hold few partitions.

    Where every spill holds every cab, as in a log ordered by time, the slices to read grow with the square
    of the input. A round of merging, which costs one more copy of the rows, makes that the power 1.5.
    """
    if sum(len(holding(spills, cabs)) for cabs in ranges) <= MAX_SLICES * len(ranges):
        return spills
    width, mergings = isqrt(len(ranges)), list[tasks.Merging]()
    for start in range(0, len(ranges), width):
        cabs = list(chain.from_iterable(ranges[start : start + width]))
        held = holding(spills, cabs)
        for at in range(0, len(held), width):
            mergings.append(
                tasks.Merging(cabs, held[at : at + width], scratch / f"merged-{len(mergings)}.arrow")
            )
    merged = list(filter(None, workers.map(tasks.merge, mergings, progress=progress, step="Regrouping")))
    for spill in spills:
        spill.path.unlink()
    return merged


def _report(
    reader: Reader,
    dropped: DroppedRows,
    findings: Findings,
    tally: Tally,
    context: Context,
    dates: list[times.DateGroup],
) -> Report:
    counted = ("kept", "cabs", "pickups", "dropoffs", "silences", "unseen_pickups")
    tz, centre = context.tz, context.centre
    devices = sorted(tally.devices, key=itemgetter("reason", "cab"))
    doubts = [
        *times.form_warnings(findings, tz),
        *times.span_warnings(dates, context.settings),
        *times.clock_warnings(reader.plans, findings, tally.pickup_hours, context),
    ]
    return Report(
        rows=findings.rows,
        **{name: tally.counts[name] for name in counted},
        dropped={reason.key: rows for reason, rows in sorted(dropped.counts.items())},
        hails={hail: tally.hails[hail] for hail in HAILS if tally.hails[hail]},
        set_aside={
            reason: [each["cab"] for each in own] for reason, own in groupby(devices, itemgetter("reason"))
        },
        faulty_devices=devices,
        bad_rows=findings.examples,
        skipped={name: reader.skipped[name].message("cli") for name in sorted(reader.skipped)},
        reading=warnings.how_it_was_read(reader, findings, tz, centre),
        warnings=[
            *warnings.reading_warnings(reader, findings),
            *(for_report(*doubt) for doubt in doubts),
            *warnings.place_warnings(reader, tz, centre),
            *warnings.quality_warnings(reader, dropped.counts, findings, tally),
        ],
    )
