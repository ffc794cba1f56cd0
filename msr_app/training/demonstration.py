"""A model to try things on, with no data and no network."""

from msr_app.api import Model
from msr_app.training.building import build
from msr_core.checking import checked
from msr_core.progress import Progress, silent
from sample_data.paths import FLEET, TOWN


@checked
def demo(*, progress: Progress = silent) -> Model:
    """Build a model of the simulated town that ships with msr. It needs no data and no network.

    Args:
        progress: Called with a step's name, the units done and the units in all.

    Returns:
        The model.

    Examples:
        >>> demo().info.roads
        'town.osm'
    """
    return build(FLEET, roads=TOWN, progress=progress)
