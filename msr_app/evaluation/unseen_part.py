"""Choose the days and cabs to score, and tell whether the model has seen them."""

from dataclasses import dataclass

import numpy as np

from msr_app.evaluation.groups import Groups
from msr_app.model.city import City
from msr_app.training.selection import PartitionRunner, Selection
from msr_app.training.sweeps import Overview, overview_of
from msr_core.errors import MsrError

# Fewer days than this say next to nothing of how days differ.
_DAYS_FOR_INTERVALS = 3


@dataclass(frozen=True, eq=False)
class UnseenPart:
    """The data that an evaluation scores."""

    selection: Selection
    overview: Overview
    groups: Groups
    overlapping_days: tuple[str, ...]
    """Those on which the model saw some of the same cabs, or may have."""
    warnings: tuple[str, ...]


def choose_unseen(city: City, runner: PartitionRunner, asked: Selection, holdout: float | None) -> UnseenPart:
    """What was asked for. On days that the model saw, that is by default the cabs that it held out."""
    if asked.dataset.kind != "traces":
        raise MsrError(
            "Trip records show no vacant driving, so no chance can be observed in them. "
            "Evaluate on traces with a status."
        )
    selection = asked.holding_out(holdout, held_out=True)
    overview = runner.total("Gathering pick-ups", overview_of, selection)
    if not overview.demand.total:
        raise selection.nothing_found()
    # A model of format 1 does not record its cabs.
    same_cabs = not len(city.cab_keys) or np.isin(overview.cab_keys, city.cab_keys).any()
    overlap = tuple(day for day in overview.days if same_cabs and day in city.info.days)
    if overlap and holdout is None and (share := city.info.settings.get("holdout")):
        return choose_unseen(city, runner, asked, share)

    days, warnings = len(overview.days), list(asked.dataset.report.warnings)
    if overlap:
        shared = f"{len(overlap)} of these {days} days overlap" if days > 1 else "This day overlaps"
        warnings.append(
            f"{shared} those that the model was built from ({overlap[0]} to {overlap[-1]}), which flatters it. "
            "Build with --until and evaluate with a later --from, or build with --holdout."
        )
    if asked.dataset.settings != city.info.cleaning:
        warnings.append(
            "The traces were cleaned with other thresholds than the model's. Give the same --clean to both."
        )
    groups = Groups(overview.day_numbers, by_cab=days < _DAYS_FOR_INTERVALS or bool(selection.holdout))
    if groups.by_cab and len(np.unique(groups.of(overview.clock_hours, overview.cab_keys))) < 2:
        groups = Groups(overview.day_numbers)
        if days < 2:
            warnings.append("There are too few days and cabs for intervals. Give more of either.")
    return UnseenPart(selection, overview, groups, overlap, tuple(warnings))
