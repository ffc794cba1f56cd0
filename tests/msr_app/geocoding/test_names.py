from types import SimpleNamespace

import pytest

from msr_app import MsrError
from msr_app.geocoding.names import street_positions

NAMES = (
    "",
    "Van Ness Avenue",
    "South Van Ness Avenue",
    "3rd Street",
    "3rd Avenue",
    "Third St",
    "Market Street",
)
NETWORK = SimpleNamespace(names=NAMES)


@pytest.mark.parametrize(
    ("name", "positions"), [("van ness ave", [1]), ("S Van Ness", [2]), ("3rd st.", [3, 5]), ("MARKET", [6])]
)
def test_a_name_means_every_spelling_of_one_street(name, positions):
    assert street_positions(NETWORK, name).tolist() == positions


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("3rd", "fits 2 streets: 3rd Avenue, 3rd Street"),
        ("Markit St", "nearest names: Market Street"),
        ("", "no street named ''"),
    ],
)
def test_a_name_that_means_no_single_street_is_refused_with_the_choices(name, message):
    with pytest.raises(MsrError, match=message):
        street_positions(NETWORK, name)
