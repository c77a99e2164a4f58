import subprocess
import tracemalloc
import zipfile
from base64 import b64encode
from uuid import uuid4

import pytest
from django.db import OperationalError
from django.test import Client

from fieldlog import writes
from fieldlog.entries import SetEntry
from fieldlog.models import Program, Season
from smoltweb.analyses.overview import overview_of
from smoltweb.backup import archive, loading, schema
from smoltweb.management.console import Stop
from tests import processes
from tests.smoltweb.backup.stores import KEPT_BACKUP, manifest_of, rewritten, rows_of, with_values

WHOLE = KEPT_BACKUP.read_bytes()
LINES = "tables/fieldlog_catchline.jsonl"
USERS = "SELECT username FROM auth_user ORDER BY id"


def refusal(store, *words):
    with pytest.raises(Stop) as stop:
        store.run("restore", *words)
    return stop.value.status, str(stop.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a Smoltweb backup: it is empty"),
        (b"trap,date\n", "not a zip file"),
        (b"SQLite format 3\0", "a SQLite store"),
        (WHOLE[: len(WHOLE) // 2], "cut short"),
        (WHOLE[:100] + bytes(20) + WHOLE[120:], "is damaged"),
        (None, "cannot be read"),
    ],
    ids=["empty", "text", "store", "half", "zeroed", "missing"],
)
def test_a_file_that_is_not_a_whole_backup_is_refused_before_any_store_is_made(
    laptop, tmp_path, content, cause
):
    file = tmp_path / "b.zip"
    if content is not None:
        file.write_bytes(content)
    status, message = refusal(laptop, file)
    assert (status, cause in message, str(file) in message) == (2, True, True), message
    assert not laptop.folder.exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda manifest, files: manifest.update(format="another"), "smoltweb import"),
        (lambda manifest, files: manifest.update(version=2, software_version="9.1"), "newer Smoltweb (9.1)"),
        (lambda manifest, files: manifest["migrations"].append("fieldlog.9999_later"), "fieldlog.9999_later"),
        (
            lambda manifest, files: manifest["migrations"].remove("jobs.0001_initial"),
            "skips jobs.0001_initial",
        ),
        (lambda manifest, files: manifest.pop("made_at"), "made_at is missing"),
        (
            lambda manifest, files: manifest["tables"].pop("fieldlog_revision"),
            "lacks the table fieldlog_revision",
        ),
        (lambda manifest, files: manifest["tables"]["auth_user"]["columns"].pop(), "columns of auth_user"),
        (lambda manifest, files: files.pop(LINES), f"{LINES} is missing"),
        (lambda manifest, files: files.update({LINES: files[LINES].partition(b"\n")[2]}), "has 4 rows"),
        (lambda manifest, files: files.update({LINES: files[LINES].replace(b"150", b"750")}), "its checksum"),
    ],
)
def test_an_altered_or_newer_backup_is_refused_with_its_cause(laptop, tmp_path, change, cause):
    status, message = refusal(laptop, rewritten(tmp_path / "b.zip", change), "--check")
    assert (status, cause in message) == (2, True), message


def test_a_wrong_byte_anywhere_is_refused_or_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "_check_tables", lambda *_: None)  # slow, and reads no byte of the file
    file, refused = tmp_path / "b.zip", 0
    with archive.checked(KEPT_BACKUP, "it") as backup:
        manifest = backup.manifest
    places = range(0, len(WHOLE), 101)
    for at in places:
        file.write_bytes(WHOLE[:at] + bytes([WHOLE[at] ^ 0xFF]) + WHOLE[at + 1 :])
        try:
            with archive.checked(file, "it") as backup:
                assert backup.manifest == manifest
        except Stop:
            refused += 1
    assert refused > len(places) / 2


def test_a_backup_is_checked_with_no_store_even_after_being_zipped_again(laptop, tmp_path):
    assert "is a whole backup" in laptop.run(
        "restore", rewritten(tmp_path / "b.zip", lambda *_: None), "--check"
    )
    assert not laptop.folder.exists()


