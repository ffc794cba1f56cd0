"""The facts that a reader of results may rely on: the fields of every output, from runs on the sample town."""

import csv
import dataclasses
import io
import json
from contextlib import redirect_stderr, redirect_stdout
from xml.etree import ElementTree

import msr_app
from msr_app.cli.main import main
from sample_data.paths import FLEET, TOWN
from tests.release.signatures import properties, public_fields

LAT, LON, TIME = 53.2066, -7.756, "2025-06-18T18:30"
PROBLEM = {"probabilities": [0.5, 0.3], "matrix": [[0, 5], [5, 0]], "start": [2, 4], "limit": 10}


def printed(*arguments):
    """What a command writes to stdout."""
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stopped:
            assert not stopped.code, f"msr {arguments} failed: {err.getvalue()}"
    return out.buffer.getvalue().decode()


def fields(text, kind="json"):
    """The fields of a document of some format."""
    if kind == "csv":
        return [f"has {column}" for column in next(csv.reader(io.StringIO(text)))]
    found = _elements(ElementTree.fromstring(text)) if kind == "gpx" else _json_fields(json.loads(text))
    return list(dict.fromkeys(found))


def _json_fields(value, path=""):
    if isinstance(value, dict):
        if value.get("type") == "Feature":
            path += f"({value['geometry']['type']} {value['properties'].get('kind', 'point')})"
        for name, each in value.items():
            yield from _json_fields(each, f"{path}.{name}")
    elif isinstance(value, list):
        for each in value:
            yield from _json_fields(each, f"{path}[]")
    if path and not path.endswith("[]"):
        yield f"has {path}"


def _elements(element, path=""):
    path += "/" + element.tag.rpartition("}")[2]
    yield f"has {path}"
    yield from (f"has {path}/@{name.rpartition('}')[2]}" for name in element.attrib)
    for child in element:
        yield from _elements(child, path)


def _attributes(value, path=""):
    """Results hold objects of classes that are not exported, and programs read those too."""
    if isinstance(value, list | tuple) and value:
        yield from _attributes(value[0], f"{path}[]")
    elif dataclasses.is_dataclass(value):
        yield from (f"has {path}.{name}" for name in properties(type(value)))
        for name in public_fields(type(value)):
            yield f"has {path}.{name}"
            yield from _attributes(getattr(value, name), f"{path}.{name}")


def _corner(model):
    """An address that the model knows by itself, so that no geocoder is asked."""
    return next(point.name for point in model.points(TIME) if " & " in point.name)


def command_outputs(folder):
    """The fields that each command prints. It leaves `town.msr` and the ingest folder `town` in the folder."""
    data, model, batch, problem = (folder / name for name in ("town", "town.msr", "cabs.csv", "problem.json"))
    batch.write_text(f"cab,lat,lon,time\nA,{LAT},{LON},{TIME}\n")
    problem.write_text(json.dumps(PROBLEM))
    surface = {}

    def run(title, *arguments, kinds=("json",)):
        for kind in kinds:
            text = printed(title.split()[0], *arguments, "--format", kind)
            surface[f"msr {title} --format {kind}"] = fields(text, kind)

    run("ingest", FLEET, "-o", data)
    run("build", data, "--roads", TOWN, "--until", "2025-06-15", "-o", model)
    run("demo")
    run("info", model)
    run("points", model, "--time", TIME, kinds=("json", "geojson", "csv"))
    run("recommend", model, "--at", f"{LAT},{LON}", "--time", TIME, kinds=("json", "geojson", "csv", "gpx"))
    run("recommend --address", model, "--address", _corner(msr_app.load_model(model)), "--time", TIME)
    run("recommend --batch", model, "--batch", batch, kinds=("json", "geojson", "csv"))
    run("evaluate", model, data, "--from", "2025-06-16", "--hours", "18-19", "--starts", 20, "--cabs", 2)
    run("solve", problem)
    run("solve --cabs --each-length", problem, "--cabs", 2, "--each-length")
    return surface


def service_outputs(client, model):
    """The fields that each route answers with."""
    start = {"at": f"{LAT},{LON}", "time": TIME}
    batch = {"batch": [{"lat": LAT, "lon": LON, "cab_id": "A"}], "time": TIME}
    surface = {
        "GET /health answer": fields(client.get("/health").text),
        "GET /recommend error": fields(client.get("/recommend").text),
        "GET /recommend?address answer": fields(
            client.get("/recommend", params={"address": _corner(model), "time": TIME}).text
        ),
    }
    for kind in ("json", "geojson", "csv", "gpx"):
        asked = {"format": kind}
        answers = {
            "GET /recommend": client.get("/recommend", params=start | asked),
            "POST /recommend": client.post("/recommend", json=batch | asked),
        }
        if kind != "gpx":
            answers["GET /points"] = client.get("/points", params={"time": TIME} | asked)
        surface |= {f"{route} as {kind}": fields(answer.text, kind) for route, answer in answers.items()}
    return surface


def python_outputs(model, folder):
    """The columns of the tables and the attributes of the results that the Python API returns."""
    dataset = msr_app.ingest(FLEET, folder / "again")
    score = msr_app.evaluate(model, dataset, since="2025-06-16", hours="18-19", starts=20, cabs=[2])
    tables = {f"read({name!r})": dataset.read(name) for name in ("vacant", "occupied", "pickups", "dropoffs")}
    tables["dropped_rows()"] = dataset.dropped_rows()
    results = {"Evaluation": score, "Recommendation": model.recommend((LAT, LON), TIME)}
    return {
        **{f"Dataset.{call}": [f"has {column}" for column in table] for call, table in tables.items()},
        "Dataset.report": list(_attributes(dataset.report)),
        "evaluate() result": list(_attributes(score)),
        **{f"{name}.to_dict() result": fields(json.dumps(each.to_dict())) for name, each in results.items()},
    }
