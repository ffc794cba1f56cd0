"""The result of `evaluate`."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from msr_app.evaluation.scores import Findings
from msr_app.notebook.scores import score_frame
from msr_core.checking import checked


@checked
@dataclass(frozen=True, kw_only=True)
class Evaluation(Findings):
    """How a model did on traces that it was not built from. Lengths are in metres and times in seconds.

    Attributes:
        verdict: The main finding, in plain words.
        days: The local dates that were scored.
        overlapping_days: Those on which the model saw the same cabs.
        hours: The hours of the day that were scored; `None` is all.
        holdout: The share of the cabs that was scored, if the others were left to the model.
        resampled: Whether the intervals allow for the differences between days, or between cabs.
        estimated: Whether the model's probabilities come from trip records.
        cost: What the routes were planned for.
        max_stops: The most stops on a route between points.
        limit_m: Where every empty distance is cut off.
        limit_s: The same for every empty time along the streets.
        starts: The real drop-offs that routes set out from.
        starts_off_map: The sampled drop-offs that were left out.
        streets: The cruise, the routes between points and the real drivers, scored alike along the streets.
        waits: With `cost="wait"`, the quoted against the observed probabilities of waits.
        calibration: The points' predicted against their observed probabilities.
        routes: Each rule's routes, scored at their stops alone. The optimal route comes first.
        drivers: What real cabs drove from the same starts, in straight lines between fixes.
        slots: The main figures of each time slot.
        fleet: A replay on the streets, for each size of fleet and each strategy.
        fleet_by_patience: One of those fleets again, with passengers of less and of more patience.
        fleet_hours: The hours that were replayed.
        patience_s: How long before or after the real pick-up a replayed passenger can be taken.
        caveat: What the figures leave out.
        warnings: What makes this evaluation less trustworthy than it could be.

    Examples:
        >>> import msr_app
        >>> from sample_data.paths import FLEET
        >>> found = msr_app.evaluate(msr_app.demo(), FLEET, since="2025-06-22", starts=50)
        >>> found.overlapping_days
        ('2025-06-22',)
        >>> found.to_dict()["routes"][0]["rule"]
        'optimal'
    """

    def to_frame(self, table: str = "streets.routes") -> pd.DataFrame:
        """Give some of the scores as a DataFrame.

        Args:
            table: The path of a field, such as "routes", "slots", "fleet", "calibration.bins" or
                "streets.drivers". The default is the routes scored along the streets.

        Returns:
            A row for each record. An interval is two columns, which end in `_low` and `_high`.

        Raises:
            MsrError: This evaluation has no such table. The message lists those that it has.
        """
        return score_frame(self.to_dict(), table)

    def write_html(self, path: str | Path) -> None:
        """Write the report as one self-contained page, with plots.

        Args:
            path: The file, which is written whole or not at all.

        Raises:
            MsrError: The file cannot be written.
        """
        from msr_app.evaluation.report.page import write_page

        write_page(self, path)
