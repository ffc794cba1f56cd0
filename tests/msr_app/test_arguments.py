"""Every public call, with each of its arguments wrong in turn."""

import inspect

import numpy as np
import pandas as pd
import pytest

import msr_app
from msr_app import BuildSettings, MsrError, WrongTypeError
from sample_data.paths import FLEET, TOWN
from tests.release.signatures import methods, parameters

AT, TIME = (53.2066, -7.756), "2025-06-18T18:30"
PROBLEM = {"probabilities": [0.5], "matrix": [[0]], "start": [4], "limit": 10}
WRONG = [
    "x",
    -7,
    object(),
    None,
    -1.5,
    b"x",
    [object()],
    {1: object()},
    np.zeros((2, 3)),
    pd.DataFrame({"a": [1, 2]}),
]

EXPORTED = {name: getattr(msr_app, name) for name in msr_app.__all__}
SETTINGS = [name for name in EXPORTED if name.endswith(("Settings", "Options"))]
CALLS = [
    *(name for name, thing in EXPORTED.items() if inspect.isfunction(thing)),
    *SETTINGS,
    *("Fleet", "Problem", "Wait"),
    *(
        f"{name}.{method}"
        for name, thing in EXPORTED.items()
        if inspect.isclass(thing) and not issubclass(thing, Exception)
        for method, function in methods(thing).items()
        if list(parameters(function))
    ),
]


@pytest.fixture(scope="module")
def right(town, tmp_path_factory):
    """Arguments that work, by name, and an instance of each class whose methods take any."""
    small = msr_app.ingest(pd.read_csv(FLEET, nrows=1500), tmp_path_factory.mktemp("small") / "data")
    advice, problem = town.recommend(AT, TIME), msr_app.Problem(**PROBLEM)
    return PROBLEM | {
        **{
            "model": town,
            "inputs": small,
            "roads": TOWN,
            "points": 2,
            "starts": 2,
            "cabs": 1,
            "format": "csv",
        },
        **{
            "at": AT,
            "locations": [AT],
            "advice": advice,
            "recommendation": advice,
            "route": advice.routes[0],
        },
        **{"problem": problem, "rules": problem.rules(), "address": "Fiddler St & Market Rd", "cab_id": "a"},
        **{"Model": town, "Dataset": small, "Fleet": msr_app.Fleet(), "Problem": problem},
        "Evaluation": msr_app.evaluate(town, small, starts=2),
    }


def valid_call(name, right, tmp_path):
    owner, *method = name.split(".")
    call = getattr(right[owner], *method) if method else EXPORTED[owner]
    own = {
        "ingest": {"inputs": pd.read_csv(FLEET, nrows=300), "output": tmp_path / "data"},
        "build": {"roads": TOWN, "points": 2},
        "evaluate": {"starts": 2},
        "Wait": {"time": 1},
        "Dataset.read": {"table": "pickups"},
    }.get(name, {})
    known = right | {"path": tmp_path / "file"} | own
    return call, {
        each.name: known[each.name] for each in parameters(call) if each.default is each.empty
    } | own


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.usefixtures("nominatim")
def test_a_wrong_argument_never_ends_in_a_raw_error(name, right, town, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    call, valid = valid_call(name, right, tmp_path)
    if name == "load_model":
        town.save(valid["path"])
    if name != "demo":
        call(**valid)
    raw = []
    for each in parameters(call):
        # A report is drawn before its path is looked at, which takes a second each time.
        for value in WRONG[1:3] if name == "Evaluation.write_html" else WRONG:
            if each.name == "scheduler" and isinstance(value, str):
                continue  # It would be looked up as a host.
            # None is a default's meaning, and for `roads` it would start a download.
            if value is None and (each.default is None or each.default is ...):
                continue
            try:
                call(**valid | {each.name: value})
            except MsrError:
                pass
            except Exception as error:
                raw.append(f"{each.name}={type(value).__name__}: {error!r:.100}")
    assert not raw, "\n".join(raw)
    with pytest.raises(WrongTypeError, match="misspelt"):
        call(**valid, misspelt=1)
    with pytest.raises(WrongTypeError):
        call(*range(30))


def test_the_error_names_the_argument_and_what_it_takes(town):
    with pytest.raises(WrongTypeError, match=r"`model` takes a Model, not 'town\.msr'"):
        msr_app.render_map("town.msr")
    with pytest.raises(WrongTypeError, match="`advice` takes a Recommendation or a Cruise or a list"):
        town.routes_frame(town.recommend(AT, TIME).routes[0])
    with pytest.raises(WrongTypeError, match="Did you mean 'min_pickups'"):
        BuildSettings(placing={"min_pickup": 3})


def test_an_error_in_the_callers_own_function_is_left_alone(town_data):
    def progress(step, done, total):
        raise AttributeError("mine")

    with pytest.raises(AttributeError, match="mine"):
        msr_app.build(town_data, roads=TOWN, progress=progress)


def test_settings_may_be_dicts_of_lists_and_numpy_numbers(right, town, nominatim, tmp_path):
    given = {
        "placing": {"min_pickups": np.int64(3)},
        "supply": {"reach_m": [100, 400, 900]},
        "speed_fares": 1e3,
    }
    built = msr_app.build(right["inputs"], roads=TOWN, points=2, settings=given).info.build_settings()
    assert built == BuildSettings(
        placing=msr_app.PlacingSettings(min_pickups=3),
        supply=msr_app.SupplySettings(reach_m=(100, 400, 900)),
        speed_fares=1000,
    )
    fleet = msr_app.Fleet({"max_cabs": 1})
    town.recommend_many([AT, AT], TIME, cab_ids=["a", "b"], fleet=fleet)
    assert [claim.cab_id for claim in fleet.claims()] == ["b"]
    nominatim.matches = [("Inn", *AT)]
    assert msr_app.find_address(town, "The Inn", settings={"cache_dir": str(tmp_path / "own")}).name == "Inn"
    assert (tmp_path / "own").is_dir()
    with pytest.raises(MsrError, match="max_stops must be at least"):
        msr_app.create_app(town, settings={"max_stops": 1})


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"blocks": {"district_m": 0}}, "district_m.* must be"),
        ({"blocks": {"cells_per_side": 0}}, "cells_per_side.* must be"),
        ({"blocks": {"cells_per_side": 2.5}}, "`cells_per_side` takes a whole number"),
        ({"placing": {"peak_width": 0}}, "above 0"),
        ({"passing": {"pass_s": float("nan")}}, "from 0 up"),
        ({"stray_share": 2}, "at most 0.5"),
        ({"supply": {"reach_m": [100]}}, "for each ring"),
    ],
)
def test_build_settings_that_would_crash_are_refused(settings, said):
    with pytest.raises(MsrError, match=said):
        BuildSettings(**settings)
