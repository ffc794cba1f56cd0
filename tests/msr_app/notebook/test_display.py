import dataclasses
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import pytest

import msr_app

AT, TIME = (53.2066, -7.756), "2025-06-18T18:30"


@pytest.mark.parametrize("kind", ["recommend", "cruise"])
def test_a_route_shows_its_map_in_a_frame_that_cannot_reach_the_notebook(hostile, visit, tmp_path, kind):
    advice = getattr(hostile.model, kind)(AT, TIME, cabs=2)
    notebook = tmp_path / "notebook.html"
    notebook.write_text(
        f'<meta charset="utf-8">{advice._repr_html_()}{advice.routes[1]._repr_html_()}', "utf-8"
    )
    page = visit(notebook.as_uri())
    both, single = page.frames[1:]
    assert both.locator("#choice").is_visible() and not single.locator("#choice").is_visible()
    assert "<img src=x" in single.inner_text("#route")
    assert single.locator("#map canvas").count() and not page.locator("img").count()
    assert single.evaluate("() => { try { return parent.document.title } catch (e) { return e.name } }") == (
        "SecurityError"
    )


def test_a_model_shows_its_summary_with_names_as_text(town):
    info = dataclasses.replace(town.info, roads="<b>x.osm", warnings=["<script>"])
    shown = dataclasses.replace(town, info=info)._repr_html_()
    assert "&lt;b&gt;x.osm" in shown and "&lt;script&gt;" in shown and town.info.days[0] in shown


@pytest.mark.parametrize("kind", ["recommend", "cruise"])
def test_the_map_adds_nothing_to_json_equality_or_a_pickle(town, kind):
    advice = getattr(town, kind)(AT, TIME, avoid="Market Road")
    stored = pickle.dumps(advice)
    copy = pickle.loads(stored)
    assert (copy, hash(copy), copy.to_dict()) == (advice, hash(advice), advice.to_dict())
    assert vars(advice).keys() == {field.name for field in dataclasses.fields(advice)}
    assert len(stored) < 20_000
    assert copy._repr_html_() is copy.routes[0]._repr_html_() is None
    assert msr_app.render_map(town, copy) == msr_app.render_map(town, advice)


def test_a_model_that_has_answered_gives_the_same_answers_in_another_process(town):
    calls = [
        (town.recommend, {}),
        (town.recommend, {"cost": "time"}),
        (town.cruise, {"avoid": "Market Road"}),
    ]
    here = [call(AT, TIME, **options) for call, options in calls]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert [pool.submit(call, AT, TIME, **options).result() for call, options in calls] == here
