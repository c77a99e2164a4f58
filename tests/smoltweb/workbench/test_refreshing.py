import html
import re
import sys
import threading
from contextlib import suppress
from datetime import date, timedelta
from types import SimpleNamespace

import pytest
from django.db.models import F
from django.utils import timezone

import estimation
from fieldlog.models import Program
from smoltweb.analyses import inputs, runs
from smoltweb.analyses.models import Publication, Run, Snapshot
from smoltweb.jobs import bursts, keeper, running
from smoltweb.jobs.models import DataWatch, Job
from smoltweb.workbench import refreshing

CARLSON = 300 * 101 / 21 + 200 * 101 / 11
EACH = 101  # what a check of 11 fish adds


def let_pass(time):
    DataWatch.objects.update(changed_at=F("changed_at") - time, waiting_since=F("waiting_since") - time)


@pytest.fixture
def fishing(trapped):
    trapped.end = date.today() + timedelta(days=30)
    trapped.save()
    return trapped


@pytest.fixture
def settle(work):
    def settle():
        refreshing.sweep()
        let_pass(bursts.QUIET_SPELL)
        refreshing.sweep()
        work()
        work()

    return settle


def estimates():
    return [run.estimate for run in Run.objects.reverse()]


def test_a_burst_causes_one_run_though_the_page_is_reloaded(
    client, manager, fishing, enter_check, settle, work
):
    settle()
    assert estimates() == pytest.approx([CARLSON])
    client.force_login(manager)
    text = client.get(fishing.get_absolute_url()).text
    poll = html.unescape(re.search(r'id="latest".*?hx-get="([^"]+)"', text)[1])
    assert "Updating" not in text + client.get(poll).text

    for day in (5, 6, 7):
        enter_check(date=f"2024-05-0{day}", coho=11)
        text = client.get(fishing.get_absolute_url()).text
        let_pass(bursts.QUIET_SPELL / 10)
        refreshing.sweep()
        work()
        assert all(words in text for words in ("Provisional", "To date", "<strong>4 May 2024", "Updating"))
    assert Run.objects.count() == 1

    let_pass(bursts.QUIET_SPELL)
    refreshing.sweep()
    work()
    text = client.get(fishing.get_absolute_url()).text
    assert Run.objects.first().job.unfinished
    assert ('id="estimate"' in text, "Updating" in text, "<progress" in text) == (True, True, False)
    assert "HX-Refresh" not in client.get(poll)

    settle()
    assert estimates() == pytest.approx([CARLSON, CARLSON + 3 * EACH])
    assert client.get(poll)["HX-Refresh"] == "true"
    text = client.get(fishing.get_absolute_url()).text
    assert ("<strong>7 May 2024" in text, "Updating" in text) == (True, False)


def test_entries_that_never_pause_are_answered_after_the_longest_wait(fishing, enter_check, settle):
    settle()
    for day, refreshes in ((5, 0), (6, 0), (7, 1)):
        enter_check(date=f"2024-05-0{day}", coho=11)
        refreshing.sweep()
        assert Job.objects.filter(status="queued").count() == refreshes
        let_pass(bursts.LONGEST_WAIT / 2)


def test_a_check_that_arrives_during_a_run_is_not_missed(fishing, enter_check, settle, work, monkeypatch):
    settle()
    enter_check(date="2024-05-05", coho=11)
    real = estimation.estimate

    def overtaken(*words, seed, **more):
        if seed:  # not a rehearsal
            monkeypatch.setattr(estimation, "estimate", real)
            enter_check(date="2024-05-06", coho=11)
            settle()
        return real(*words, seed=seed, **more)

    monkeypatch.setattr(estimation, "estimate", overtaken)
    settle()
    assert estimates() == pytest.approx([CARLSON, CARLSON + EACH, CARLSON + 2 * EACH])


def test_the_last_estimate_stays_in_view_as_the_daily_model_takes_the_lead(
    client, manager, fishing, enter_check, enter_release, settle, work
):
    settle()
    for day in (5, 6, 7):
        enter_release(date=f"2024-05-0{day}", recaptured=10)
        enter_check(date=f"2024-05-0{day}", coho=11)
    client.force_login(manager)
    text = client.get(fishing.get_absolute_url()).text
    assert float(re.search(r'id="estimate" value="([^"]+)"', text)[1]) == pytest.approx(CARLSON)
    assert "Updating" in text
    assert not Run.objects.filter(analysis__method="daily").exists()


def test_locked_and_long_finished_seasons_are_left_alone(trapped, settle):
    settle()
    trapped.end, trapped.locked_at = date.today(), timezone.now()
    trapped.save()
    settle()
    assert not Job.objects.exists()


def test_only_old_superseded_unpublished_automatic_runs_are_pruned(
    fishing, enter_check, settle, biologist, work
):
    def refreshed(day):
        enter_check(date=f"2024-05-0{day}", coho=11)
        settle()
        return Run.objects.first()

    published, spent = refreshed(5), refreshed(6)
    Publication.objects.create(run=published, signed_by=biologist)
    automatic = refreshed(7)
    asked_for = runs.start(automatic.analysis, biologist)
    work()
    last_week_s = refreshed(8)
    age = refreshing.KEPT_FOR + timedelta(hours=1)
    Job.objects.update(created_at=F("created_at") - age, finished_at=F("finished_at") - age)
    newest = refreshed(9)
    assert set(Run.objects.all()) == {published, asked_for, last_week_s, newest}
    assert set(Snapshot.objects.values_list("pk", flat=True)) == {
        run.snapshot_id for run in Run.objects.all()
    }
    assert not Job.objects.filter(pk=spent.pk).exists()
    assert Job.objects.filter(kind=bursts.REFRESH).count() == 1


def test_several_keepers_sweeping_at_once_cause_one_run(transactional_db, fishing, monkeypatch):
    refreshing.sweep()
    let_pass(bursts.QUIET_SPELL)
    together, refreshes, real = threading.Barrier(4), [], running.run

    def counted(job):
        refreshes.extend(Job.objects.filter(pk=job, kind=bursts.REFRESH))
        real(job)

    def sweep():
        together.wait()
        with suppress(SystemExit):
            keeper._keep_watch()

    monkeypatch.setattr(running, "run", counted)
    # Each keeper ends after one round.
    monkeypatch.setattr(keeper, "time", SimpleNamespace(sleep=sys.exit))
    keepers = [threading.Thread(target=sweep) for _ in range(together.parties)]
    for step in (threading.Thread.start, threading.Thread.join):
        for one in keepers:
            step(one)
    while Job.objects.filter(status__in=Job.UNFINISHED).exists():
        keeper.wake()
        keeper.wait_until_idle()
    assert len(refreshes) == 1
    assert estimates() == pytest.approx([CARLSON])
    assert DataWatch.objects.get().data_version == Program.objects.get().data_version


def test_the_first_view_after_a_change_reads_the_season_once(
    client, manager, trapped, enter_check, work, monkeypatch
):
    client.force_login(manager)
    client.get(trapped.get_absolute_url())
    work()
    enter_check(date="2024-05-05", coho=11)
    reads, real = [], inputs.season_input
    monkeypatch.setattr(inputs, "season_input", lambda season: reads.append(season) or real(season))
    assert "Updating" in client.get(trapped.get_absolute_url()).text
    client.get(f"{trapped.get_absolute_url()}workbench/try/")
    assert reads == [trapped]
