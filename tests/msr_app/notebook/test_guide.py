import re
from pathlib import Path

import matplotlib.pyplot as plt

import msr_app

DOCS = Path(__file__).parents[3] / "docs"


def run(page):
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL):
        exec(compile(block, page, "exec"), names)
    return names


def test_the_notebook_guide_runs():
    plt.switch_backend("agg")
    made = run("guides/notebook.md")
    plt.close("all")
    assert list(made["routes"]["cab_id"]) == ["a", "b"]
    assert set(made["routes"]["warnings"]) == {""}
    assert set(made["driving"]["block"]) & set(made["streets"]["block"])
    assert made["scores"].set_index("rule").loc["cruise", "metres_saving"] > 0


def test_the_reference_runs_and_names_everything_public(town, monkeypatch):
    monkeypatch.setitem(vars(msr_app), "demo", lambda: town)
    assert [claim.cab_id for claim in run("reference/python.md")["fleet"].claims()] == ["b"]
    text = (DOCS / "reference/python.md").read_text("utf-8")
    public = [*msr_app.__all__, *(name for name in vars(msr_app.Model) if not name.startswith("_"))]
    assert [name for name in public if not re.search(rf"`{name}\b", text)] == []
