"""Point this process at stores of a test's own, which is many times quicker than a process a command."""

import gzip
import hashlib
import io
import json
import signal
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import environ
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection, connections
from django.db.utils import ConnectionHandler
from django.test import override_settings

from smoltweb import store

# Both hold the same simulated river, as Smoltweb 0.2.0 stored it. Never make them anew.
KEPT_BACKUP = Path(__file__).with_name("backup-version-1.zip")
_KEPT_STORE = Path(__file__).with_name("store-0.2.0.sqlite3.gz")


@dataclass
class Store:
    folder: Path
    url: str = ""

    @property
    def file(self):
        return self.folder / "smoltweb.sqlite3"

    @property
    def copies(self):
        return sorted(self.folder.glob("copies/*"))

    def as_released(self):
        self.folder.mkdir(exist_ok=True)
        self.file.write_bytes(gzip.decompress(_KEPT_STORE.read_bytes()))
        return self

    def new_connection(self):
        options = {"transaction_mode": "IMMEDIATE", "timeout": 60, "init_command": "PRAGMA journal_mode=WAL"}
        embedded = {"ENGINE": "django.db.backends.sqlite3", "NAME": self.file, "OPTIONS": options}
        database = environ.Env.db_url_config(self.url) if self.url else embedded
        return ConnectionHandler({"default": database})["default"]

    @contextmanager
    def opened(self):
        usual, on_term = connections["default"], signal.getsignal(signal.SIGTERM)
        connections["default"] = self.new_connection()
        ContentType.objects.clear_cache()
        key_file = self.folder / "secret-key"
        try:
            with override_settings(
                DATA_DIR=self.folder, EMBEDDED=not self.url, SECRET_KEY_FILE=key_file, SECRET_KEY="for tests"
            ):
                try:
                    yield
                finally:
                    if store.hold_open.cache_info().currsize and (lock := store.hold_open()):
                        lock.close()
        finally:
            store.hold_open.cache_clear()
            connection.close()
            connections["default"] = usual
            ContentType.objects.clear_cache()
            signal.signal(signal.SIGTERM, on_term)

    def run(self, *words):
        with self.opened():
            call_command(*map(str, words), stdout=(said := io.StringIO()))
        return said.getvalue()

    def ask(self, query):
        with self.opened(), connection.cursor() as cursor:
            cursor.execute(query)
            return cursor.fetchall() if cursor.description else None


def manifest_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("manifest.json"))


def rows_of(path, table):
    columns = [name for name, _ in manifest_of(path)["tables"][table]["columns"]]
    with zipfile.ZipFile(path) as archive:
        lines = archive.read(f"tables/{table}.jsonl").splitlines()
    return [dict(zip(columns, json.loads(line), strict=True)) for line in lines]


def rewritten(path, change):
    """The kept backup, after `change(manifest, files)`."""
    with zipfile.ZipFile(KEPT_BACKUP) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files.pop("manifest.json"))
    change(manifest, files)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {**files, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, content)
    return path


def with_values(path, **tables):
    """The kept backup, with other values in the last row of some tables, and checksums that agree."""

    def change(manifest, files):
        for table, values in tables.items():
            *rows, last = rows_of(KEPT_BACKUP, table)
            content = "".join(json.dumps([*row.values()]) + "\n" for row in [*rows, last | values]).encode()
            files[f"tables/{table}.jsonl"] = content
            manifest["tables"][table]["sha256"] = hashlib.sha256(content).hexdigest()

    return rewritten(path, change)
