"""What is kept to spare a page the reading of a season is what reading it would give."""

from dataclasses import replace
from datetime import date, time, timedelta

import pytest
from django.db.models import F
from django.urls import reverse

from fieldlog import writes
from fieldlog.entries import AdultSampleEntry, ReadingEntry
from fieldlog.models import Release, Season, Site, Trap, TrapSet
from fieldlog.problems import Refused
from smoltweb.analyses import freshness, inputs, kept
from smoltweb.analyses.models import KeptAnswer, Run
from smoltweb.analyses.overview import overview_of
from smoltweb.analyses.stamps import stamps_of
from smoltweb.jobs import bursts
from smoltweb.jobs.models import DataWatch, Job
from smoltweb.publishing import signing
from smoltweb.workbench import refreshing

BEHIND = "will be in the estimate and the charts shortly"


def again(season):
    return Season.objects.get(pk=season.pk)


def test_every_change_to_a_seasons_input_changes_its_stamp(
    trapped, trap, biologist, enter_check, enter_release
):
    author, program = writes.Author(biologist, "web", "A reason"), trapped.program

    def on(day):
        return TrapSet.objects.get(date=day)

    def correct(record, **fields):
        entry = record.ENTRY.parse(record.entry().document() | fields)
        writes.save(program, entry, author, version=record.version)

    def move(old, new):
        correct(on(old), date=new, start=None, end=None)

    def swap():
        move("2024-05-09", "2025-05-09")
        move("2025-05-01", "2024-05-10")

    enter_check(date="2025-05-01", coho=1)
    enter_check(date="2024-05-09", coho=2)
    correct(on("2025-05-01"), notes="So that it comes in at the version that the other had")
    correct(on("2024-05-09"), notes="One")
    correct(on("2024-05-09"), notes="Two")
    earlier = enter_release(date="2023-09-01", purpose="tagging", mark="PIT")
    reading = {"trap": trap.pk, "time": "2024-05-02 12:00", "variable": "gauge", "value": 1}
    adults = {"season": trapped.pk, "date": "2025-09-01", "species": "coho", "marked": 1, "unmarked": 9}
    changes = {
        "a check on the last day": lambda: enter_check(date="2024-07-31", coho=5),
        "a check on the first day": lambda: enter_check(
            date="2024-03-01", catch=[{"species": "coho", "count": 1, "release": earlier.id}]
        ),
        "a count": lambda: correct(on("2024-05-02"), catch=[{"species": "coho", "count": 1}]),
        "a check's reading": lambda: correct(on("2024-05-02"), readings=[{"variable": "gauge", "value": 1}]),
        "one out and one in": swap,
        "left out": lambda: writes.leave_out(on("2024-05-02"), author),
        "deleted": lambda: writes.delete(on("2024-05-04"), author),
        "restored": lambda: writes.restore(on("2024-05-04"), author),
        "a trial": lambda: correct(Release.objects.get(date="2024-05-01"), released=99),
        "last year's release": lambda: correct(earlier, released=99),
        "a reading": lambda: writes.save(program, ReadingEntry.parse(reading), author),
        "adults": lambda: writes.save(program, AdultSampleEntry.parse(adults), author),
        "a trap": lambda: Trap.objects.update(name="Right bank"),
        "a site's clock": lambda: Site.objects.update(day_starts_at=time(9)),
        "a site's unit": lambda: Site.objects.update(gauge_unit="ft"),
        "the dates": lambda: Season.objects.update(end=date(2024, 7, 29)),
    }
    before = inputs.read(trapped)
    for name, change in changes.items():
        change()
        after = inputs.read(trapped)
        assert (after.sha256 != before.sha256, after.stamp != before.stamp) == (True, True), name
        assert stamps_of([trapped]) == {trapped.pk: after.stamp}
        before = after


@pytest.mark.parametrize("species", ["", "chum"])
def test_another_process_gets_the_same_overview_without_reading(trapped, enter_check, forget, reads, species):
    enter_check(date="2024-05-05", catch=[{"species": "chum", "count": 3}])
    first = overview_of(again(trapped), species=species)
    enter_check(date="2025-05-05", coho=1)
    forget()
    second = overview_of(again(trapped), species=species)
    assert reads == [trapped]
    assert replace(second, refusals={}) == replace(first, refusals={})
    refusals = [{name: error.args for name, error in one.refusals.items()} for one in (first, second)]
    assert refusals[0] == refusals[1]
    assert bool(second.refusal) == bool(species)


