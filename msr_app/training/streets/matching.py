"""Match a partition's driving to the roads: the table that street rates and evaluations are made from."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from msr_app.training.selection import Selection
from msr_app.training.streets.match_report import MatchReport
from msr_app.training.streets.whole_traces import WholeTraces, whole_traces
from msr_core.arrays import Bools, Floats, Ints
from msr_core.slots import week_hours_of
from routing.roads.matching.matcher import MatchedPath, Matcher, Step
from routing.roads.matching.traversals import traversals
from routing.roads.network import RoadNetwork
from routing.roads.travel_times.drives import Drives, segments
from routing.roads.travel_times.settings import SpeedSettings


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MatchedDriving:
    """A row for each traversal of a directed edge, in driving order, cab by cab.

    A traversal is cut in two at a pick-up or drop-off, so a row lies in one vacant spell or one fare. Standing
    adds time to a row, never rows. Of a fare outside the sample, only the two ends are here.
    """

    cabs: tuple[str, ...]
    cab: Ints
    """A position in `cabs`."""
    occupied: Bools
    spell: Ints
    """As in the partition's vacant table, or in its occupied one."""
    edge: Ints
    enter_share: NDArray[np.float32]
    leave_share: NDArray[np.float32]
    """How far along the edge: 0 and 1, but for the ends of a spell or a chain."""
    enter_s: Floats
    leave_s: Floats
    """Seconds since 1970 in UTC."""
    joined: Bools
    """Whether the row goes on from the one before, if need be by a forbidden turn. Else a chain starts."""
    dropoff: Bools
    """Whether a vacant row starts at a drop-off."""
    pickup: Bools
    """Whether a vacant row ends in a pick-up."""
    hailed: Bools
    """Whether it does, and the fare was not dispatched."""
    clock_hour: Ints
    selected: Bools
    """Both as at the last fix before entering. A fare is selected if it is one of `all_traffic`."""
    on_motorway: Bools
    """By row of the vacant table: whether most of the step to that fix was on a motorway or its ramps."""
    segments: Drives
    """The sampled fares in short, timed stretches, for travel times."""
    report: MatchReport

    def __len__(self) -> int:
        return len(self.edge)


def match_partition(
    selection: Selection, partition: int, matcher: Matcher, fare_share: float = 0.0
) -> MatchedDriving:
    """Match the vacant spells that hold a selected fix, on through their ends, and a share of the fares."""
    traces = whole_traces(selection, partition, fare_share)
    fix = {name: traces.fixes[name].to_numpy() for name in traces.fixes}
    path = matcher.match(fix["lat"], fix["lon"], fix["time"], fix["joined"])
    rows = traversals(path, matcher.network.length_m, fix["time"], fix["opens"])
    # The step into a spell's first fix has no length, and stays with the row that ends the spell before.
    opening = fix["opens"][rows.enter_fix] & (np.diff(rows.enter_fix, prepend=-1) > 0)
    spell = np.cumsum(fix["opens"])[rows.enter_fix]
    closing = np.diff(spell, append=-1) != 0
    last_fix = rows.leave_fix - (fix["opens"][rows.leave_fix] & (rows.leave_fix > rows.enter_fix))
    return MatchedDriving(
        cabs=traces.cabs,
        **{
            name: fix[name][rows.enter_fix] for name in ("cab", "occupied", "spell", "clock_hour", "selected")
        },
        edge=rows.edge,
        enter_share=rows.enter_share,
        leave_share=rows.leave_share,
        enter_s=rows.enter_s,
        leave_s=rows.leave_s,
        joined=rows.joined,
        dropoff=opening & fix["dropoff"][rows.enter_fix],
        pickup=closing & fix["pickup"][last_fix],
        hailed=closing & fix["hailed"][last_fix],
        on_motorway=_on_motorway(traces, path, matcher.network),
        segments=segments(
            path,
            fix["time"],
            week_hours_of(fix["clock_hour"]),
            fix["sampled"] & ~fix["opens"],
            SpeedSettings(),
        ),
        report=MatchReport.of(traces.fixes, path),
    )


def _on_motorway(traces: WholeTraces, path: MatchedPath, network: RoadNetwork) -> Bools:
    ends = np.flatnonzero((path.step == Step.MATCHED) & ~traces.fixes["occupied"].to_numpy())
    # Motorway counts up and street down, in whole millimetres, whose sums do not depend on the cabs before.
    lead_mm = np.rint(np.where(network.motorway, 1000, -1000) * network.length_m).astype(np.int64)[path.edge]
    before_mm = np.cumsum(lead_mm) - lead_mm
    start, end = path.row[ends - 1], path.row[ends]
    gain_mm = path.share[ends] * lead_mm[end] - path.share[ends - 1] * lead_mm[start]
    gain_mm += before_mm[end] - before_mm[start]
    flags = np.zeros(traces.vacant_rows, np.bool_)
    flags[traces.fixes["source"].to_numpy()[ends]] = np.where(gain_mm == 0, lead_mm[end], gain_mm) > 0
    return flags