def test_a_store_with_data_is_replaced_only_when_asked_all_or_nothing_and_is_saved(
    either, tmp_path, monkeypatch
):
    either.run("restore", KEPT_BACKUP)
    add_user = (
        "INSERT INTO auth_user (username, password, first_name, last_name, email, date_joined, is_superuser, "
        "is_staff, is_active) VALUES ('{}', '', '', '', '', '2024-05-01 00:00:00', false, false, true) RETURNING id"
    )
    assert either.ask(add_user.format("later")) == [(5,)]
    status, message = refusal(either, KEPT_BACKUP)
    assert (status, "--replace" in message) == (2, True)

    def fail(*_, **__):
        raise OperationalError("the disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(loading, "emit_post_migrate_signal", fail)  # the very last step
        assert refusal(either, KEPT_BACKUP, "--replace") == (
            1,
            "The restore failed: the disk is full.\nNothing was restored, and the store is as it was.",
        )
    assert either.ask(USERS)[-1] == ("later",)

    said = either.run("restore", KEPT_BACKUP, "--replace")
    assert either.ask(USERS) == [("admin",), ("biologist",), ("crew",)]
    assert str(either.copies[-1]) in said
    assert rows_of(either.copies[-1], "auth_user")[-1]["username"] == "later"
    assert either.ask(add_user.format("another")) == [(6,)]  # a phone may hold a queue for account 5


def test_a_backup_with_a_reference_to_nothing_is_refused(laptop, tmp_path):
    status, message = refusal(laptop, with_values(tmp_path / "b.zip", accounts_token={"user_id": 77}))
    assert (status, "accounts_token" in message, "77" in message) == (2, True, True)
    assert not laptop.file.exists()


@pytest.mark.parametrize("damage", [lambda whole: b"\0" * 4096 + whole[4096:], lambda whole: whole[:200_000]])
def test_a_damaged_store_is_kept_and_replaced(laptop, damage):
    laptop.as_released().file.write_bytes(damaged := damage(laptop.file.read_bytes()))
    assert "is damaged. Add --replace" in refusal(laptop, KEPT_BACKUP)[1]
    said = laptop.run("restore", KEPT_BACKUP, "--replace")
    (kept,) = laptop.folder.glob("before-restore-*.sqlite3")
    assert (kept.read_bytes() == damaged, str(kept) in said) == (True, True)
    assert len(laptop.ask(USERS)) == 3


def test_text_that_postgresql_cannot_hold_is_named_and_changed_only_when_asked(server, tmp_path):
    file = with_values(
        tmp_path / "b.zip",
        fieldlog_catchline={"tag": "x" * 101, "notes": "a\0b"},
        imports_import={"options": r'["\u0000", "\\u0000", "\ud83d", "\ud83d\udc1f"]'},
    )
    status, message = refusal(server, file)
    assert status == 2
    assert "fieldlog_catchline, id 6, column tag: 101 characters, where 100 fit" in message
    assert "fieldlog_catchline, id 6, column notes: a NUL" in message
    assert server.ask("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []
    assert "column options" in server.run("restore", file, "--fit-text")
    assert server.ask("SELECT tag, notes FROM fieldlog_catchline WHERE id = 6") == [("x" * 100, "a\ufffdb")]
    assert server.ask("SELECT options FROM imports_import") == [('["\ufffd", "\\\\u0000", "\ufffd", "🐟"]',)]

    other = server.new_connection()
    other.ensure_connection()
    try:
        status, message = refusal(server, KEPT_BACKUP, "--replace")
    finally:
        other.close()
    assert (status, "is in use" in message, server.copies) == (1, True, [])


def test_the_tables_of_a_retired_app_are_passed_over(laptop, tmp_path, monkeypatch):
    def add_an_app(manifest, files):
        manifest["migrations"].append("gone.0001_initial")
        manifest["tables"]["gone_thing"] = manifest["tables"]["fieldlog_catchline"] | {"model": "gone.thing"}
        files["tables/gone_thing.jsonl"] = files[LINES]

    monkeypatch.setattr(schema, "RETIRED_APPS", {"gone"})
    laptop.run("restore", rewritten(tmp_path / "b.zip", add_an_app))
    assert len(laptop.ask(USERS)) == 3


def test_a_running_server_is_backed_up_through_a_pipe_and_cannot_be_replaced(laptop, tmp_path):
    def piped(*words, given=None):
        command, env = [*processes.COMMAND, *words], processes.environment(laptop.folder)
        return subprocess.run(command, input=given, env=env, capture_output=True, timeout=processes.PATIENCE)

    with processes.serving(data=laptop.as_released().folder):
        backup = piped("backup", "-")
        restore = piped("restore", "-", "--replace", given=backup.stdout)
    (file := tmp_path / "b.zip").write_bytes(backup.stdout)
    assert (backup.returncode, zipfile.ZipFile(file).testzip()) == (0, None)
    assert manifest_of(file)["tables"]["fieldlog_catchline"]["rows"] == 5
    assert (restore.returncode, b"is in use. Stop `smoltweb serve`" in restore.stderr) == (1, True)
    assert list(laptop.folder.glob(".smoltweb-*")) == []


def test_rows_are_not_gathered_in_memory_on_their_way_into_sqlite(laptop, monkeypatch):
    whole, held = archive.Backup.rows, []

    def with_many_files(backup, table):
        if table != "imports_importfile":
            yield from whole(backup, table)
            return
        row, content = rows_of(KEPT_BACKUP, table)[0], b64encode(bytes(100_000)).decode()
        tracemalloc.start()
        try:
            for number in range(1, 101):
                yield [*(row | {"id": number, "content": content}).values()]
            held.append(tracemalloc.get_traced_memory()[0])
        finally:
            tracemalloc.stop()

    monkeypatch.setattr(archive.Backup, "rows", with_many_files)
    laptop.run("restore", KEPT_BACKUP)
    assert laptop.ask("SELECT sum(length(content)) FROM imports_importfile") == [(10_000_000,)]
    assert held[0] < 2_000_000


def test_nothing_remembered_of_the_lost_records_is_taken_for_those_entered_since(laptop):
    script = Client(headers={"Authorization": "Bearer smolt_for-tests"})

    def restore_and_enter(coho, tag=""):
        laptop.run("restore", KEPT_BACKUP, "--replace")
        with laptop.opened():
            check = {"id": uuid4(), "trap": 1, "date": "2024-05-09"}
            entry = SetEntry.parse(check | {"catch": [{"species": "coho", "count": coho}]})
            writes.save(Program.objects.get(), entry, writes.Author(None, "import"))
            table = script.get("/api/v1/catch/", {"format": "csv"}, headers={"If-None-Match": tag})
            table.getvalue()
            return table, overview_of(Season.objects.get()).daily_catch[-1]["catch"]

    lost, _ = restore_and_enter(11)
    table, shown = restore_and_enter(22, lost["ETag"])
    assert (table.status_code, shown) == (200, 22)
