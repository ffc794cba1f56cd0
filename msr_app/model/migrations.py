"""Bring what an earlier release stored up to today's format, one version at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Manifest = dict[str, Any]
Groups = dict[str, dict[str, NDArray[Any]]]


def _from_1(manifest: Manifest, groups: Groups) -> None:
    groups["shortest"]["next_hop"] = groups["shortest"].pop("exits")
    for name, arrays in groups.items():
        if name.startswith("candidates/"):
            arrays["max_stops"] = np.array([min(5, len(manifest["names"]))])


# Each changes, in place, a model of that version into one of the next. None may use today's defaults.
_STEPS: dict[int, Callable[[Manifest, Groups], None]] = {1: _from_1}
FORMAT_VERSION = max(_STEPS) + 1


def migrate(manifest: Manifest, groups: Groups) -> None:
    """Apply every step from the stored version on."""
    for version in range(manifest["format_version"], FORMAT_VERSION):
        _STEPS[version](manifest, groups)
