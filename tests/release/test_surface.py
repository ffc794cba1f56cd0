import json
from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Literal, TypedDict, Unpack

import pytest
import typer
from fastapi import FastAPI
from pydantic import create_model

from tests.release.interfaces import command_surface, http_surface
from tests.release.outputs import fields
from tests.release.signatures import python_surface
from tests.release.surface import PARTS, breaks

RECORDS = sorted(Path(__file__).with_name("recorded").glob("*.json"))


@pytest.mark.parametrize("part", PARTS)
def test_all_that_was_released_is_still_there(part, tmp_path, monkeypatch):
    monkeypatch.delenv("MSR_NOMINATIM_URL", raising=False)
    assert RECORDS
    current = PARTS[part](tmp_path)
    found = [
        f"Since {record.stem}: {each}"
        for record in RECORDS
        for each in breaks(json.loads(record.read_text())[part], current)
    ]
    assert not found, "\n".join(found)


def exporting(**things):
    return python_surface(SimpleNamespace(__all__=list(things), **things))


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda a, b=1, d=0, *, c=2, e=3: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, b=1: 0, ["no longer takes c by keyword", "no longer defaults c to 2"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["no longer takes b in position 2"]),
        (lambda a, *, b=1, c=2: 0, ["no longer takes b in position 2"]),
        (lambda a, /, b=1, *, c=2: 0, ["no longer takes a by keyword"]),
        (lambda a, b=5, *, c=2: 0, ["no longer defaults b to 1"]),
        (lambda a, b=1, *, c=2, d: 0, ["now requires d"]),
    ],
)
def test_a_signature_may_only_grow(later, expected):
    released = exporting(f=lambda a, b=1, *, c=2: 0)
    assert breaks(released, exporting(f=later)) == [f"f() {each}" for each in expected]


def test_a_name_may_come_but_not_go():
    one, two = exporting(f=lambda: 0), exporting(f=lambda: 0, g=lambda: 0)
    assert breaks(one, two) == []
    assert "g() is gone" in breaks(two, one)


def test_a_keyword_option_may_not_go():
    class Options(TypedDict, total=False):
        stops: int
        ties: bool

    def released(**options: Unpack[Options]): ...
    def later(*, stops=None): ...

    assert breaks(exporting(f=released), exporting(f=later)) == ["f() no longer takes ties by keyword"]


def test_a_class_keeps_its_members_and_the_order_of_its_fields():
    @dataclass
    class Released:
        lat: float
        lon: float
        name = property(lambda self: "")

        def save(self): ...

    later = make_dataclass("Later", ["lon", "lat", "radius_m", ("tags", list, field(default_factory=list))])
    assert breaks(exporting(C=Released), exporting(C=later)) == [
        "C no longer has name",
        "C.save() is gone",
        "C() no longer takes lat in position 1",
        "C() no longer takes lon in position 2",
        "C() now requires radius_m",
    ]


def test_an_exception_keeps_its_bases():
    released, later = (exporting(E=type("E", (base,), {})) for base in (ValueError, Exception))
    assert breaks(released, later) == ["E no longer is a ValueError"]


def test_a_command_keeps_its_flags_and_gains_no_required_one():
    def released(output: Annotated[str, typer.Option("--output", "-o")] = "a"): ...
    def later(city: Annotated[str, typer.Option()], output: str = "a", quiet: bool = False): ...

    def surface(command):
        app = typer.Typer()
        app.callback()(lambda: None)
        app.command("go")(command)
        return command_surface(app)

    expected = ["msr go no longer takes -o with a value", "msr go now requires --city"]
    assert breaks(surface(released), surface(later)) == expected


def test_a_route_keeps_its_fields_and_gains_no_required_one():
    def surface(**asked):
        app, body = FastAPI(), create_model("Body", **asked)

        @app.post("/go")
        def go(request: body): ...

        return http_surface(app.openapi())

    released = surface(cost=(Literal["time", "wait", "distance"], "time"))
    area = create_model("Area", lat=(float, ...))
    later = surface(cost=(Literal["time", "distance"], "time"), city=(str, ...), avoid=(area | None, None))
    assert breaks(released, later) == ["POST /go no longer takes cost=wait", "POST /go now requires city"]


@pytest.mark.parametrize(
    ("kind", "released", "later", "gone"),
    [
        (
            "json",
            '{"routes": [{"cost": 1, "cab": null}]}',
            '{"routes": [{"cost": 2, "x": 0}]}',
            ".routes[].cab",
        ),
        ("csv", "row,cost\n", "cab,row\n", "cost"),
        ("gpx", '<gpx><wpt lat="1" lon="2"/></gpx>', '<gpx><wpt lat="1"/><trk/></gpx>', "/gpx/wpt/@lon"),
    ],
)
def test_an_output_keeps_its_fields(kind, released, later, gone):
    assert breaks({"it": fields(released, kind)}, {"it": fields(later, kind)}) == [f"it no longer has {gone}"]
