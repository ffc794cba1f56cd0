from dataclasses import replace

import numpy as np
import pytest

import msr_app
from msr_app.service import quick
from msr_app.service.quick import QuickAnswers


def compare(model, count):
    """Both paths from nodes, from beside roads and from afar, in every slot. Returns the warnings seen."""
    random, network = np.random.default_rng(0), model.network
    bends = random.integers(len(network.shape_lat), size=count)
    places = np.column_stack([network.shape_lat[bends], network.shape_lon[bends]])
    places += random.normal(size=places.shape) * random.choice([0, 2e-5, 3e-4, 6e-3], size=(count, 1))
    times = [model.local_time(f"2025-06-{20 + at // 24 % 2}T{at % 24:02}:30") for at in range(count)]
    expected, answers = model.recommend_many(places, times), QuickAnswers(model)
    for each in expected:
        assert answers.recommend(each.lat, each.lon, each.time) == (
            None if "far from the map" in " ".join(each.warnings) else each
        )
    return " ".join({warning for each in expected for warning in each.warnings})


def test_the_compiled_path_equals_the_general_one_to_the_last_bit(town):
    warnings = compare(town, 4000)
    assert "far from the map" in warnings
    assert "from the nearest street" in warnings


def test_it_does_so_too_where_points_are_out_of_reach(town, monkeypatch):
    monkeypatch.setattr("msr_app.recommendation.query.DEFAULT_LIMIT_M", 700.0)
    warnings = compare(town, 1000)
    assert "No pick-up point is within the limit" in warnings


def test_it_does_so_on_real_streets(data_dir):
    porto = msr_app.build(data_dir / "formats" / "porto", roads=data_dir / "osm" / "porto-centre.graphml.gz")
    assert "has no data for" in compare(porto, 3000)


@pytest.mark.parametrize("at", [(91, 0), (0, -181), (1e308, 1e308), (-90, 180)])
def test_a_location_that_is_nowhere_is_left_to_the_general_path(town, at):
    assert QuickAnswers(town).recommend(*at, town.local_time()) is None


def test_every_model_uses_the_same_compiled_kernel(town):
    writable = replace(town, shortest=replace(town.shortest, costs=town.shortest.costs.copy()))
    for model in (town, writable):
        QuickAnswers(model).recommend(0.0, 0.0, town.local_time())
    assert len(quick.answer.signatures) == 1
