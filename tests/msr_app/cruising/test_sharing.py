from dataclasses import replace

import numpy as np

from msr_app.cruising.routes import cruising_hour
from msr_app.cruising.sharing import dispatch_cruises
from msr_app.fleet.dispatcher import Cab, Dispatcher, FleetSettings
from msr_core.slots import week_hour_of
from sample_data.paths import START, TIME


def test_a_crowd_shuns_streets_that_few_cabs_pass_and_a_lone_cab_need_not(town):
    cab = Cab(None, START, town.local_time(TIME))
    hour = cruising_hour(town, week_hour_of(cab.moment), "distance", 10_000.0)
    alone = hour.plan([0], [0.0]).edges
    quiet = np.isin(np.arange(len(town.blocks)), town.blocks.of_edge[alone])

    def walks(passes_per_hour):
        changed = replace(hour, passes_per_hour=np.where(quiet, passes_per_hour, 100.0))
        return [
            plan.edges
            for plan, _ in dispatch_cruises(Dispatcher(FleetSettings()), cab, changed, [0], [0.0], 10)
        ]

    seldom, often = walks(0.1), walks(100.0)
    assert seldom[0].tolist() == alone.tolist()
    shares = [np.isin(np.concatenate(each[1:]), alone).mean() for each in (seldom, often)]
    assert shares[0] < 0.8 * shares[1]
