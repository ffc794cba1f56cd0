"""How well the blocks' rates predict unseen hails: by hour of the week, by 48 slots, and with no hours at all.

Name some of san-francisco, shanghai and shenzhen to run only those.
"""

from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
from scipy.sparse import csr_array

import msr_app
from benchmarks.cities import RealCity, named_cities
from benchmarks.harness import data_dir, print_table
from clustering.blocks.counts import BlockCounts
from clustering.blocks.shrinkage import FOLDS
from msr_app.training.selection import Selection, Span
from msr_app.training.streets.block_rates import BlockCounter
from msr_app.training.streets.matching import match_partition
from msr_app.training.sweeps import Overview, overview_of
from msr_core.arrays import Ints
from msr_core.slots import HOURS, SLOT_OF_WEEK_HOUR, WEEK_HOURS
from msr_core.threads import in_threads
from routing.roads.blocks import blocks_of
from routing.roads.io.reading import read_roads
from routing.roads.matching.matcher import Matcher

SETTINGS = msr_app.BuildSettings()
HOUR = np.arange(WEEK_HOURS)
# For each design, the hour of the week that stands for each hour.
DESIGNS = {
    "No hours": 0 * HOUR,
    "48 slots": HOUR % HOURS + 5 * HOURS * (SLOT_OF_WEEK_HOUR >= HOURS),
    "168 hours": HOUR,
}


def count(part: Selection, counter: BlockCounter) -> tuple[Overview, BlockCounts]:
    partitions, matcher = range(part.dataset.partitions), Matcher(counter.network)
    overview = reduce(add, (overview_of(part, each) for each in partitions))
    days = len(overview.days)
    counts = in_threads(
        lambda each: counter.count_for_fit(match_partition(part, each, matcher), days), partitions
    )
    return overview, reduce(add, counts)


def merged(counts: BlockCounts, standing_for: Ints) -> BlockCounts:
    period = np.arange(FOLDS * WEEK_HOURS)
    into = period - period % WEEK_HOURS + standing_for[period % WEEK_HOURS]
    merge = csr_array((np.ones(len(period)), (into, period)), (len(period), len(period)))
    return replace(counts, exposure=merge @ counts.exposure, hails=merge @ counts.hails)


def gains(city: RealCity, dataset: msr_app.Dataset) -> list[str]:
    """Bits for each unseen hail over one rate for all metres, with the total made right."""
    network = read_roads(data_dir() / city.roads)
    counter = BlockCounter(network, blocks_of(network), SETTINGS.passing, SETTINGS.blocks)
    early, late = (
        Selection.of(dataset, dataset.tz, Span.parse(*days, None))
        for days in ((None, city.until), (city.since, None))
    )
    overview, learnt = count(early.holding_out(city.holdout), counter)
    unseen, bits = count(late.holding_out(city.holdout, held_out=True), counter)[1], []
    passes, hails, length_m = unseen.exposure.tocoo(), unseen.hails.tocoo(), counter.blocks.length_m
    for standing_for in DESIGNS.values():
        rates = counter.fit(
            merged(learnt, standing_for), overview.clock_hours, overview.likeness(SETTINGS.pooling)
        )
        driven, found = (
            rates.hazard[each.col]
            * rates.hazard_profiles[standing_for[each.row % WEEK_HOURS], rates.profile[each.col]]
            for each in (passes, hails)
        )
        mean_per_m = driven @ passes.data / ((driven > 0) * length_m[passes.col] @ passes.data)
        lift = found[found > 0] / length_m[hails.col[found > 0]] / mean_per_m
        bits.append(f"{np.average(np.log2(lift), weights=hails.data[found > 0]):.3f}")
    return [city.name, *bits]


if __name__ == "__main__":
    print_table(["Bits a hail", *DESIGNS], [gains(*each) for each in named_cities()])
