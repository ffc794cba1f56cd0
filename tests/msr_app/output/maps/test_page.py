import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

import msr_app
from msr_app.output.maps import routes
from msr_app.output.maps.streets import street_lines
from sample_data.paths import START, TIME

expect = pytest.importorskip("playwright.sync_api").expect

PAINTED = """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
    .data.filter((value, at) => at % 4 == 3 && value).length / (canvas.width * canvas.height)"""
POINTS = "points.markers.map(marker => [marker.getRadius(), CLASS_COLOURS.indexOf(marker.options.fillColor)])"


@pytest.fixture
def show(visit, tmp_path):
    def render(*arguments, time=None, **size):
        (tmp_path / "map.html").write_text(msr_app.render_map(*arguments, time=time), "utf-8")
        return visit((tmp_path / "map.html").as_uri(), **size)

    return render


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_the_drawn_streets_are_the_models_to_within_a_few_metres(town):
    streets, network = street_lines(town.network), town.network
    sizes = [len(line) // 2 - 1 for line in streets["lines"]]
    moves = np.concatenate([line[2:] for line in streets["lines"]]).reshape(-1, 2)
    drawn = shapely.linestrings(moves.cumsum(axis=0) / 1e5, indices=np.repeat(np.arange(len(sizes)), sizes))
    names = np.array([line[1] for line in streets["lines"]])
    for edge in range(network.edge_count):
        street = shapely.multilinestrings(drawn[names == network.name[edge]])
        assert shapely.distance(shapely.points(network.line(edge)), street).max() < 3e-5
    assert len(drawn) < len(network.roads) / 3


def test_the_command_writes_a_page_with_streets_points_route_legend_and_credit(
    msr, town, town_file, visit, tmp_path
):
    msr(
        "recommend", town_file, "--at", "{},{}".format(*START), "--time", TIME, "--map", tmp_path / "map.html"
    )
    page, advice = visit((tmp_path / "map.html").as_uri()), town.recommend(START, TIME)
    stops = advice.routes[0].stops
    assert 0.005 < page.locator("#map canvas").evaluate(PAINTED) < 0.5
    assert set(page.locator(".street-name").all_text_contents()) & set(town.network.names)
    expect(page.locator("path.point")).to_have_count(len(town.points()))
    expect(page.locator("#map .number")).to_have_text([str(number + 1) for number in range(len(stops))])
    expect(page.locator("#route .total")).to_have_text([stop.name for stop in stops])
    expect(page.locator("path.route")).to_be_visible()
    expect(page.locator("#legend")).to_contain_text("Chance of a fare")
    expect(page.get_by_role("link", name="© OpenStreetMap contributors")).to_be_in_viewport()
    assert (
        page.locator(".navigate").get_attribute("href")
        == msr_app.navigation_links(advice, advice.routes[0])[0]
    )
    assert "(c) 2010" in page.content()


def test_arrows_point_toward_the_stop(town, show):
    page = show(town, town.recommend(START, TIME, stops=1))
    arrow = page.locator(".arrow").last
    angle = float(re.search(r"rotate\((.*)rad", arrow.get_attribute("style"))[1])
    ahead = middle(page.locator("#map .number")) - middle(arrow)
    assert ahead @ [np.cos(angle), np.sin(angle)] > 0.9 * np.linalg.norm(ahead)


def test_points_are_sized_and_coloured_by_the_chance_of_the_chosen_hour(
    msr, town, town_file, visit, tmp_path
):
    msr("points", town_file, "--time", TIME, "--map", tmp_path / "map.html")
    page, seen = visit((tmp_path / "map.html").as_uri()), []
    for time, change in (
        (TIME, lambda: None),
        ("2025-06-21T23:00", lambda: page.select_option("#hour", label="Saturday 23:00-24:00")),
        ("2025-06-22T00:00", lambda: page.click("#later")),
    ):
        change()
        points = town.points(time)
        seen.append(np.array(page.evaluate(POINTS)))
        rising = seen[-1][np.argsort([point.probability for point in points])]
        assert (np.diff(rising, axis=0) >= 0).all()
        assert (rising[-1] > rising[0]).all()
        best = max(points, key=lambda point: point.probability_low)
        expect(page.locator("#best .row").first).to_have_text(f"{best.name}{best.probability:.0%}")
    assert (seen[0] != seen[1]).any()


def test_a_points_popup_gives_its_interval_and_volume(town, show):
    page, best = show(town, time=TIME), max(town.points(TIME), key=lambda point: point.probability_low)
    page.locator("#best .row").first.click()
    low, high = map(int, re.search(r"\((\d+)–(\d+)%\)", page.locator(".leaflet-popup").inner_text()).groups())
    assert (low, high) == pytest.approx((100 * best.probability_low, 100 * best.probability_high), abs=0.6)
    expect(page.locator(".leaflet-popup")).to_contain_text(f"{best.pickups} fares in {best.visits} passes")


def test_a_poor_route_lists_its_choices(town, show):
    advice = town.cruise(START, TIME, limit="100m")
    page = show(town, advice)
    expect(page.locator("#instead .total")).to_contain_text([choice.name for choice in advice.choices])
    page.locator("#instead .row").first.click()
    expect(page.locator(".leaflet-popup")).to_contain_text(advice.choices[0].name)


def test_it_pans_and_zooms(town, show):
    page = show(town, town.recommend(START, TIME))
    first, last = page.locator("#map .number").first, page.locator("#map .number").last
    before, apart = middle(first), middle(last) - middle(first)
    page.mouse.move(800, 700)
    page.mouse.down()
    page.mouse.move(700, 650, steps=4)
    assert middle(first) - before == pytest.approx([-100, -50], abs=2)
    page.mouse.up()
    page.evaluate("window.zoomed = new Promise(done => map.once('zoomend', () => done())); null")
    page.get_by_role("button", name="Zoom in").click()
    page.evaluate("window.zoomed")
    assert middle(last) - middle(first) == pytest.approx(2 * apart, abs=4)


@pytest.mark.parametrize(("width", "height"), [(360, 700), (740, 360)])
def test_on_a_phone_nothing_hides_the_route_or_runs_off_the_screen(town, show, width, height):
    page = show(town, town.recommend(START, TIME), width=width, height=height)
    assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == [width, height]
    for part in ("#hours", "#legend", "#credit", "h1"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    for stop in page.locator("#map .number").all():
        assert page.evaluate(
            "at => !!document.elementFromPoint(...at).closest('#map')", middle(stop).tolist()
        )


def test_each_cabs_route_can_be_chosen(town, show):
    advice = town.recommend(START, TIME, cabs=3)
    page = show(town, advice)
    expect(page.locator("path.other-route")).to_have_count(2)
    page.select_option("#choice", index=2)
    expect(page.locator("#route .total")).to_have_text([stop.name for stop in advice.routes[2].stops])


def test_estimates_faults_and_a_changed_hour_are_said(estimated_town, show):
    advice = estimated_town.recommend(START, TIME, stops=5, limit="1km")
    page = show(estimated_town, replace(advice, routes=(replace(advice.routes[0], optimal=False),)))
    expect(page.locator("#legend")).to_contain_text("Estimated chance")
    expect(page.locator("#route .chance")).to_have_text([re.compile(r"^est\. ")] * 5)
    expect(page.locator(".fault")).to_contain_text(["past the limit", "Not proved optimal"])
    page.locator("#best .row").first.click()
    expect(page.locator(".leaflet-popup")).to_contain_text("Estimated chance")
    page.click("#earlier")
    expect(page.locator("#notes")).to_contain_text("The route is for Wednesday 18:00-19:00")


def test_a_start_with_no_route_says_why(town, show):
    page = show(town, town.recommend(START, TIME, limit="5m"))
    expect(page.locator("#panel")).to_contain_text("No pick-up point is within the limit")
    expect(page.locator("#map .start")).to_be_in_viewport()
    expect(page.locator("#map .number")).to_have_count(0)


def test_a_batch_too_large_to_draw_says_so(town, show, monkeypatch):
    monkeypatch.setattr(routes, "_MOST_DRAWN", 3)
    page = show(town, town.recommend_many([(10, 10), START, START, START], TIME))
    expect(page.locator("#choice option")).to_contain_text(["Row 1: No route", "Row 2", "Row 3"])
    expect(page.locator("#notes")).to_contain_text("the first 3 of 4 routes")
    expect(page.locator("path.other-route").last).to_be_in_viewport()


def test_names_stay_text_on_the_page(hostile, show):
    page = show(hostile.model, hostile.model.recommend(START, TIME, to=(START[0] + 0.003, START[1])))
    for opener in ("#route .row", "#best .row"):
        page.locator(opener).first.click()
        expect(page.locator(".leaflet-popup").last).to_contain_text(hostile.shown)
    for part in ("#route", "#best", "#notes", ".leaflet-names-pane"):
        expect(page.locator(part)).to_contain_text(hostile.shown)
    expect(page.locator("img")).to_have_count(0)


def coloured(page):
    """How many streets have each colour."""
    return page.evaluate("rates.ready.then(() => rates.layers.map(layer => layer.getLatLngs().length))")


def test_a_cruise_is_drawn_whole_over_coloured_streets_on_a_phone(hostile, show):
    advice = hostile.model.cruise(START, TIME)
    (route,) = advice.routes
    page = show(hostile.model, advice, width=360, height=700)
    assert all(coloured(page)[1:])
    expect(page.locator("#legend")).to_contain_text("Chance of a fare in 100 m")
    expect(page.locator("path.point")).to_have_count(0)
    expect(page.locator("path.tail")).to_have_count(1)
    expect(page.locator("path.route")).to_be_in_viewport(ratio=1)
    expect(page.locator("#route .row")).to_have_count(len(route.steps))
    expect(page.locator("#map .number")).to_have_count(len(route.main_steps) - 1)
    page.locator("#route .row", has_text=hostile.shown).last.click()
    expect(page.locator(".leaflet-popup")).to_contain_text(hostile.shown)
    expect(page.locator("img")).to_have_count(0)
    assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == [360, 700]


def test_the_streets_colours_follow_the_hour(msr, town_file, visit, tmp_path):
    msr("streets", town_file, "--time", TIME, "--map", tmp_path / "map.html")
    page = visit((tmp_path / "map.html").as_uri())
    evening = coloured(page)
    page.select_option("#hour", label="Wednesday 03:00-04:00")
    assert sum(coloured(page)[-2:]) < sum(evening[-2:])
