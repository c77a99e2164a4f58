import html
import json
import re

import pytest

from fieldlog import writes
from fieldlog.models import TrapSet
from smoltweb.analyses.models import Run

CARLSON = 300 * 101 / 21 + 200 * 101 / 11


@pytest.fixture
def open_season(client, manager, season, work):
    client.force_login(manager)

    def open_it(**query):
        client.get(season.get_absolute_url(), query)
        work()
        return client.get(season.get_absolute_url(), query).text

    return open_it


def estimate_on(text, which="estimate"):
    return float(re.search(rf'id="{which}" value="([^"]+)"', text)[1])


def test_a_season_shows_its_estimate_and_three_charts_with_their_tables(trapped, open_season):
    text = open_season()
    assert estimate_on(text) == pytest.approx(CARLSON)
    assert "measured on only 2 days, and the daily model needs 5" in text
    assert "95% interval" in text
    assert re.findall(r'aria-label="([^"]+), as a table"', text) == [
        "Daily catch",
        "Trap efficiency by trial",
        "Daily and cumulative passage",
    ]
    assert "Turbidity (NTU)" in text


def test_with_trials_on_five_days_the_daily_model_leads(trapped, open_season, enter_check, enter_release):
    for day in (5, 6, 7):
        enter_release(date=f"2024-05-0{day}", recaptured=10)
        enter_check(date=f"2024-05-0{day}", coho=11)
    text = open_season()
    assert estimate_on(text) == Run.objects.get(analysis__method="daily").estimate
    assert estimate_on(text, "textbook-estimate") == pytest.approx(CARLSON + 3 * 101)


def test_the_page_shows_progress_until_the_run_is_done(trapped, client, manager):
    client.force_login(manager)
    assert "<progress" in client.get(trapped.get_absolute_url()).text


def test_the_estimate_follows_the_records_and_the_old_run_stands(trapped, open_season, enter_check):
    open_season()
    first = Run.objects.get(analysis__method="carlson")
    enter_check(date="2024-05-05", coho=11)
    assert estimate_on(open_season()) == pytest.approx(CARLSON + 101)
    assert Run.objects.get(pk=first.pk).result == first.result


def test_a_change_that_leaves_the_season_as_it_was_starts_no_run(
    trapped, open_season, enter_check, biologist
):
    open_season()
    enter_check(date="2025-05-05", coho=11)
    writes.approve(TrapSet.objects.first(), writes.Author(biologist, "web"))
    open_season()
    assert sorted(run.analysis.method for run in Run.objects.all()) == ["carlson"]


def test_with_no_trials_the_catch_is_shown_and_the_page_says_what_is_missing(open_season, enter_check):
    enter_check(date="2024-05-01", coho=12)
    text = open_season()
    assert "No estimate of passage yet" in text
    assert "trial" in text
    assert "Daily catch" in text
    assert not Run.objects.exists()


def test_an_empty_season_says_what_to_do(open_season):
    assert "No catch in this season yet" in open_season()


def test_the_species_with_trials_is_shown_first_and_another_can_be_chosen(trapped, open_season, enter_check):
    enter_check(date="2024-05-05", catch=[{"species": "<b>stickleback", "count": 9000}])
    assert estimate_on(open_season()) == pytest.approx(CARLSON)
    text = open_season(species="<b>stickleback")
    assert "9,000 <span>&lt;b&gt;stickleback caught" in text
    assert "<b>" not in text


def test_the_chosen_species_is_kept_on_the_seasons_other_pages(trapped, open_season, enter_check, client):
    enter_check(date="2024-05-05", catch=[{"species": "char & trout", "count": 9}])
    text = open_season(species="char & trout")
    for tab in ("Workbench", "Biology", "Reports", "Estimate"):
        tabs = text[text.index("Pages of this season") :]
        text = client.get(html.unescape(re.search(rf'href="([^"]+)">{tab}<', tabs)[1])).text
        assert tab == "Workbench" or 'value="char &amp; trout" selected' in text


def test_a_name_in_a_chart_stays_text(trapped, open_season, enter_release):
    enter_release(date="2024-05-04", recaptured=9, group="<a href='x'>day</a>")
    figures = re.findall(r'<script type="application/json">(.*?)</script>', open_season())
    names = [trace["name"] for trace in json.loads(figures[1])["data"]]
    assert html.escape("<a href='x'>day</a>", quote=False) in names


def test_an_outsider_finds_no_season(trapped, client, outsider):
    client.force_login(outsider)
    assert client.get(trapped.get_absolute_url()).status_code == 404
    assert client.get(f"/p/other-river/seasons/{trapped.pk}/").status_code == 404
    assert "Test River" not in client.get("/").text
