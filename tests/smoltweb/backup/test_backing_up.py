import errno
import json
import os
import sqlite3
import threading
from contextlib import closing
from datetime import timedelta
from decimal import Decimal
from uuid import uuid4

import pytest
from django.db import connection, connections, models

from fieldlog import writes
from fieldlog.entries import SetEntry
from fieldlog.models import Program
from smoltweb.backup import archive, cells, saving
from smoltweb.management.console import Stop
from tests.processes import PATIENCE
from tests.smoltweb.backup.stores import KEPT_BACKUP, Store, manifest_of, rows_of


def test_an_old_store_is_backed_up_as_it_is_in_the_released_format(laptop, tmp_path):
    laptop.as_released().run("backup", tmp_path)
    (file,) = tmp_path.glob("smoltweb-*.zip")
    made, kept = manifest_of(file), manifest_of(KEPT_BACKUP)
    assert (made["migrations"], made["tables"]) == (kept["migrations"], kept["tables"])
    assert laptop.copies == []
    assert os.name == "nt" or file.stat().st_mode & 0o777 == 0o600
    assert "django_session" not in made["tables"]


def test_sqlite_to_postgresql_and_back_changes_no_value(laptop, server, tmp_path):
    laptop.run("restore", KEPT_BACKUP)
    laptop.ask(
        "UPDATE fieldlog_site SET river_km = 9e999, longitude = 5e-324, day_starts_at = '08:30:00.000001'"
    )
    laptop.ask("UPDATE fieldlog_program SET data_version = 9223372036854775807")
    laptop.ask("UPDATE fieldlog_catchline SET weight_g = 1.7976931348623157e308, notes = '\\.\r\n\u2028 '")
    laptop.ask("UPDATE imports_importfile SET content = x'00ff5c0a0d00' WHERE id = 1")
    laptop.ask(
        """UPDATE imports_import SET options = '{"z": 123456789012345678901234567890, "a": [0.1, null]}'"""
    )
    laptop.ask("UPDATE imports_outcome SET new_seasons = 'null'")
    laptop.run("backup", tmp_path / "there.zip")
    assert rows_of(tmp_path / "there.zip", "imports_import")[0]["options"].startswith('{"z": 1234')
    server.run("restore", tmp_path / "there.zip")
    server.run("backup", tmp_path / "back.zip")
    (again := Store(tmp_path / "again")).run("restore", tmp_path / "back.zip")
    before, after = contents(laptop), contents(again)
    assert before.keys() == after.keys()
    for table in before:
        assert after[table] == before[table], table


def contents(store):
    """Read by SQLite alone, with each value's type. PostgreSQL keeps the keys of JSON in an order of its own."""
    with closing(sqlite3.connect(store.file)) as database:
        found = {"counters": dict(database.execute("SELECT * FROM sqlite_sequence WHERE seq > 0"))}
        tables = "SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
        for table, definition in database.execute(tables).fetchall():
            cursor = database.execute(f"SELECT * FROM {table}")
            names = [column[0] for column in cursor.description]
            found[table] = sorted(
                sorted(
                    (name, json.dumps(json.loads(value), sort_keys=True))
                    if value and f'JSON_VALID("{name}")' in definition
                    else (name, repr(value))
                    for name, value in zip(names, row, strict=True)
                )
                for row in cursor
            )
    del found["django_migrations"], found["counters"]["django_migrations"]
    return found


