"""Runs the seeded simulation and writes its three files."""

import gzip
from collections import Counter
from pathlib import Path

from sample_data.cab import Cab, Habits, World
from sample_data.clock import HOUR_S, iso
from sample_data.dice import Dice
from sample_data.faults import with_faults
from sample_data.osm import osm_xml
from sample_data.paths import FLEET, TOWN, TRUTH
from sample_data.receiver import Fix
from sample_data.town import lay_out
from sample_data.truth import truth_json

# Staggered, so that some cab is out in every hour.
FIRST_SHIFT_HOURS = (4, 5, 5.5, 6, 6.5, 7, 7.5, 8, 8.5, 9, 10, 11, 12, 13)


def write_files(folder: Path) -> None:
    """Write the town, the fleet and the truth into a folder."""
    town = lay_out(Dice("town"))
    world, faults, fleet = World(town, Habits()), Counter[str](), dict[str, list[Fix]]()
    for number, hour in enumerate(FIRST_SHIFT_HOURS, 1):
        cab = f"sim{number:02}"
        fixes = Cab(world, Dice(cab)).work(hour * HOUR_S)
        fleet[cab] = with_faults(fixes, Dice(f"{cab} faults"), faults)
    truth = truth_json(town, world.tally, faults, cabs=len(fleet), rows=sum(map(len, fleet.values())))
    (folder / TOWN.name).write_bytes(osm_xml(town))
    (folder / TRUTH.name).write_bytes(truth)
    write_fleet(folder / FLEET.name, fleet)


def write_fleet(path: Path, fleet: dict[str, list[Fix]]) -> None:
    """Write the fixes of each cab as gzipped CSV."""
    rows = (
        f"{cab},{iso(fix.time_s)},{fix.place.lat:.5f},{fix.place.lon:.5f},{fix.occupied:d}\n"
        for cab, fixes in fleet.items()
        for fix in fixes
    )
    with gzip.GzipFile(path, "wb", mtime=0) as packed:
        packed.write("".join(["cab,time,lat,lon,occupied\n", *rows]).encode())
