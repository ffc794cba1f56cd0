"""What many ingest tests assert."""

import re
from contextlib import contextmanager

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from ingest.schema import TABLES
from msr_core.errors import MsrError
from tests.ingest.simulated import boardings


def assert_found(dataset, fixes, *, degrees=1e-9):
    """Every simulated fix was kept, and the pick-ups are the true ones."""
    assert (dataset.report.rows, dataset.report.dropped) == (len(fixes), {})
    assert_pickups(dataset, boardings(fixes), degrees=degrees)


def assert_pickups(dataset, expected, *, degrees=1e-9):
    found = dataset.read("pickups")
    assert len(found) == len(expected) > 0
    assert list(found.cab) == list(expected.cab)
    assert list(found.time) == list(expected.time)
    np.testing.assert_allclose(found[["lat", "lon"]], expected[["lat", "lon"]], rtol=0, atol=degrees)


def assert_same(dataset, other):
    """Two folders hold the same tables and the same counts."""
    for name in ("kind", "tz", "period", "partitions"):
        assert getattr(dataset, name) == getattr(other, name)
    for name in ("rows", "kept", "cabs", "pickups", "dropped", "silences", "set_aside"):
        assert getattr(dataset.report, name) == getattr(other.report, name)
    for table in TABLES:
        assert_frame_equal(
            *(one.read(table).astype({"cab": str}) for one in (dataset, other)), check_exact=True
        )


def warned(dataset, text):
    return any(text in warning for warning in dataset.report.warnings)


def said(dataset, text):
    """Whether the account of how the input was read holds the text."""
    return any(text in line for line in dataset.report.reading)


@contextmanager
def refused(pattern):
    """The block raises an error whose message, as the command line prints it, matches."""
    with pytest.raises(MsrError) as caught:
        yield
    assert re.search(pattern, caught.value.message("cli"))
