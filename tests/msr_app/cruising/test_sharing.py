from dataclasses import replace

import numpy as np

import msr_app
from msr_app.cruising.routes import CruisingHour, cruising_hour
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


def test_a_cab_of_a_large_fleet_is_searched_for_at_a_share_of_its_requests(town, monkeypatch):
    fleet, searches, plan = msr_app.Fleet({"full_search_cabs": 1}), [], CruisingHour.plan
    town.cruise_many([START] * 9, TIME, cab_ids=list("abcdefghi"), fleet=fleet)
    monkeypatch.setattr(CruisingHour, "plan", lambda *given: (searches.append(given[-1]), plan(*given))[1])
    polls = [town.cruise(START, TIME, cab_id="i", fleet=fleet).routes[0] for _ in range(10)]
    assert searches == [0.2, 0.2]
    assert all(route.kept for route in polls)
