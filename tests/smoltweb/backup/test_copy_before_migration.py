import sqlite3
from contextlib import closing

import pytest
from django.db import OperationalError
from django.db.migrations.executor import MigrationExecutor

from smoltweb import cli, store
from smoltweb.management.console import Stop
from tests.smoltweb.backup.stores import KEPT_BACKUP, manifest_of

RELEASED = len(manifest_of(KEPT_BACKUP)["migrations"])


def count(file, table):
    with closing(sqlite3.connect(file)) as database:
        return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


@pytest.fixture
def command(laptop, monkeypatch):
    monkeypatch.setattr(store, "start_django", lambda: None)

    def command(*words):
        with laptop.opened():
            cli._run([*words])

    return command


def test_a_released_store_is_copied_with_its_log_before_a_command_migrates_it(laptop, command, capsys):
    with closing(sqlite3.connect(laptop.as_released().file, isolation_level=None)) as open_elsewhere:
        open_elsewhere.execute("INSERT INTO auth_group (name) VALUES ('only in the write-ahead log')")
        command("token", "crew", "--skip-checks")
    (copy,) = laptop.copies
    said = capsys.readouterr()
    assert (str(copy) in said.err, str(copy) in said.out) == (True, False)
    tables = ("django_migrations", "fieldlog_catchline", "auth_group", "accounts_token")
    assert [count(copy, table) for table in tables] == [RELEASED, 5, 1, 1]
    assert count(laptop.file, "django_migrations") > RELEASED


def test_migrate_copies_only_a_store_that_it_is_about_to_change(laptop, command):
    command("migrate", "contenttypes", "--skip-checks")  # a new store
    command("migrate", "contenttypes", "--skip-checks")  # nothing to do
    command("migrate", "--plan", "--skip-checks")
    assert laptop.copies == []
    command("migrate", "contenttypes", "zero", "--skip-checks")
    (copy,) = laptop.copies
    assert (count(copy, "django_migrations"), count(laptop.file, "django_migrations")) == (2, 0)


@pytest.mark.parametrize("words", [("migrate", "--skip-checks"), ("token", "crew")])
def test_a_store_that_cannot_be_copied_is_not_migrated(laptop, command, words):
    (laptop.as_released().folder / "copies").write_text("not a folder")
    with pytest.raises(Stop, match="could not be copied first") as stop:
        command(*words)
    assert (stop.value.status, count(laptop.file, "django_migrations")) == (1, RELEASED)


def test_a_migration_that_keeps_failing_leaves_one_copy(laptop, command, monkeypatch):
    def fail(*_, **__):
        raise OperationalError("no luck")

    monkeypatch.setattr(MigrationExecutor, "migrate", fail)
    laptop.as_released()
    for _ in range(2):
        with pytest.raises(Stop, match="no luck"):
            command("token", "crew")
    assert len(laptop.copies) == 1


def test_a_newer_version_s_store_is_refused_until_a_backup_replaces_it(laptop, command, tmp_path):
    laptop.as_released().ask(
        "INSERT INTO django_migrations (app, name, applied) VALUES ('fieldlog', '9999_later', '2030-01-01')"
    )
    for words in (["token", "crew"], ["migrate"], ["backup", str(tmp_path / "b.zip")]):
        with pytest.raises(Stop, match=r"upgraded by a newer Smoltweb.*fieldlog\.9999_later"):
            command(*words)
    assert count(laptop.file, "django_migrations") == RELEASED + 1
    laptop.run("restore", KEPT_BACKUP, "--replace")
    (kept,) = laptop.folder.glob("before-restore-*.sqlite3")
    assert count(kept, "django_migrations") == RELEASED + 1
    assert laptop.ask("SELECT id FROM django_migrations WHERE name = '9999_later'") == []
