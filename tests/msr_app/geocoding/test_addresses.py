import json
import os
import socket
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import msr_app
from msr_app import AddressSettings, MsrError, find_address
from msr_app.geocoding.spelling import street_pairs, words_of
from msr_app.geocoding.streets import Streets
from sample_data.paths import START, TIME

pytestmark = pytest.mark.usefixtures("nominatim")


def junction(model, one, other):
    network = model.network
    (node,) = np.intersect1d(*(network.nodes_on(network.names.index(name)) for name in (one, other)))
    return network.lat[node], network.lon[node]


def renamed(model, names):
    return replace(
        model, network=replace(model.network, names=tuple(names.get(n, n) for n in model.network.names))
    )


@pytest.mark.parametrize(
    "address",
    [
        "Market Road & Fiddler Street",
        "market rd. and FIDDLER ST",
        "Fiddler at Market",
        "Márket/Fiddler",
        "  corner of Market Rd and Fiddler St, Our Town ",
    ],
)
def test_two_streets_are_found_offline_however_they_are_written(town, nominatim, address):
    place = find_address(town, address)
    assert (place.lat, place.lon) == junction(town, "Market Road", "Fiddler Street")
    assert sorted(place.name.split(" & ")) == ["Fiddler Street", "Market Road"]
    assert (place.source, nominatim.requests) == ("model", [])


@pytest.mark.parametrize(
    ("typed", "mapped"),
    [
        ("fifth st", "5th Street"),
        ("S Van Ness Ave", "South Van Ness Avenue"),
        ("OFarrell St.", "O’Farrell Street"),
        ("R. Goncalo Cristovao", "Rua de Gonçalo Cristóvão"),
        ("Hauptstr.", "Hauptstraße"),
        ("St Mary's Rd", "Saint Marys Road"),
    ],
)
def test_spellings_of_one_name_agree(typed, mapped):
    assert words_of(typed) == words_of(mapped)


def test_a_joining_word_may_be_part_of_a_name(town):
    model = renamed(town, {"Market Road": "Rua Heróis e Mártires", "Fiddler Street": "人民路"})
    place = find_address(model, "r. herois e martires e 人民路")
    assert (place.lat, place.lon) == junction(town, "Market Road", "Fiddler Street")


def test_an_address_that_fits_two_places_is_refused_with_both(town):
    model = renamed(town, {"Alder Street": "3rd Street", "Otter Street": "3rd Avenue"})
    with pytest.raises(MsrError, match=r"fits 2 places: 3rd Street & Market Road at .*; 3rd Avenue & Market"):
        find_address(model, "3rd & Market Rd")
    assert find_address(model, "3rd Ave & Market Rd").name == "3rd Avenue & Market Road"


def test_an_exact_name_beats_a_longer_one(town):
    model = renamed(town, {"Alder Street": "South Otter Street"})
    assert find_address(model, "Otter St & Market Rd").name == "Otter Street & Market Road"


def test_one_street_gives_its_middle_with_a_warning(town):
    place = find_address(town, "Alder St")
    assert (place.name, "cross street" in place.warnings[0]) == ("Alder Street", True)
    assert (
        town.network.names[town.network.name[town.snapper.snap(place.lat + 2e-4, place.lon).edge[0]]]
        == place.name
    )


def test_every_point_is_found_by_its_name(town):
    for point in town.points(TIME):
        place = find_address(town, point.name)
        assert (place.lat, place.lon) == pytest.approx((point.lat, point.lon), abs=0.003)


@given(st.lists(st.sampled_from(["Market", "St", "&", " and ", ",", "/"]) | st.text(max_size=4), max_size=6))
def test_any_text_is_a_place_on_the_map_or_none(town, parts):
    streets = Streets(town, AddressSettings())
    place = streets.find(" ".join(parts))
    assert (
        town.network.bounds.holds(place.lat, place.lon)
        if place
        else "\n" not in streets.hint(" ".join(parts))
    )


def test_other_addresses_go_to_nominatim_bounded_to_the_map(town, nominatim):
    nominatim.matches = [("Out at sea", 10, 10), ("Town Hall, Our Town", *START)]
    assert find_address(town, "town  hall") == msr_app.Place("Town Hall, Our Town", *START, "nominatim")
    (asked,) = nominatim.requests
    assert (asked["path"], asked["q"], asked["bounded"]) == ("/search", "town hall", "1")
    assert list(map(float, asked["viewbox"].split(","))) == pytest.approx(list(town.network.bounds))
    assert asked["agent"].startswith("msr/")