def test_checks_stored_during_a_backup_neither_wait_for_it_nor_show_in_it(either, tmp_path, monkeypatch):
    either.run("restore", KEPT_BACKUP)
    write_rows, stored = archive.write_rows, []

    def enter_check():
        connections["default"] = either.new_connection()
        day = f"{2030 + len(stored)}-05-01"
        entry = SetEntry.parse(
            {"id": uuid4(), "trap": 1, "date": day, "catch": [{"species": "coho", "count": 1}]}
        )
        stored.append(writes.save(Program.objects.get(), entry, writes.Author(None, "import")))
        connection.close()

    def with_a_write_after_the_first_row(rows):
        for number, row in enumerate(rows):
            yield row
            if number == 0:
                (writer := threading.Thread(target=enter_check, daemon=True)).start()
                writer.join(PATIENCE)

    def write_rows_amid_writes(zipped, table, rows):
        busy = table in ("accounts_token", "fieldlog_catchline", "fieldlog_revision")
        return write_rows(zipped, table, with_a_write_after_the_first_row(rows) if busy else rows)

    monkeypatch.setattr(archive, "write_rows", write_rows_amid_writes)
    either.run("backup", tmp_path / "busy.zip")
    assert either.ask("SELECT count(*) FROM fieldlog_trapset") == [(4 + 3,)]
    tables = manifest_of(tmp_path / "busy.zip")["tables"]
    assert [tables[f"fieldlog_{name}"]["rows"] for name in ("catchline", "revision", "trapset")] == [5, 11, 4]


def test_a_file_is_overwritten_only_when_asked_and_only_if_it_could_be_a_backup(laptop, tmp_path):
    laptop.as_released()
    (file := tmp_path / "b.zip").write_bytes(b"PK\x03\x04earlier")
    with pytest.raises(Stop, match="--overwrite"):
        laptop.run("backup", file)
    assert file.read_bytes() == b"PK\x03\x04earlier"
    with pytest.raises(Stop, match="is not a backup"):
        laptop.run("backup", laptop.file, "--overwrite")
    for missing in (tmp_path / "no" / "b.zip", f"{tmp_path}/no/"):
        with pytest.raises(Stop, match="There is no folder"):
            laptop.run("backup", missing)
    laptop.run("backup", file, "--overwrite")
    assert manifest_of(file)["format"] == "smoltweb-backup"


def test_a_file_that_appears_meanwhile_is_not_overwritten(laptop, tmp_path, monkeypatch):
    file, write = tmp_path / "b.zip", saving.write
    monkeypatch.setattr(saving, "write", lambda draft: (file.write_text("another's"), write(draft))[1])
    with pytest.raises(Stop, match="No backup was made"):
        laptop.as_released().run("backup", file)
    assert file.read_text() == "another's"


def full_disk(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("write_rows", "cause"),
    [(full_disk, "No space left"), (lambda *_: (0, ""), "on being read back it is damaged")],
)
def test_a_backup_that_fails_leaves_the_earlier_one_and_nothing_else(
    laptop, tmp_path, monkeypatch, write_rows, cause
):
    (folder := tmp_path / "backups").mkdir()
    (folder / "b.zip").write_bytes(b"PK\x03\x04earlier")
    monkeypatch.setattr(archive, "write_rows", write_rows)
    with pytest.raises(Stop, match=cause) as stop:
        laptop.as_released().run("backup", folder / "b.zip", "--overwrite")
    assert stop.value.status == 1
    assert [file.read_bytes() for file in folder.iterdir()] == [b"PK\x03\x04earlier"]


def test_where_there_is_no_store_none_is_made_and_backed_up(laptop, tmp_path):
    with pytest.raises(Stop, match="nothing to back up"):
        laptop.run("backup", tmp_path / "b.zip")
    assert list(tmp_path.iterdir()) == []


def test_types_that_no_table_has_yet_keep_their_values(either):
    values = {
        models.DurationField(): timedelta(days=3, microseconds=1),
        models.DecimalField(max_digits=8, decimal_places=3): Decimal("12345.678"),
        models.GenericIPAddressField(): "2001:db8::1",
    }
    either.folder.mkdir()
    with either.opened(), connection.cursor() as cursor:
        for number, (field, value) in enumerate(values.items()):
            cursor.execute(f"CREATE TABLE t{number} (cell {field.db_type(connection)})")
            insert = f"INSERT INTO t{number} VALUES (%s)"
            cursor.execute(insert, [field.get_db_prep_save(value, connection)])
            ((stored,),) = saving._streamed(f"SELECT * FROM t{number}")
            line = json.dumps(cells.converter([cells.writer(field)])([stored]))
            cursor.execute(insert, cells.converter([cells.reader(field)])(json.loads(line)))
            assert list(saving._streamed(f"SELECT * FROM t{number}")) == [(stored,), (stored,)]
