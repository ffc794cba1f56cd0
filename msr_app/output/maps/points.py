"""The pick-up points in every hour of the week, as the page draws them."""

from typing import Any

import numpy as np

from msr_app.model.city import City
from msr_app.output.escaping import printable
from msr_app.output.phrases import chance, chance_label
from msr_app.recommendation.warnings import ESTIMATED, slot_cautions
from msr_core.slots import SLOT_OF_WEEK_HOUR, slot_name, week_hour_name

# As many as the page has colours.
_CLASSES = 5
_CLASS_WIDTHS_PERCENT = (1, 2, 3, 4, 5, 10, 15, 20)
# The top class is open, so that a few very likely points do not leave all the others in one colour.
_SHARE_BELOW_TOP = 0.9


def point_layers(model: City) -> dict[str, Any]:
    """One scale of colours serves all hours, so that they can be compared."""
    table, estimated = model.point_set, model.info.estimated
    top_percent = 100 * np.quantile(table.probability, _SHARE_BELOW_TOP)
    width = next((each for each in _CLASS_WIDTHS_PERCENT if each * (_CLASSES - 1) >= top_percent), 20)
    return {
        "label": chance_label(estimated),
        "estimated": estimated,
        "classWidth": width,
        "radius": table.discs.radius_m,
        "names": [printable(name) for name in model.names],
        "places": np.column_stack([table.discs.lat, table.discs.lon]).round(6).tolist(),
        "slots": [
            {"name": slot_name(slot), "passes": passes, "hails": hails}
            for slot, (passes, hails) in enumerate(
                np.rint(np.stack([table.passes, table.hails], 1)).astype(int).tolist()
            )
        ],
        "hours": [
            {
                "name": week_hour_name(hour),
                "notes": [*slot_cautions(model, slot), *([ESTIMATED] if estimated else [])],
                "chances": table.probability[hour].round(4).tolist(),
                "words": [chance(each) for each in table.probability[hour].tolist()],
                "slot": slot,
                "bounds": (100 * np.array(table.interval(hour))).round(1).tolist(),
                "perHour": (3600 * table.arrivals_per_s[hour]).round(1).tolist(),
                "fallbacks": [table.fallback(slot, point) or 0 for point in range(len(table))],
            }
            for hour, slot in enumerate(SLOT_OF_WEEK_HOUR.tolist())
        ],
    }
