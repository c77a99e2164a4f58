import html
import re
from urllib.parse import urlsplit

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from fieldlog.models import Program
from smoltweb.analyses import runs
from smoltweb.analyses.models import Analysis, Run
from tests.conftest import sign_in

# `trapped` catches 100, 200, 150 and 50 on 1 to 4 May, with trials of 20 in 100 on the 1st and 10 in 100 on the 3rd.
APART = 300 * 101 / 21 + 200 * 101 / 11
MOVED = 100 * 101 / 21 + 400 * 101 / 11
POOLED = 500 * 201 / 31
FIRST_ONLY = 500 * 101 / 21


def address(season, name="workbench-try"):
    return reverse(name, args=[season.program.slug, season.pk])


def tried(response):
    return float(re.search(r'id="tried" value="([^"]+)"', response.text)[1])


def save_address(response):
    return html.unescape(re.search(r'method="post" action="([^"]+)"', response.text)[1])


@pytest.mark.parametrize(
    ("edit", "by_hand"),
    [
        ({"limit": "2024-05-02", "limit_was": "2024-05-03"}, MOVED),
        ({"limit": "2024-05-03", "limit_was": "2024-05-03", "pool": "2024-05-03"}, POOLED),
        ({"strata": "season", "split": "2024-05-02"}, MOVED),
        ({"trials_listed": 1, "without": "2024-05-03"}, FIRST_ONLY),
        ({"method": "ratio"}, 3500),
    ],
)
def test_an_edit_shows_its_result_and_change_and_stores_nothing(client, manager, trapped, edit, by_hand):
    client.force_login(manager)
    version = Program.objects.get().data_version
    response = client.get(address(trapped), edit)
    assert tried(response) == pytest.approx(by_hand)
    assert f"{abs(by_hand / APART - 1):.1%}</strong>" in response.text
    assert tried(client.get(response["HX-Push-Url"])) == tried(response)
    assert (Program.objects.get().data_version, Analysis.objects.count()) == (version, 0)


def test_saving_stores_exactly_what_was_tried(client, biologist, manager, trapped, enter_release, work):
    enter_release(date="2024-05-04", recaptured=50, name='<b>=1+1, "Stó:lō"')
    start = runs.ask(trapped, "rawson", {"confidence": 0.8, "from": "2024-05-02"}, biologist, seed=77)
    work()
    client.force_login(biologist)
    page = client.get(address(trapped), {"start": start.pk})
    assert tried(page) == Run.objects.get().estimate
    name = html.unescape(re.findall(r'name="without" value="([^"]+)"', page.text)[-1])
    page = client.get(address(trapped), {"start": start.pk, "trials_listed": 1, "without": name})
    assert "<b>" not in page.text
    assert tried(page) != Run.objects.get().estimate

    client.post(save_address(page), {"name": "Without the last"})
    work()
    saved = Run.objects.get(analysis__name="Without the last")
    assert saved.result == page.context["result"]
    assert (saved.seed, saved.analysis.options["without_trials"]) == (77, '"<b>=1+1, ""Stó:lō"""')
    client.force_login(manager)
    assert client.post(save_address(page)).status_code == 403


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"without_trials": "2024-05-01,2024-05-03"}, "Every efficiency trial"),
        ({"without_trials": "gone"}, "This picks out no one trial"),
        ({"strata": "soon"}, "must be releases"),
        ({"method": "daily"}, "Run “daily” as an analysis"),
    ],
)
def test_what_cannot_be_estimated_says_why_and_keeps_the_controls(client, biologist, trapped, query, said):
    client.force_login(biologist)
    text = client.get(address(trapped), query).text
    assert said in text
    assert "Trials to leave out" in text
    client.post(address(trapped, "workbench-save"), query_params=query)
    assert not Analysis.objects.exists()


def test_an_empty_season_says_what_is_missing(client, biologist, season):
    client.force_login(biologist)
    assert "No estimate." in client.get(address(season)).text


def test_strata_and_trials_are_tried_by_keyboard_on_a_phone(page, biologist, trapped):
    def shows(by_hand):
        expect(page.locator("#tried")).to_have_attribute("value", re.compile(rf"^{int(by_hand)}\."))
        expect(page.locator(".htmx-request, .htmx-settling")).to_have_count(0)

    page.set_viewport_size({"width": 360, "height": 740})
    sign_in(page, "biologist")
    page.goto(address(trapped))
    shows(APART)
    page.get_by_label("Limit 1").press("ArrowUp")
    shows(MOVED)
    expect(page.get_by_label("Limit 1")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    shows(POOLED)
    expect(page.get_by_label("New limit", exact=True)).to_be_focused()
    page.get_by_role("checkbox", name="3 May 2024").press("Space")
    shows(FIRST_ONLY)
    assert "strata=season" in urlsplit(page.url).query
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.go_back()
    shows(POOLED)
