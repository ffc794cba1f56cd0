"""The words of the report: how the input was read, what was guessed, and what looks wrong."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ingest.cleaning.context import Tally
from ingest.cleaning.traces import SPARSE_S
from ingest.cleaning.trips import BRIEF_TRIP_S
from ingest.coordinates import WGS84, serves
from ingest.detection import column_names as names
from ingest.detection.status import OCCUPIED, VACANT
from ingest.errors import for_report
from ingest.parsing.times import DAY_FIRST, MONTH_FIRST
from ingest.parsing.timezones import hours_apart, zone_at
from ingest.quality.diagnosis import HINTS, NOTABLE_SHARE, clock_zone, share_dropped, status_values
from ingest.report import BAD, Reason
from ingest.rows.findings import Findings
from ingest.rows.pieces import Reader

# Cabs stand and crawl while empty, so fares are the faster. Vacant cabs this much faster are suspect.
_INVERTED_SPEED_RATIO = 1.15
_ENOUGH_DRIVING_S = 1800
# No city keeps a clock further than this from that of the land it stands on.
_FAR_ZONE_HOURS = 2.0
_FILES_SHOWN = 3
_VALUES_SHOWN = 8
_SWAPPED = "Latitude and longitude may be swapped; if so, give --columns lat=COLUMN,lon=COLUMN."


def how_it_was_read(reader: Reader, findings: Findings, tz: str, centre: tuple[float, float]) -> list[str]:
    """A few lines for each shape of file, then the status, the times and the place."""
    lines = []
    for (form, *details), files in sorted(Counter(plan.summary for plan in reader.plans).items()):
        lines += [f"{files:,} {'file' if files == 1 else 'files'} of {form}", *(f"  {s}" for s in details)]
    if findings.statuses:
        lines.append(f"Status: {status_values(findings)}")
    times = ["epochs or with an offset"] if findings.absolute_times else []
    times += [f"clock time in {clock_zone(findings, tz)}"] if findings.clocks else []
    times += sorted({plan.time_format for plan in reader.plans if plan.time_format})
    orders = {DAY_FIRST: "day", MONTH_FIRST: "month"}
    times += [f"{orders[form]} first, as some dates show" for form in findings.date_forms if form in orders]
    found = "as given" if reader.options.tz else "found from the coordinates"
    city = f"City: around latitude {centre[0]:.1f}, longitude {centre[1]:.1f}; time zone {tz}, {found}"
    return [*lines, f"Times: {', '.join(times)}", city]


def reading_warnings(reader: Reader, findings: Findings) -> Iterator[str]:
    """Guesses that were made, options that had no effect, and files that were passed over."""
    options, plans = reader.options, reader.plans
    skipped = sorted(why.message("cli") for why in reader.unexpectedly_skipped.values())
    yield from (f"Skipped a file. {why}" for why in skipped[:_FILES_SHOWN])
    if len(skipped) > _FILES_SHOWN:
        yield f"Skipped {len(skipped) - _FILES_SHOWN:,} more files; `msr ingest --format json` lists them."
    yield from file_warnings(reader, findings)
    yield from _status_warnings(reader, findings)
    if findings.outcomes and max(findings.outcomes.values()) < findings.rows:
        title = next(plan.title("outcome") for plan in plans if "outcome" in plan.columns)
        values = ", ".join(
            f"{word!r} ({rows:,})" for word, rows in findings.outcomes.most_common(_VALUES_SHOWN)
        )
        yield f"Trips whose {title} is {values} were all taken as driven. If some were cancelled, remove those rows."
    if (
        len(plans) == 1
        and reader.kind == "traces"
        and not ("cab" in plans[0].columns or plans[0].layout.name)
    ):
        yield "No column names the cab, so all rows are taken as one cab's. If not, give --columns cab=COLUMN."
    if options.date and not any(plan.needs_day for plan in plans):
        yield "--date had no effect, since the rows have dates of their own."
    if options.input_tz and not findings.clocks:
        yield (
            "--input-tz had no effect, since the times are epochs or have an offset. If they are clock "
            "times all "
            "the same, add --local-clock."
        )
    if options.duration_unit and not any("duration" in plan.columns for plan in plans):
        yield "--duration-unit had no effect, since no column was read as the duration."
    if (options.occupied or options.vacant) and reader.kind == "trips":
        yield "--occupied and --vacant had no effect on trip records. For traces, give --columns status=COLUMN."


def file_warnings(reader: Reader, findings: Findings) -> Iterator[str]:
    """What was in doubt in reading any table, of taxi data or of locations."""
    yield from sorted(
        {text for plan in reader.plans for text in (plan.layout.warning, *plan.warnings) if text}
    )
    for code_page in sorted(findings.code_pages):
        yield f"Some text is not UTF-8 and was read as {code_page}. If names look wrong, give --encoding."


def _status_warnings(reader: Reader, findings: Findings) -> Iterator[str]:
    options, seen = reader.options, sorted(+findings.statuses, key=lambda key: -findings.statuses[key])
    yes = sorted(word for word, _ in seen if word in names.YES)
    if yes and any(plan.status.assumed for plan in reader.plans):
        yield (
            f"Nothing says what the status {yes[0]} means, so it was taken as occupied. Confirm that with "
            f"--occupied {yes[0]}, or correct it with --vacant {yes[0]}."
        )
    # Spellings of one word, and of yes or of no, are one value.
    values = {
        meaning: list(
            {
                "1" if word in names.YES else "0" if word in names.NO else names.plain(word): word
                for word, of in seen
                if of == meaning
            }.values()
        )
        for meaning in (OCCUPIED, VACANT)
    }
    listed = {meaning: ", ".join(map(repr, words[:_VALUES_SHOWN])) for meaning, words in values.items()}
    if len(values[OCCUPIED]) > 1 and not any(
        plan.status.occupied or plan.status.vacant for plan in reader.plans
    ):
        yield (
            f"The statuses {listed[OCCUPIED]} were all taken as occupied, though one may mean a break, or "
            "the way to a "
            "booking. Say which are which with --occupied and --vacant."
        )
    rest, given, other = (
        (VACANT, "occupied", "vacant") if options.occupied else (OCCUPIED, "vacant", "occupied")
    )
    if bool(options.occupied) != bool(options.vacant) and len(values[rest]) > 1:
        yield (
            f"With --{given} alone, the statuses {listed[rest]} were all taken as {other}, though some may "
            "mean off duty "
            f"or booked. List those that are with --{other}."
        )


def place_warnings(reader: Reader, tz: str, centre: tuple[float, float]) -> Iterator[str]:
    """Signs that the positions are not where the city is."""
    zone, where = (
        zone_at(*centre),
        f"The data lies around latitude {centre[0]:.1f}, longitude {centre[1]:.1f}",
    )
    if zone.startswith(("Etc/", "Antarctica/")):
        yield f"{where}, where there is no city. {_SWAPPED}"
    elif hours_apart(zone, tz) > _FAR_ZONE_HOURS:
        yield (
            f"{where}, in {zone}, far from --tz {tz}. If that is only the zone of the file's times, give "
            f"it as --input-tz. {_SWAPPED}"
        )
    for crs in sorted({plan.positions.crs for plan in reader.plans}):
        if crs.startswith("EPSG") and not serves(crs, *centre):
            yield f"{where}, outside the area that {crs} is meant for. Check --crs, and which column is the easting."
    stated = reader.options.crs or all(
        plan.layout.name or plan.positions.crs != WGS84 for plan in reader.plans
    )
    if zone in ("Asia/Shanghai", "Asia/Urumqi") and not stated:
        yield (
            "Positions were taken as WGS84, but in China they are often GCJ-02 or BD-09, hundreds of metres "
            "off the map. Say which with --crs wgs84, gcj02 or bd09."
        )


def quality_warnings(
    reader: Reader, dropped: Mapping[Reason, int], findings: Findings, tally: Tally
) -> Iterator[str]:
    """Signs that the data, or the way it was read, is not what it should be."""
    counts = tally.counts
    if bad := sum(dropped.get(reason, 0) for reason in BAD):
        yield f"{bad:,} of {findings.rows:,} rows could not be read, the first at {findings.examples[0]}."
    for reason, rows in sorted(dropped.items()):
        if reason in HINTS and rows > NOTABLE_SHARE * findings.rows:
            yield for_report(*share_dropped(reason, rows, findings.rows))
    if min(counts["vacant_s"], counts["occupied_s"]) > _ENOUGH_DRIVING_S:
        vacant, occupied = (
            3.6 * counts[f"{name}_m"] / counts[f"{name}_s"] for name in ("vacant", "occupied")
        )
        if vacant > _INVERTED_SPEED_RATIO * occupied:
            yield (
                f"The status flag looks inverted: cabs average {vacant:.0f} km/h when vacant and "
                f"{occupied:.0f} km/h when occupied, though it is empty cabs that wait. If so, give the "
                "values the other way round with --occupied and --vacant."
            )
    if 2 * counts["sparse_steps"] > counts["kept"]:
        yield (
            f"Most fixes are over {SPARSE_S:.0f} s apart, so pick-ups are placed roughly, and those in a "
            "silence are lost. To keep them, raise --clean max_gap_s=SECONDS."
        )
    if _coarse(reader, counts):
        yield (
            "Positions are coarse: they look like centroids of areas, or are rounded to a kilometre. "
            "Points built on them mark districts, not corners."
        )
    if reader.kind == "trips":
        yield from _trip_warnings(reader, counts)


def _trip_warnings(reader: Reader, counts: Mapping[str, int]) -> Iterator[str]:
    timed = next((plan for plan in reader.plans if "duration" in plan.columns), None)
    if timed and not reader.options.duration_unit:
        read = f"Column {timed.title('duration')} was read in {timed.duration_unit or 's'}"
        if 2 * counts["brief_trips"] > counts["timed_trips"]:
            yield f"{read}, so most fares last under {BRIEF_TRIP_S} s. If it is in minutes, give --duration-unit min."
        elif 2 * counts["dropoffs"] < counts["pickups"]:
            yield f"{read}, and most fares have no possible end. If it is in milliseconds, give --duration-unit ms."
    if not counts["dropoffs"] and reader.options.kind != "pickups":
        yield (
            "No trip has a drop-off with both a place and a time, so nothing shows where cabs fall empty. "
            "If there are "
            "any, name them with --columns dropoff_time=COLUMN,dropoff_lat=COLUMN,dropoff_lon=COLUMN."
        )
    if all("cab" in plan.columns for plan in reader.plans) and counts["close_trips"] > max(
        counts["pickups"] / 2, counts["dropoffs"], 5
    ):
        yield (
            f"Most of a cab's pick-ups are within {BRIEF_TRIP_S} s of its last, so the rows look like GPS "
            "fixes, not fares. "
            "If so, give --kind traces and --columns status=COLUMN."
        )


def _coarse(reader: Reader, counts: Mapping[str, int]) -> bool:
    named = any("centroid" in name.lower() for plan in reader.plans for name in plan.header)
    shared = reader.kind == "trips" and counts["pickups"] >= max(50, 4 * counts["pickup_places"])
    return named or shared or counts["rounded_pickups"] == counts["pickups"] >= 10
