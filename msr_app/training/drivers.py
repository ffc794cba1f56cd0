"""Find the best-performing drivers, from whom alone a model may learn."""

import math

import pandas as pd

from msr_app.training.selection import PartitionRunner, Selection
from msr_core.errors import MsrError, Option


def best_drivers(
    runner: PartitionRunner, selection: Selection, share: float, min_fares: int
) -> frozenset[str]:
    """The given share of the cabs that drive the least distance empty for each fare."""
    if selection.dataset.kind != "traces":
        raise MsrError(
            Option("best_drivers"),
            " ranks cabs by their empty driving, which trip records lack. Leave it out.",
        )
    cabs = pd.concat(runner.each("Ranking drivers", _searches_of, selection))
    cabs = cabs[cabs["found_fare"] >= max(min_fares, 1)].sort_index()
    if cabs.empty:
        raise MsrError(
            f"No cab has the {min_fares} fares that ",
            Option("best_drivers"),
            " needs to rank it. Leave it out.",
        )
    ranked = (cabs["vacant_m"] / cabs["found_fare"]).sort_values(kind="stable")
    return frozenset(ranked.index[: math.ceil(share * len(ranked))])


def _searches_of(selection: Selection, partition: int) -> pd.DataFrame:
    dropoffs = selection.rows("dropoffs", partition)
    return dropoffs.groupby(dropoffs["cab"].astype(str))[["vacant_m", "found_fare"]].sum()
