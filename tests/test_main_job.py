"""From a new program to its estimate, in a real browser on the real server."""

import json
import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests import processes
from tests.conftest import sign_in

expect.set_options(timeout=60_000)


@pytest.fixture
def server(tmp_path):
    with processes.serving("--demo", data=tmp_path / "data") as server:
        yield server


@pytest.fixture
def server_address(server):
    return server.address


def fill(where, **fields):
    for label, value in fields.items():
        where.get_by_label(label.replace("_", " "), exact=True).fill(value)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()
    page.wait_for_load_state()


def set_up_a_program(page):
    follow(page, "New program")
    fill(page, Name="Stó:lō <b>Creek</b>")
    press(page, "Create program")
    follow(page, "Add a site")
    fill(page, Name="Bridge")
    page.get_by_label("Time zone").select_option("America/Vancouver")
    press(page, "Save site")
    follow(page, "Add a trap")
    fill(page, Name="Left bank")
    press(page, "Save trap")
    follow(page, "Add a season")
    fill(page, Name="Spring 2024", First_day="2024-04-01", Last_day="2024-06-30")
    press(page, "Save season")
    follow(page, "Add members")
    form = page.locator("form", has_text="Add someone who has an account")
    fill(form, Username="crew")
    form.get_by_label("Role").select_option("crew")
    press(page, "Add member")
    expect(page.get_by_role("heading", name="2 members")).to_be_visible()
    return re.search(r"/p/[^/]+/", page.url)[0]


def enter_release(page, program, day, mark):
    page.goto(f"{program}releases/new/")
    fill(page, Released_at=f"2024-05-0{day}T21:00", Species="coho", Mark=mark, Fish_released="100", Name=mark)
    press(page, "Save release")
    return page.url.split("/")[-2]


def type_check(page, program, day, coho, release=None, recaptured=None):
    page.goto(f"{program}checks/new/")
    fill(page, Start=f"2024-05-0{day - 1}T09:00", End=f"2024-05-0{day}T09:00")
    fill(page.get_by_role("region", name="Catch"), Species="coho", Count=coho)
    if release:
        recaptures = page.get_by_role("region", name="Recaptures")
        recaptures.get_by_label("Release").select_option(release)
        fill(recaptures, Count=recaptured)
    fill(page, Gauge_height="41", Secchi_depth="80", Water_temperature="7.5", **{"Turbidity (NTU)": str(day)})
    press(page, "Save check")


def estimate_on(page, which="#estimate"):
    return float(page.locator(which).get_attribute("value", timeout=60_000))


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    assert [
        (one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")
    ] == []


def test_a_new_program_goes_from_its_first_check_to_an_estimate(page, server, tmp_path):
    sign_in(page, "biologist", server.logins["biologist"])
    program = set_up_a_program(page)

    page.context.clear_cookies()
    sign_in(page, "crew", server.logins["crew"])
    first, second = enter_release(page, program, 1, "UC"), enter_release(page, program, 4, "LC")
    type_check(page, program, 2, "100", first, "120")
    recaptures = page.get_by_role("region", name="Recaptures")
    expect(recaptures.get_by_text("120 recaptures from only 100 fish released")).to_be_visible()
    expect(page.get_by_label("Secchi depth", exact=True)).to_have_value("80")
    fill(recaptures, Count="20")
    press(page, "Save check")
    type_check(page, program, 4, "200")  # 3 May is missed, and is filled in with 150
    expect(page.locator("#queries")).to_contain_text("No record covers the 24 hours")
    press(page, "Save as it stands")
    type_check(page, program, 5, "52", second, "10")
    follow(page, "Correct")
    fill(page.get_by_role("region", name="Catch"), Count="25")
    page.get_by_label("Reason for the correction").fill("Digits swapped")
    press(page, "Save check")
    expect(page.get_by_text("52 → 25")).to_be_visible()

    page.context.clear_cookies()
    sign_in(page, "biologist", server.logins["biologist"])
    page.goto(program)
    page.get_by_role("link", name="Spring 2024").click()
    assert estimate_on(page) == pytest.approx(450 * 101 / 21 + 25 * 101 / 11)
    expect(page.get_by_text("Efficiency was measured on only 2 days")).to_be_visible()
    expect(page.get_by_text(re.compile(r"95% interval [\d,]+ to [\d,]+"))).to_be_visible()
    expect(page.locator(".js-plotly-plot")).to_have_count(3)
    expect(page.locator("#catch .legend")).to_contain_text("Missed day")
    page.get_by_label("Reading", exact=True).select_option("Secchi depth")
    expect(page.locator("#catch .chart")).to_contain_text("Secchi depth (cm)")
    page.locator("#catch summary").click()
    expect(page.locator("#catch").get_by_role("row", name="3 May 2024 Missed – 150")).to_be_visible()
    assert_accessible(page)

    follow(page, "Run an analysis")
    page.get_by_role("radio", name="Carlson").check()
    page.get_by_label("Lag in days").fill("-1")
    page.get_by_role("radio", name="Rawson").check()
    expect(page.get_by_label("Design")).to_have_count(0)
    press(page, "Run")
    expect(page.get_by_text("must be a whole number from 0")).to_be_visible()
    assert_accessible(page)
    page.get_by_text("Confidence and interval").click()
    fill(page, Lag_in_days="0", Strata="season", Bootstrap_replicates="1000000", Seed="5")
    press(page, "Run")
    expect(page.get_by_role("progressbar")).to_be_visible()
    rawson = 475 * (200 / 30 + 170 / 30**2)
    assert estimate_on(page) == pytest.approx(rawson)
    expect(page.get_by_role("row", name=re.compile("^Total 200 30 475 150"))).to_be_visible()
    expect(page.get_by_text("Test for pooling:")).to_be_visible()
    expect(page.get_by_text("rests on catch that was not counted")).to_be_visible()
    assert_accessible(page)

    token = processes.run("token", "biologist", data=tmp_path / "data").stdout.strip()
    run = json.loads(server.get(f"/api/v1/runs/{page.url.split('/')[-2]}/", Authorization=f"Bearer {token}"))
    assert run["result"]["estimate"] == pytest.approx(rawson)
