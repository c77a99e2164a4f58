"""Every later version must restore the kept backup, on both databases, and go on from it."""

import gzip
import hashlib
from datetime import UTC, datetime, time
from uuid import UUID

import pytest
from django.apps import apps
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import Permission, User
from django.db import IntegrityError, connection
from django.test import Client

from fieldlog.models import AdultSample, Allowance, Membership, Reading, Revision, Site, SummaryTable, TrapSet
from smoltweb import store
from smoltweb.accounts.models import Invitation
from smoltweb.analyses.models import Publication, Run, Snapshot
from smoltweb.backup import cells, schema
from smoltweb.imports.models import Import
from smoltweb.jobs import keeper, running
from smoltweb.mappings.models import Mapping
from smoltweb.publishing import run_file
from tests.smoltweb.backup.stores import KEPT_BACKUP

TOKEN = {"Authorization": "Bearer smolt_for-tests"}
CURSOR = "c_10-1797743360"  # as the API gave it, just before the backup


def test_the_kept_backup_is_restored_whole_and_work_goes_on(either):
    said = either.run("restore", KEPT_BACKUP)
    assert "3 accounts, 1 program, 4 checks, 5 catch lines, 1 release, 4 runs, 2 publications" in said
    assert either.copies == []
    with either.opened():
        assert not store._is_behind()
        check_that_every_table_is_accounted_for()
        check_accounts()
        check_records()
        check_files()
        check_figures()
        check_that_unfinished_jobs_end()
        check_that_phones_and_scripts_go_on()


def check_that_every_table_is_accounted_for():
    carried = schema.carried_after(schema.applied_migrations())
    assert set(connection.introspection.table_names()) == {*carried, *schema.NOT_CARRIED}
    for model in apps.get_models():
        assert all(map(cells.type_of, model._meta.concrete_fields))
        assert Permission.objects.filter(content_type__model=model._meta.model_name).exists() == bool(
            model._meta.default_permissions or model._meta.permissions
        )


def check_accounts():
    roles = Membership.objects.order_by("user").values_list("user", "user__username", "role")
    assert list(roles) == [(1, "admin", "admin"), (2, "biologist", "biologist"), (3, "crew", "crew")]
    assert PBKDF2PasswordHasher().verify("a password for tests", User.objects.get(pk=3).password)
    assert Invitation.objects.get().expires_at == datetime(2024, 5, 8, 1, 2, 3, 456789, UTC)
    assert User.objects.create(username="new").pk == 5  # 4 was deleted before the backup


def check_records():
    site = Site.objects.get()
    assert (site.name, site.latitude, site.day_starts_at) == ("Bridge Å", 0.30000000000000004, time(8, 30))
    lines = (
        TrapSet.objects.live().order_by("date", "catch").values_list("catch__count", "catch__release__name")
    )
    assert list(lines) == [(100, None), (20, "A"), (150, None), (50, None)]
    check = TrapSet.objects.get(pk=UUID(int=3))
    assert check.notes == "Ice; “slush” 🐟\ttab \\N \\u0000\nsecond line"
    assert (check.version, check.approved, check.cone_rpm) == (3, True, [2.5, 3.1])
    history = Revision.objects.filter(record_id=check.pk)
    assert [(one.action, one.by.username, one.reason, one.entry().catch[0].count) for one in history] == [
        ("created", "crew", "", 5),
        ("corrected", "biologist", "Misread", 50),
        ("approved", "biologist", "", 50),
    ]
    assert TrapSet.objects.get(pk=UUID(int=4)).deleted_at
    assert sorted(Reading.objects.values_list("qualifier", "value")) == [("", 4.5), ("<", 7)]
    assert AdultSample.objects.values_list("marked", "unmarked").get() == (3, 40)
    assert SummaryTable.objects.get().rows == [["2001", "500", "400", "200"]]
    assert Allowance.objects.values_list("handled", "killed").get() == (5000, 50)
    check.pk = UUID(int=99)
    with pytest.raises(IntegrityError, match="sets_never_overlap"):
        check.save(force_insert=True)


def check_files():
    upload = Import.objects.get()
    assert upload.file_bytes()["releases.csv"].endswith(
        b"A,Left bank,coho,100,2024-05-01,UC,Rivi\xe8re,red\n"
    )
    assert (upload.species, upload.remarks.count(), len(upload.outcome.added["set"])) == (
        [("coho", 250, 0)],
        2,
        2,
    )
    assert Mapping.objects.get(name="Logger").document["tables"][0]["columns"][0]["heading"] == "Where"


def check_figures():
    # By hand: an efficiency of 20 in 100, over 255 fish and then, once corrected, 300.
    now, before = Publication.objects.order_by("-id")
    assert (before.run.estimate, before.standing) == (1275, False)
    assert (now.run.estimate, now.standing, now.replaces, now.run.seed) == (1500, True, before, 2**53 + 1)
    digests = {
        hashlib.sha256(gzip.decompress(one.gzipped_json)).hexdigest() for one in Snapshot.objects.all()
    }
    assert digests == {before.run.snapshot_id, now.run.snapshot_id}
    client = Client()
    assert "1,500" in client.get("/public/simulated-river/").text
    client.force_login(now.signed_by)
    file, _ = run_file.read(client.get(f"{now.run.get_absolute_url()}run.json").getvalue())
    assert (file.data_hash, file.result["estimate"]) == (now.run.snapshot_id, 1500)


def check_that_unfinished_jobs_end():
    unfinished = Run.objects.filter(seed__in=[8, 9]).order_by("seed")
    assert list(unfinished.values_list("job__status", flat=True)) == ["running", "queued"]
    keeper.recover()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "_REPORT_SECONDS", 3600)  # a heartbeat would go to the suite's database
        for run in unfinished:
            running.run(run.pk)
    assert list(unfinished.values_list("job__status", "estimate")) == [("done", 1500), ("done", 1500)]


def check_that_phones_and_scripts_go_on():
    phone, script = Client(), Client(headers=TOKEN)

    def queued(number, coho, version):
        entry = {"trap": 1, "date": f"2024-05-0{number}", "catch": [{"species": "coho", "count": coho}]}
        record = {"id": str(UUID(int=number)), "program": "simulated-river", "kind": "set"}
        return record | {"entry": entry, "version": version}

    # A new check, a correction of a check that was lost, and a correction of a version that was lost.
    records = [queued(5, 11, None), queued(6, 12, 2), queued(3, 13, 4)]
    queue = {"owner": {"id": 3, "username": "crew"}, "records": records}
    assert phone.post("/field/sync/", queue, content_type="application/json").status_code == 401
    phone.force_login(User.objects.get(username="crew"))
    answers = phone.post("/field/sync/", queue, content_type="application/json").json()["answers"]
    assert [answer["status"] for answer in answers] == ["stored", "stored", "conflict"]

    changes = script.get("/api/v1/sets/", {"updated_since": CURSOR}).json()
    assert {one["id"] for one in changes["results"]} == {str(UUID(int=5)), str(UUID(int=6))}
    # Revision 12 exists again, but is not the one that this client saw.
    ahead = script.get("/api/v1/sets/", {"updated_since": "c_12-1797743361"})
    assert (ahead.status_code, "unknown_cursor" in ahead.text) == (400, True)
