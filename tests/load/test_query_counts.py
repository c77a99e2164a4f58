"""The number of queries for a page does not grow with the data."""

from datetime import date, timedelta
from itertools import count
from uuid import uuid4

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from fieldlog import writes
from fieldlog.entries import AdultSampleEntry, ReadingEntry, ReleaseEntry, SetEntry
from fieldlog.models import Allowance, Membership, Release, Season, Site, Trap, TrapSet, Variable
from smoltweb.accounts import tokens
from smoltweb.analyses import runs, tables
from smoltweb.analyses.models import Publication, PublicPage, Run
from smoltweb.api import router
from smoltweb.imports.models import Import
from smoltweb.jobs import keeper
from smoltweb.publishing import signing

OF_THE_SERVER = ("home", "account", "people", "field", "field-state")
OF_A_PROGRAM = (
    *("program", "years", "public", "review", "analyses", "compare", "reports", "imports", "exports"),
    *("checks", "releases", "readings", "adult-samples", "check-new", "release-new", "check-grid"),
    *("setup", "members", "limits", "mappings"),
)
OF_A_SEASON = (
    *("season", "season-summary", "permit", "biology", "workbench", "workbench-try", "season-report"),
)


class River:
    """A program that has some of everything, and can be given as much again."""

    def __init__(self, site, user, work):
        self.program, self.site, self.user, self.work = site.program, site, user, work
        self.author, self.numbers = writes.Author(user, "web"), count(1)
        self.years, self.minutes = count(2024, -1), count()
        self.season = self.add_season()

    def add_season(self):
        year = next(self.years)
        return Season.objects.create(
            program=self.program, name=str(year), start=date(year, 3, 1), end=date(year, 7, 31)
        )

    def grow(self):
        program, number = self.program, next(self.numbers)
        Site.objects.create(program=program, name=f"Site {number}", timezone="UTC")
        Variable.objects.create(program=program, name=f"Variable {number}")
        Allowance.objects.create(season=self.season, species="coho", run=f"run {number}", handled=10)
        trap = Trap.objects.create(program=program, site=self.site, name=f"Trap {number}")
        member = User.objects.create_user(f"member{number}")
        Membership.objects.create(program=program, user=member, role="biologist")
        tokens.issue(self.user, f"Token {number}")
        author = writes.Author(member, "web")
        provisional, published = self.add_season(), self.add_season()
        for season in (self.season, provisional, published):
            saved = writes.save_all(program, list(self.records(season, trap, lines=2 * number)), author)
        writes.approve(saved[1].record, author)
        gone = self.check(trap, self.season, 20)
        writes.delete(writes.save(program, gone, author).record, author)
        left_out = writes.save(program, self.check(trap, self.season, 21), author).record
        writes.leave_out(left_out, writes.Author(member, "web", "Torn net"))
        sheet = tables.sheet_of(["season", "marked", "examined", "recaptured"], [["1990", "50", "40", "9"]])
        table = tables.save(program, sheet, author, name=f"Table {number}", credit="").record

        asked = [
            runs.ask(source, "ratio", {"species": "coho", "interval": "normal"}, member)
            for source in (published, published, self.season)
        ]
        of_table = runs.ask(table, "petersen", {"interval": "normal"}, member)
        self.work()
        for run in asked[:2]:
            signing.publish(Run.objects.get(pk=run.pk), member)
        signing.publish(
            Run.objects.get(pk=of_table.pk), member, year=1990 - number, site="Bridge", species="coho"
        )
        job = keeper.submit("import", program, member)
        type(job).objects.filter(pk=job.pk).update(status="done")
        people = {"created_by": member, "imported_by": member, "imported_at": timezone.now()}
        Import.objects.create(program=program, name=f"{number}.csv", job=job, **people)

    def check(self, trap, season, day, **more):
        when = date(season.start.year, 5, day)
        return SetEntry.parse({"trap": trap.pk, "date": when, **more})

    def records(self, season, trap, lines):
        year = season.start.year
        trial = ReleaseEntry.parse(
            {"trap": trap.pk, "date": date(year, 5, 1), "species": "coho", "mark": trap.name, "released": 90}
        )
        yield trial
        fish = [{"species": "coho", "count": 40, "fork_length_mm": 80 + at} for at in range(lines)]
        marked = {"species": "coho", "count": 9, "mark": trap.name, "release": trial.id}
        readings = [{"variable": "gauge", "value": 90}]
        for day in (1, 2, 4):
            yield self.check(trap, season, day, catch=[*fish, marked], readings=readings)
        yield ReadingEntry.parse(
            {"trap": trap.pk, "time": f"{year}-05-02 12:00", "variable": "water_temp", "value": 60}
        )
        yield AdultSampleEntry.parse(
            {"season": season.pk, "date": date(year + 1, 9, 1), "species": "coho", "marked": 1, "unmarked": 9}
        )

    def addresses(self):
        slug, season = self.program.slug, self.season.pk
        check = TrapSet.objects.live().filter(date=date(2024, 5, 1)).latest("created_at")
        run = Run.objects.filter(analysis__season=season, analysis__automatic_key="").first()
        publication = Publication.objects.filter(run__analysis__table=None).first()
        ids = {
            "check": check.pk,
            "check-edit": check.pk,
            "release": Release.objects.latest("created_at").pk,
            "run": run.pk,
            "publication": publication.pk,
            **dict.fromkeys(OF_A_SEASON, season),
        }
        lists = {name: reverse(f"{name}-list") for _, _, name in router.registry}
        return {
            **{name: reverse(name) for name in OF_THE_SERVER},
            **{name: reverse(name, args=[slug]) for name in OF_A_PROGRAM},
            **{name: reverse(name, args=[slug, pk]) for name, pk in ids.items()},
            **lists,
            **{f"{name} as CSV": f"{address}?format=csv" for name, address in lists.items()},
            "sets, filtered": f"{lists['api-set']}?season={season}&from=2024-05-02&status=fished",
            "sets, changed": f"{lists['api-set']}?updated_since=2020-01-01T00:00:00Z",
            "publications, filtered": f"{lists['api-publication']}?out_of_date=false",
        }

    def send_check(self, client):
        """It falls in no season, so it moves the program's data version and leaves every estimate standing."""
        start = timezone.now().replace(year=2025, month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
        start += timedelta(minutes=next(self.minutes))
        entry = {
            "trap": self.program.traps.first().pk,
            "start": start.isoformat(),
            "end": (start + timedelta(minutes=1)).isoformat(),
            "catch": [{"species": "coho", "count": 1}] * self.program.traps.count(),
        }
        record = {"id": str(uuid4()), "program": self.program.slug, "kind": "set", "entry": entry}
        sent = {"owner": {"id": self.user.pk, "username": self.user.username}, "records": [record]}
        response = client.post(reverse("field-sync"), sent, content_type="application/json")
        assert response.json()["answers"][0]["status"] == "stored"


def queries_of(action):
    queries = []
    with connection.execute_wrapper(lambda execute, sql, *more: queries.append(sql) or execute(sql, *more)):
        action()
    return len(queries)


@pytest.fixture
def river(site, program_admin, work, client):
    User.objects.filter(pk=program_admin.pk).update(is_superuser=True)
    PublicPage.objects.create(program=site.program, opened_by=program_admin)
    client.force_login(program_admin)
    return River(site, program_admin, work)


def test_no_page_or_list_asks_more_of_a_larger_program(river, client, work, forget):
    def fetch(address):
        response = client.get(address)
        assert response.status_code == 200, address
        response.getvalue()

    def counts():
        for name in ("years", "program"):
            fetch(reverse(name, args=[river.program.slug]))
        fetch(river.season.get_absolute_url())
        work()
        river.send_check(client)
        found = {}
        for name, address in river.addresses().items():
            # At its worst: in a process that remembers nothing, after a change.
            forget()
            found[name] = queries_of(lambda address=address: fetch(address))
        forget()
        return found | {"sync": queries_of(lambda: river.send_check(client))}

    river.grow()
    few = counts()
    river.grow()
    grown = [f"{name}: {few[name]}, then {many}" for name, many in counts().items() if many > few[name]]
    assert not grown, "; ".join(grown)