def test_an_answer_is_cached_until_it_is_old_or_damaged(town, nominatim):
    nominatim.matches, quick = [("Town Hall", *START)], AddressSettings(interval_s=0)
    assert find_address(town, "Town Hall", settings=quick) == find_address(town, "town hall", settings=quick)
    assert len(nominatim.requests) == 1
    (file,) = nominatim.cache.glob("addresses/*.json")
    for count, spoil in enumerate([lambda: os.utime(file, (0, 0)), lambda: file.write_text("[{}]")], 2):
        spoil()
        assert find_address(town, "Town Hall", settings=quick).name == "Town Hall"
        assert len(nominatim.requests) == count


def test_a_cache_that_cannot_be_written_does_not_spoil_the_answer(town, nominatim):
    nominatim.matches = [("Town Hall", *START)]
    nominatim.cache.write_text("a file, not a folder")
    assert find_address(town, "Town Hall", settings=AddressSettings(interval_s=0)).name == "Town Hall"


def test_processes_together_ask_at_most_once_a_second(town_file, nominatim):
    nominatim.matches = [("Somewhere", *START)]
    command = [sys.executable, "-m", "msr_app", "recommend", town_file, "--address"]
    children = [subprocess.Popen([*command, f"Shop {n}"], stdout=subprocess.DEVNULL) for n in range(3)]
    assert [child.wait() for child in children] == [0, 0, 0]
    gaps = [later["at"] - asked["at"] for asked, later in pairwise(nominatim.requests)]
    assert len(gaps) == 2
    assert min(gaps) > 0.98


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({}, "finds nothing in the map's area. Its nearest names: Market Road"),
        ({"matches": [("Elsewhere", 10, 10)]}, "only Elsewhere, which is far from the map"),
        ({"status": 429}, "failed or refused"),
        ({"status": 503}, "MSR_NOMINATIM_URL"),
        ({"body": b"<html>"}, "did not answer as Nominatim does"),
        ({"body": b"[1]"}, "did not answer as Nominatim does"),
        ({"body": b'[{"display_name": "No position"}]'}, "did not answer as Nominatim does"),
    ],
)
def test_a_failed_lookup_names_the_cause_after_one_request(msr, town_file, nominatim, answer, cause):
    vars(nominatim).update(answer)
    done = msr("recommend", town_file, "--address", "Markett Rd & Fiddler St")
    assert (done.status, len(nominatim.requests)) == (2, 1)
    assert cause in done.err


def test_a_server_that_is_down_or_misnamed_is_reported(town):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        server = f"127.0.0.1:{deaf.getsockname()[1]}"
        for url, cause in ((f"http://{server}", "may be offline"), (server, "not an http")):
            with pytest.raises(msr_app.GeocoderError, match=cause):
                find_address(town, "Town Hall", settings=AddressSettings(nominatim_url=url, interval_s=0))


@pytest.mark.parametrize("address", ["", " ", "x" * 256])
def test_an_empty_or_endless_address_is_refused(town, address):
    with pytest.raises(MsrError, match="1 to 255 characters"):
        find_address(town, address)


def test_the_matched_place_is_echoed_and_routed_from(msr, town, town_file, nominatim):
    nominatim.matches = [("Town\x1b[2J Hall", *START)]
    ask = ("recommend", town_file, "--address", "town hall", "--time", TIME)
    text, answer = msr(*ask), json.loads(msr(*ask, "--format", "json").out)
    assert text.out.startswith("From Town\\x1b[2J Hall, 53.20660,-7.75600")
    assert "Town\\x1b[2J Hall" in text.err
    assert answer.pop("address")["name"] == "Town\x1b[2J Hall"
    assert answer == town.recommend(START, TIME).to_dict()


def test_invisible_marks_and_the_chinese_word_for_a_crossing_are_passed_over():
    assert words_of("石厦\u200e街") == words_of("石厦街")
    assert street_pairs("福华路与金田路交叉口") == [("福华路", "金田路")]