def test_an_answer_that_cannot_be_read_is_worked_out_again(trapped, forget):
    first = overview_of(again(trapped))
    KeptAnswer.objects.update(answer_json="{}")
    forget()
    assert overview_of(again(trapped)).daily_catch == first.daily_catch != []


def test_a_check_that_arrives_while_a_season_is_read_is_not_missed(trapped, enter_check, forget, monkeypatch):
    whole = inputs.season_input
    with monkeypatch.context() as patch:
        late = {"date": "2024-05-05", "coho": 11}
        patch.setattr(inputs, "season_input", lambda season: (whole(season), enter_check(**late))[0])
        overview_of(again(trapped))
    forget()
    assert overview_of(again(trapped)).daily_catch[-1]["catch"] == 11


def test_an_answer_is_worked_out_again_once_the_code_has_changed(
    trapped, forget, reads, monkeypatch, tmp_path
):
    (tmp_path / "inner").mkdir()
    for code in ("catch = 1", "catch = 1", "catch = 2"):
        (tmp_path / "inner" / "method.py").write_text(code)
        monkeypatch.setattr(kept, "_SOFTWARE", kept._digest_of_code(tmp_path))
        forget()
        overview_of(again(trapped))
    assert reads == [trapped, trapped]


def test_words_in_an_address_do_not_fill_the_store(trapped):
    for word in ("one", "two\0", "three" * 1000):
        assert overview_of(again(trapped), word, word).options["species"] == "coho"
    assert KeptAnswer.objects.count() == 1


@pytest.fixture
def busy(trapped, client, manager, work, enter_check, forget, monkeypatch):
    """A season in progress that is too large to wait for, with an estimate, and then a check of 11 fish."""
    monkeypatch.setattr(freshness, "MOST_ROWS_WAITED_FOR", 5)
    Season.objects.update(end=date.today() + timedelta(days=30))
    client.force_login(manager)
    client.get(trapped.get_absolute_url())
    work()
    enter_check(date="2024-05-05", coho=11)
    forget()
    return again(trapped)


def shown(client, season):
    response = client.get(season.get_absolute_url())
    return response.context["caught"], BEHIND in response.text


def end_the_burst():
    DataWatch.objects.update(changed_at=F("changed_at") - bursts.QUIET_SPELL)
    refreshing.sweep()


def test_a_large_season_is_shown_as_last_read_until_its_refresh(busy, client, work, forget, reads):
    assert shown(client, busy) == (500, True)
    end_the_burst()
    assert shown(client, busy) == (500, True)
    assert reads == []
    work()
    forget()
    reads.clear()
    assert shown(client, busy) == (511, False)
    assert reads == []


def test_every_page_that_shows_it_as_last_read_says_so(busy, client, work):
    slug = busy.program.slug
    pages = [reverse("program", args=[slug]), reverse("years", args=[slug])]
    pages.append(reverse("season-summary", args=[slug, busy.pk]))
    assert [">Updating<" in client.get(page).text for page in pages] == [True] * 3
    end_the_burst()
    work()
    assert [">Updating<" in client.get(page).text for page in pages] == [False] * 3


def test_a_refresh_that_no_worker_gets_to_is_not_waited_for(busy, client):
    shown(client, busy)
    end_the_burst()
    Job.objects.filter(kind=bursts.REFRESH).update(created_at=F("created_at") - bursts.LONGEST_WAIT)
    assert shown(client, busy) == (511, False)


def test_a_season_that_nothing_will_refresh_is_read_at_once(busy, client):
    Season.objects.update(end=date(2024, 7, 31))
    assert shown(client, busy) == (511, False)


def test_signing_and_the_api_see_the_records_as_they_are(busy, client, biologist):
    assert shown(client, busy) == (500, True)
    run = Run.objects.get()
    assert client.get(f"/api/v1/runs/{run.pk}/").json()["out_of_date"] is True
    with pytest.raises(Refused, match="The data have changed"):
        signing.publish(run, biologist)
