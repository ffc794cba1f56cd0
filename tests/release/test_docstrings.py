import doctest
import inspect
from dataclasses import dataclass
from functools import cache

import pytest

import msr_app
from sample_data.paths import FLEET
from tests.msr_app.conftest import nominatim  # noqa: F401
from tests.release.docstrings import omissions, public_objects

PUBLIC = public_objects(msr_app)
MAIN = ("build", "demo", "evaluate", "ingest", "solve", "Model.recommend")
WITH_EXAMPLES = [name for name, thing in PUBLIC.items() if name in MAIN or ">>>" in (thing.__doc__ or "")]

_demo = cache(msr_app.demo)


def test_every_public_docstring_names_the_parameters_the_fields_and_the_result():
    lacking = [
        f"{name} lacks {', '.join(left)}" for name, thing in PUBLIC.items() if (left := omissions(thing))
    ]
    assert not lacking, "\n".join(lacking)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
@pytest.mark.usefixtures("nominatim")
def test_the_examples_run(name, tmp_path, monkeypatch):
    """They may count on `msr_app` and its names being imported, and on the folder `sample_data`."""
    (tmp_path / "sample_data").symlink_to(FLEET.parent)
    monkeypatch.chdir(tmp_path)
    # Many examples start from the town, which is built once.
    monkeypatch.setitem(vars(msr_app), "demo", _demo)
    names = {"msr_app": msr_app} | {each: getattr(msr_app, each) for each in msr_app.__all__}
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(examples, out=report.append)
    assert attempted, f"{name} has no example"
    assert not failed, "".join(report)


def test_the_docstring_that_a_dataclass_makes_up_does_not_count():
    @dataclass
    class Bare:
        lat: float

    assert omissions(Bare) == ["a docstring", "Attributes: lat"]


def test_a_field_is_described_in_the_docstring_or_under_itself():
    @dataclass
    class Disc:
        """A disc, with a radius_m.

        Attributes:
            lat, lon: The centre.
            radius_m:
        """

        lat: float
        lon: float
        radius_m: float
        name: str
        """The nearest corner."""

    assert omissions(Disc) == ["Attributes: radius_m"]


def test_a_function_describes_the_parameters_that_it_has_and_its_result():
    def near(at, radius_m, **options) -> list:
        """The points within radius_m.

        Args:
            at: Where.
        """

    def save(path) -> None:
        """Write it.

        Args:
            path: Where.
            mode: How.
        """

    assert omissions(near) == ["Args: radius_m", "Args: options", "Returns"]
    assert omissions(save) == ["the removal of Args: mode"]
    assert omissions(lambda: 0) == omissions(property(lambda self: 0)) == ["a docstring"]
