"""Bring what an earlier release stored up to today's format, one version at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Manifest = dict[str, Any]
Groups = dict[str, dict[str, NDArray[Any]]]


_HOURLY = ("probability", "arrivals_per_s", "wait_factor")


def _from_1(manifest: Manifest, groups: Groups) -> None:
    """Format 1 had 48 slots for the hours of the week, and a node for each point, reached from any side."""
    slot = np.tile(np.arange(24), 7) + np.repeat([0, 24], [5 * 24, 2 * 24])
    for group, names in (("points", _HOURLY), ("baseline", _HOURLY), ("speeds", ("factor",))):
        groups[group] |= {name: groups[group][name][slot] for name in names if name in groups[group]}
    for points in (groups["points"], groups["baseline"]):
        if "passes" in points:
            # Its waits keep their figures: they are counted from the end of the pass, and have no ceiling.
            points |= {
                "effective_passes": points["passes"][slot],
                "hour_passes": points["passes"][:0],
                "hour_hails": points["hails"][:0],
                "wait_ceiling_per_s": np.full_like(points["wait_factor"], 1e9),
                "wait_pass_s": np.array(0.0),
            }
    target = groups["network"]["target"]
    entering = np.zeros(len(groups["network"]["lat"]), np.int64)
    entering[target] = np.arange(len(target))
    for group, name in (("shortest", "nodes"), ("baseline", "node")):
        nodes = groups[group].pop(name)
        groups[group] |= {"edge": entering[nodes], "fraction": np.ones(len(nodes))}
    groups["shortest"]["next_hop"] = groups["shortest"].pop("exits")
    groups["shortest"]["barred"] = np.zeros(0, np.int32)
    groups["cabs"] = {"key": np.zeros(0, np.int64)}
    hours = [groups[f"candidates/{each}"] for each in slot]
    groups["candidates"] = hours[0] | {
        **{name: np.concatenate([hour[name] for hour in hours]) for name in ("stops", "pe", "onward")},
        "first": np.cumsum([0, *(len(hour["pe"]) for hour in hours)]),
        "max_stops": np.array([min(5, len(manifest["names"]))]),
    }


# Each changes, in place, a model of that version into one of the next. None may use today's defaults.
_STEPS: dict[int, Callable[[Manifest, Groups], None]] = {1: _from_1}
FORMAT_VERSION = max(_STEPS) + 1


def migrate(manifest: Manifest, groups: Groups) -> None:
    """Apply every step from the stored version on."""
    for version in range(manifest["format_version"], FORMAT_VERSION):
        _STEPS[version](manifest, groups)
