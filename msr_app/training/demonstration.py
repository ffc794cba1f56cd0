"""A model to try things on, with no data and no network."""

from msr_app.api import Model
from msr_app.training.building import build
from msr_core.progress import Progress, silent
from sample_data.paths import FLEET, TOWN


def demo(*, progress: Progress = silent) -> Model:
    """Build a model of the simulated town that ships with msr."""
    return build(FLEET, roads=TOWN, progress=progress)
