import pytest

import msr_app
from sample_data.paths import START, TIME

expect = pytest.importorskip("playwright.sync_api").expect


def click(page, lat, lon):
    """Click at a location, and return the one that the page asked about."""
    pixel = page.evaluate("at => map.latLngToContainerPoint(at)", [lat, lon])
    with page.expect_request("**/map/route?*") as asked:
        page.locator("#map").click(position=pixel)
    return asked.value.url.partition("at=")[2].partition("&")[0].replace("%2C", ",")


def names(advice):
    return [stop.name for stop in advice.routes[0].stops]


def test_a_click_shows_the_route_from_there_for_the_chosen_hour(client, town, visit):
    page = visit(f"{client.base_url}?time={TIME}&stops=3", within=str(client.base_url))
    expect(page.locator("#route")).to_contain_text("Click the map")
    expect(page.locator("#hour")).to_have_value("66")
    at = click(page, *START)
    assert list(map(float, at.split(","))) == pytest.approx(START, abs=1e-4)
    expect(page.locator("#route .total")).to_have_text(names(town.recommend(at, TIME, stops=3)))
    expect(page.locator("#map .number")).to_have_count(3)
    page.select_option("#hour", label="Saturday 03:00-04:00")
    expect(page.locator("#route")).to_contain_text("Saturday 03:00-04:00")
    expect(page.locator("#route .total")).to_have_text(names(town.recommend(at, "2025-06-21T03:30", stops=3)))


def instructions(advice):
    return [step.instruction for step in advice.routes[0].steps]


def test_on_a_phone_it_offers_the_cruise_the_cost_and_an_address_and_zooms_to_the_route(client, town, visit):
    page = visit(f"{client.base_url}?time={TIME}", within=str(client.base_url), width=360, height=700)
    expect(page.locator("#legend")).to_contain_text("in 100 m")
    for control in ("#address", "#kind", "#cost"):
        expect(page.locator(control)).to_be_in_viewport(ratio=1)
    address = next(name for name in town.names if "&" in name)
    place = msr_app.find_address(town, address)
    at = place.lat, place.lon
    page.evaluate("void map.setZoom(10, {animate: false})")
    page.fill("#address", address)
    page.press("#address", "Enter")
    steps = page.locator("#route .row .total")
    expect(steps).to_have_text(instructions(town.cruise(at, TIME)))
    expect(page.locator("path.route")).to_be_in_viewport(ratio=1)
    assert page.evaluate("map.getZoom()") > 12
    page.select_option("#cost", "time")
    expect(page.locator("#route")).to_contain_text("Expected empty time")
    expect(steps).to_have_text(instructions(town.cruise(at, TIME, cost="time")))
    page.select_option("#kind", "points")
    page.select_option("#cost", "wait")
    expect(page.locator("#route")).to_contain_text("Then wait there")
    expect(page.locator("#legend")).to_contain_text("at one pass")
    page.select_option("#kind", "cruise")
    expect(page.locator("#cost")).to_have_value("time")
    assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == [360, 700]


def test_an_address_that_is_not_found_says_so(client, visit, nominatim):
    page = visit(f"{client.base_url}?address=Nowhere+Lane", within=str(client.base_url))
    expect(page.locator("#address")).to_have_value("Nowhere Lane")
    expect(page.locator(".fault")).to_contain_text("Nowhere Lane")


def test_a_click_far_from_the_streets_says_so_and_clears_the_route(client, visit):
    page = visit(f"{client.base_url}?at={START[0]},{START[1]}", within=str(client.base_url))
    expect(page.locator("path.route")).to_be_visible()
    page.evaluate("void map.setZoom(11, {animate: false})")
    click(page, START[0] + 0.05, START[1])
    expect(page.locator(".fault")).to_contain_text("far from the map")
    expect(page.locator("path.route")).to_have_count(0)


def test_the_openapi_page_works_with_no_network(client, visit):
    page = visit(f"{client.base_url}docs", within=str(client.base_url))
    page.locator(".opblock-get", has_text="/recommend").locator("button").first.click()
    page.get_by_role("button", name="Try it out").click()
    with page.expect_response("**/recommend?*") as answered:
        page.get_by_role("button", name="Execute").click()
    assert answered.value.json()["routes"]
