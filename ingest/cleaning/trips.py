"""From one partition's trip records to its pick-ups, drop-offs and, from polylines, its fares."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ingest.cleaning.context import Cleaned, Context, Tally, make_table
from ingest.cleaning.fixes import changes, previous, too_fast
from ingest.coordinates import possible
from ingest.parsing.times import DAY_MS, NO_TIME
from ingest.report import DEVICE_FAULTS, Drops, Reason
from ingest.rows.parser import NO_CAB
from ingest.schema import TABLES
from msr_core.arrays import Bools, Ints
from msr_core.projection import distance_m

Columns = dict[str, np.ndarray]

# Few fares are over this soon. Where most are, the unit is wrong, or the rows are no fares.
BRIEF_TRIP_S = 90
# Chicago rounds times to the quarter of an hour, so a short fare can seem to take no time.
_ROUNDING_S = 900
_CONTENT = ("cab", "time", "lat", "lon", "end_time", "end_lat", "end_lon", "hail", "checksum")


def clean_trips(rows: dict[str, pa.Array], cabs: Sequence[str], context: Context) -> Cleaned:
    """Clean the trips of some cabs. A trip with a good pick-up is kept, whatever its drop-off."""
    paths = pa.table({name: rows.pop(name) for name in ("path_lat", "path_lon")})
    trips = {name: column.to_numpy() for name, column in rows.items()}
    trips["points"], trips["row"] = pc.list_value_length(paths["path_lat"]).to_numpy(), np.arange(len(paths))
    names = sorted({"" if cab.startswith(NO_CAB) else cab for cab in cabs})
    trips["cab"] = np.maximum(trips["cab"] - (len(cabs) - len(names)), 0)
    # Drop-offs that are forgotten below still tell two trips apart.
    ends = (
        np.nan_to_num(trips[name], posinf=0, neginf=0).view(np.int64)
        for name in ("end_lat", "end_lon", "duration_ms")
    )
    trips["checksum"] = trips["checksum"] + sum(
        end * odd for end, odd in zip(ends, (3, 1_000_003, 7), strict=True)
    )
    _settle_ends(trips, context)
    trips = _take(trips, np.lexsort([trips[name] for name in reversed(_CONTENT)]))
    repeated = ~np.any([changes(trips[name]) for name in _CONTENT], axis=0)
    faults = {
        Reason.FAR_FROM_CITY: ~context.near(trips["lat"], trips["lon"]),
        Reason.STRAY_DATE: context.stray(trips["time"]),
        Reason.DUPLICATE: repeated,
        Reason.FROZEN_POSITION: _frozen(
            trips, ~repeated & np.array([bool(name) for name in names])[trips["cab"]], context
        ),
    }
    reasons = np.select(list(faults.values()), list(faults)).astype(np.int8)
    drops, tally = Drops(trips["origin"][reasons > 0], reasons[reasons > 0]), Tally()
    for reason in DEVICE_FAULTS:
        if (faulty := reasons == reason).any():
            tally.devices += context.devices(
                reason, names, trips["cab"][faulty], trips["time"][faulty], np.bincount(trips["cab"])
            )
    trips = _take(trips, np.flatnonzero(reasons == 0))
    tally.period_ms = [int(trips["time"].min()), int(trips["time"].max())] if len(trips["time"]) else []
    _measure(trips, tally)
    tally.counts.update(
        kept=len(trips["time"]), cabs=sum(bool(names[cab]) for cab in np.unique(trips["cab"]))
    )
    return Cleaned(_tables(trips, paths.take(trips["row"]), pa.array(names), context), drops, tally)


def _take(columns: Columns, rows: Ints) -> Columns:
    return {name: column[rows] for name, column in columns.items()}


def _frozen(trips: Columns, named: Bools, context: Context) -> Bools:
    """A cab's trips in a row that begin and end on one spot. A spot that other cabs share is an area's centroid."""
    rows, faulty = np.flatnonzero(named), np.zeros(len(named), bool)
    cab, spot = trips["cab"][rows], trips["lat"][rows] + 1j * trips["lon"][rows]
    still = trips["known"][rows] & (spot == trips["end_lat"][rows] + 1j * trips["end_lon"][rows])
    chain = np.cumsum(changes(cab) | changes(spot) | changes(still))
    suspect = still & (np.bincount(chain)[chain] >= context.settings.frozen_fares)
    for place in np.unique(spot[suspect]) if context.settings.frozen_fares else ():
        there = spot == place
        faulty[rows[there & suspect]] = np.ptp(cab[there]) == 0
    return faulty


def _measure(trips: Columns, tally: Tally) -> None:
    timed = trips["duration_ms"] > 0
    tally.counts.update(
        timed_trips=int(np.count_nonzero(timed)),
        brief_trips=int(np.count_nonzero(timed & (trips["duration_ms"] < BRIEF_TRIP_S * 1000))),
        close_trips=int(
            np.count_nonzero(
                ~changes(trips["cab"]) & (trips["time"] - previous(trips["time"]) <= BRIEF_TRIP_S * 1000)
            )
        ),
    )


def _settle_ends(trips: Columns, context: Context) -> None:
    """Put times in UTC, and forget drop-offs that cannot be right."""
    start, late_start = context.moments(trips["time"], trips["flags"])
    end, late_end = context.moments(trips["end_time"], trips["end_flags"])
    # In a repeated hour, take the readings that make the fare shortest without ending before it starts.
    start = np.where(late_start <= end, late_start, start)
    end = np.where(end < start, late_end, end)
    timed_path = (trips["end_time"] == NO_TIME) & (trips["step_ms"] > 0)
    end = np.where(timed_path, start + (trips["points"] - 1) * trips["step_ms"], np.maximum(end, 0))
    end = np.where(trips["duration_ms"] >= 0, start + trips["duration_ms"], end)
    # A drop-off with only a time of day was given the pick-up's date, even past midnight.
    end = np.where(start - end > DAY_MS * 3 // 4, end + DAY_MS, end)
    placed = possible(trips["end_lat"], trips["end_lon"])
    lat, lon = (np.where(placed, trips[name], 0) for name in ("end_lat", "end_lon"))
    seconds, metres = (end - start) / 1000, distance_m(trips["lat"], trips["lon"], lat, lon)
    known = placed & context.near(lat, lon) & (seconds >= 0) & (seconds <= context.settings.max_fare_s)
    known &= ~too_fast(metres, seconds + _ROUNDING_S, context.settings)
    trips.update(time=start, end_time=end * known, end_lat=lat * known, end_lon=lon * known, known=known)


def _tables(trips: Columns, paths: pa.Table, cabs: pa.Array, context: Context) -> dict[str, pa.Table]:
    ends = {name: trips[f"end_{name}"] for name in ("time", "lat", "lon")}
    fares = trips | {f"dropoff_{name}": column for name, column in ends.items()}
    dropoffs = _take(ends | {"cab": trips["cab"]}, np.flatnonzero(trips["known"]))
    dropoffs = _take(dropoffs, np.lexsort((dropoffs["time"], dropoffs["cab"])))
    size = len(dropoffs["cab"])
    dropoffs.update(vacant_m=np.zeros(size), vacant_s=np.zeros(size), found_fare=np.zeros(size, bool))
    return {
        "vacant": TABLES["vacant"].empty_table(),
        "occupied": make_table("occupied", cabs, _fares(trips, paths, context)),
        "pickups": make_table("pickups", cabs, fares, ~trips["known"]),
        "dropoffs": make_table("dropoffs", cabs, dropoffs, np.ones(size, bool)),
    }


def _fares(trips: Columns, paths: pa.Table, context: Context) -> Columns:
    """The points of polylines, each with its time."""
    spell = np.repeat(np.arange(len(paths)), trips["points"])
    steps = np.arange(len(spell)) - (np.cumsum(trips["points"]) - trips["points"])[spell]
    lat, lon = (pc.list_flatten(paths[name]).to_numpy() for name in ("path_lat", "path_lon"))
    time = trips["time"][spell] + steps * trips["step_ms"][spell]
    points = {"cab": trips["cab"][spell], "spell": spell, "time": time, "lat": lat, "lon": lon}
    points = _take(points, np.flatnonzero((trips["step_ms"][spell] > 0) & possible(lat, lon)))
    metres = distance_m(previous(points["lat"]), previous(points["lon"]), points["lat"], points["lon"])
    seconds = (points["time"] - previous(points["time"])) / 1000
    return points | {"joined": ~changes(points["spell"]) & ~too_fast(metres, seconds, context.settings)}
