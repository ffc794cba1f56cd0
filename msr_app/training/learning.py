"""Place the pick-up points and learn their probabilities."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from clustering.discs import Discs
from clustering.fitting import by_slot, fit_estimated, fit_observed
from clustering.passes.from_trips import estimate_passes
from clustering.placement.demand import Demand
from clustering.placement.screening import Survey
from clustering.placement.sites import best_sites, density_peaks, kmeans_centres, spread_out
from clustering.points import PointSet
from clustering.rates.shrinkage import Shrinkage
from msr_app.model.settings import PAPER_POINTS, BuildSettings, Clusterer
from msr_app.training import sweeps
from msr_app.training.selection import PartitionRunner, Selection
from msr_app.training.streets.driving import DrivingSummary
from msr_core.arrays import Bools, Floats
from msr_core.errors import MsrError, Option, Part
from msr_core.slots import SLOT_OF_WEEK_HOUR, WEEK_HOURS
from routing.roads.locate.anchoring import Anchoring


@dataclass(frozen=True, eq=False, kw_only=True)
class Learner:
    """One build's data, map and settings."""

    runner: PartitionRunner
    selection: Selection
    overview: sweeps.Overview
    anchoring: Anchoring
    driving: DrivingSummary[Any]
    likeness: Floats
    radius_m: float
    settings: BuildSettings
    warnings: list[str] = field(default_factory=list)
    """What the user should know about the points, gathered as they are learnt."""

    def learn(self, clusterer: Clusterer, count: int) -> tuple[PointSet, PointSet | None]:
        """The points, busiest first, and the paper's k-means centres to compare them with."""
        demand = self.overview.demand
        on_map = self.anchoring.on_map(demand.lat, demand.lon)
        if not on_map.any():
            raise self._wrong_map()
        inside = demand.where(on_map)
        if clusterer == "kmeans":
            sites = self._centres(inside, count)
        else:
            sites = density_peaks(inside, count, self.radius_m, self.settings.placing)[0]
            sites = sites.take(self.anchoring.on_map(sites.lat, sites.lon))
        centres = self._centres(inside, PAPER_POINTS)
        both = sites + centres
        found = self._survey(both)
        parking = found.is_parking(both, self.settings.passing)
        own = np.arange(len(both)) < len(sites)
        if clusterer == "kmeans":
            chosen = np.flatnonzero(own & ~parking)
            if left_out := len(sites) - len(chosen):
                self.warnings.append(f"Left out {left_out} of the k-means centres, since cabs park there.")
        else:
            usable = self._worth_driving(both, found, own & ~parking, inside.total)
            chosen = best_sites(both, found.fares, found.passes, usable, count, self.settings.placing)
        if not len(chosen):
            raise MsrError(
                "Pick-ups happen only where cabs park, so there is no point to advise. Give more data."
            )
        chosen = chosen[np.argsort(-found.fares[chosen], kind="stable")]
        self._report_outside(demand.where(~on_map), found.fares[chosen].min())

        rivals = np.flatnonzero(~own & ~parking)
        rows = np.concatenate([chosen, rivals])
        return self._fit(both.take(rows), found.fed_by_queue(self.settings.passing)[rows], len(chosen))

    def _worth_driving(self, sites: Discs, found: Survey, usable: Bools, pickups: int) -> Bools:
        """The usable sites, less the lesser ones in dead ends, where a cab would have to turn round."""
        worth = self.anchoring.on_through_road(sites.lat, sites.lon) | found.fed_by_queue(
            self.settings.passing
        )
        worth = usable & (worth | (found.fares >= self.settings.placing.dead_end_share * pickups))
        return worth if found.fares[worth].any() else usable

    def _centres(self, demand: Demand, count: int) -> Discs:
        """K-means centres. One that falls in a park or a bay moves to the nearest pick-up."""
        centres = kmeans_centres(demand, count, self.radius_m, self.settings.seed)
        lat, lon, cells = (
            centres.lat.copy(),
            centres.lon.copy(),
            centres.plane.project(demand.lat, demand.lon),
        )
        for stray in np.flatnonzero(~self.anchoring.on_map(lat, lon)):
            nearest = np.linalg.norm(cells - centres.xy[stray], axis=1).argmin()
            lat[stray], lon[stray] = demand.lat[nearest], demand.lon[nearest]
        return Discs(lat, lon, self.radius_m)

    def _survey(self, sites: Discs) -> Survey:
        sweep = partial(self.runner.total, "Surveying corners", selection=self.selection, discs=sites)
        if self.selection.dataset.kind == "traces":
            return sweep(
                sweeps.survey_of, settings=self.settings.passing, motorway=self.driving.motorway_bits
            )
        # The sites are many, so they are counted by slot.
        ends = sweep(sweeps.ends_of, period_of_hour=SLOT_OF_WEEK_HOUR, settings=self.settings.supply)
        demand = ends.city_pickups / np.maximum(by_slot(self.overview.hours_seen), 1)
        passes = estimate_passes(ends, demand / demand.max(), self.radius_m, self.settings.supply).sum(axis=0)
        hails, unseen = ends.hails.sum(axis=0), np.zeros(len(sites))
        return Survey(passes, hails, hails + ends.stand_fares.sum(axis=0), unseen, unseen)

    def _fit(self, discs: Discs, fed_by_queue: Bools, own: int) -> tuple[PointSet, PointSet | None]:
        """Count both sets of points in one sweep, and fit each apart. The first `own` are the model's."""
        passing, supply = self.settings.passing, self.settings.supply
        sweep = partial(self.runner.total, "Counting passes", selection=self.selection, discs=discs)
        shrinkage = Shrinkage(self.likeness, self.overview.hours_seen, self.settings.pooling)
        parts = [rows for rows in np.split(np.arange(len(discs)), [own]) if len(rows)]
        if self.selection.dataset.kind == "traces":
            counts = sweep(
                sweeps.counts_of,
                fed_by_queue=fed_by_queue,
                settings=passing,
                motorway=self.driving.motorway_bits,
            )
            fitted = [
                fit_observed(discs.take(rows), fed_by_queue[rows], counts.at(rows), shrinkage, passing.pass_s)
                for rows in parts
            ]
        else:
            ends = sweep(sweeps.ends_of, period_of_hour=np.arange(WEEK_HOURS), settings=supply)
            fitted = [
                fit_estimated(discs.take(rows), ends.at(rows), shrinkage, passing.pass_s, supply)
                for rows in parts
            ]
        return fitted[0], fitted[1] if len(fitted) > 1 else None

    def _report_outside(self, outside: Demand, least_fares: float) -> None:
        """Name the places off the map that are as busy as a point on it."""
        if not outside.total:
            return
        placing = self.settings.placing
        sites, pickups = density_peaks(outside, PAPER_POINTS, self.radius_m, placing)
        busiest = spread_out(sites.xy, pickups, 2 * self.radius_m, len(sites))
        missed = busiest[pickups[busiest] >= max(least_fares, placing.min_pickups)]
        share = outside.total / self.overview.demand.total
        if len(missed) or share > self.settings.outside_share:
            examples = "; ".join(
                f"{sites.lat[site]:.4f},{sites.lon[site]:.4f} ({pickups[site]:,.0f})" for site in busiest[:3]
            )
            self.warnings.append(
                f"{outside.total:,} pick-ups ({share:.1%}) lie outside the map, where no point is placed. "
                f"The busiest places: {examples}. Give a larger map to include them."
            )

    def _wrong_map(self) -> MsrError:
        demand = self.overview.demand
        lat, lon = float(np.median(demand.lat)), float(np.median(demand.lon))
        west, south, east, north = self.anchoring.network.bounds
        swapped = south <= lon <= north and west <= lat <= east
        fix: tuple[Part, ...] = (
            "Give a map of that city as ",
            Option("roads"),
            ", or leave it out to download one.",
        )
        if swapped:
            fix = ("Latitude and longitude look swapped: name lat and lon in ", Option("columns"), ".")
        return MsrError(
            f"No pick-up lies on the map: they are around {lat:.3f},{lon:.3f}, and the map covers "
            f"{south:.3f},{west:.3f} to {north:.3f},{east:.3f}. ",
            *fix,
        )
