"""All that a release promises, as facts by subject. Run as a module, it prints the record of a release."""

import json
import tempfile
from pathlib import Path

import msr_app
from msr_app.cli.main import make_app
from tests.msr_app.service.conftest import running
from tests.release.interfaces import command_surface, http_surface
from tests.release.outputs import command_outputs, python_outputs, service_outputs
from tests.release.signatures import python_surface


def _served(folder):
    commands = command_outputs(folder)
    model = msr_app.load_model(folder / "town.msr")
    with running(model) as client:
        routes = http_surface(client.get("/openapi.json").json())
        pages = {f"GET {page}": [] for page in ("/", "/docs") if client.get(page).is_success}
        return routes | pages | service_outputs(client, model) | commands | python_outputs(model, folder)


# Each part takes an empty folder to work in.
PARTS = {
    "python": lambda _: python_surface(msr_app),
    "commands": lambda _: command_surface(make_app()),
    "routes and outputs": _served,
}


def breaks(recorded, current):
    """What would stop a user of the recorded surface: a fact that is gone, or a requirement that is new."""
    found = []
    for subject, facts in recorded.items():
        if subject not in current:
            found.append(f"{subject} is gone")
            continue
        for fact in facts:
            if fact not in current[subject] and not fact.startswith("requires "):
                found.append(f"{subject} no longer {fact}")
        for fact in current[subject]:
            if fact not in facts and fact.startswith("requires ") and not _within_an_addition(fact, facts):
                found.append(f"{subject} now {fact}")
    return found


def _within_an_addition(requirement, facts):
    """A new, optional object in a request may have required fields of its own."""
    parent = requirement.removeprefix("requires ").rpartition(".")[0]
    return bool(parent) and f"takes {parent} as object" not in facts


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps({name: part(Path(scratch)) for name, part in PARTS.items()}, indent=1))  # noqa: T201
