"""The backup file: a zip of `manifest.json`, and for each table a file with a JSON array a row."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BufferedReader, BufferedWriter
from pathlib import Path
from typing import Any

from pydantic import AwareDatetime, BaseModel, ValidationError

from smoltweb import __version__
from smoltweb.backup import cells, schema
from smoltweb.backup.files import cause_of
from smoltweb.management.console import Stop

FORMAT = "smoltweb-backup"
VERSION = 1
ZIP_START = b"PK\x03\x04"
_MANIFEST = "manifest.json"
_LARGEST_MANIFEST = 2**24
_BLOCK = 2**20
# All that zipfile raises, depending on which byte is wrong.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


class Table(BaseModel):
    model: str
    columns: list[tuple[str, str]]  # name and type, in the order of a row
    rows: int
    sha256: str
    last_id: int | None  # the highest ever given out, so that a deleted row's id is not used again


class Manifest(BaseModel):
    format: str
    version: int
    software_version: str
    made_at: AwareDatetime
    database: str
    migrations: list[str]
    tables: dict[str, Table]


def write_rows(archive: zipfile.ZipFile, table: str, rows: Iterable[list[Any]]) -> tuple[int, str]:
    """Returns their number and their checksum."""
    count, checksum = 0, hashlib.sha256()
    member: Any = archive.open(_file_of(table), "w", force_zip64=True)
    with BufferedWriter(member, _BLOCK) as file:
        for row in rows:
            line = (_encode(row) + "\n").encode()
            checksum.update(line)
            file.write(line)
            count += 1
    return count, checksum.hexdigest()


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


@dataclass(frozen=True)
class Backup:
    name: str
    manifest: Manifest
    archive: zipfile.ZipFile

    def rows(self, table: str) -> Iterator[list[Any]]:
        with _reading(self.name):
            member: Any = self.archive.open(_file_of(table))
            with BufferedReader(member, _BLOCK) as file:
                for line in file:
                    yield json.loads(line.decode())


@contextmanager
def checked(path: Path, name: str) -> Iterator[Backup]:
    """Open a backup, once it is known to be whole and to be one that this version can restore."""
    with _open(path, name) as archive:
        with _reading(name):
            manifest = _manifest(archive, name)
            for table, listed in manifest.tables.items():
                _check_rows(archive, table, listed)
        _check_tables(manifest, name)
        yield Backup(name, manifest, archive)


def _file_of(table: str) -> str:
    return f"tables/{table}.jsonl"


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise _damaged(name, cause_of(error) or "it ends too soon") from None


def _damaged(name: str, cause: str) -> Stop:
    return Stop(f"{name} is damaged: {cause}. Use another copy of it, or an earlier backup.")


def _open(path: Path, name: str) -> zipfile.ZipFile:
    try:
        with path.open("rb") as file:
            start = file.read(16)
    except OSError as error:
        raise Stop(f"{name} cannot be read: {cause_of(error)}.") from None
    if start.startswith(b"SQLite format 3"):
        raise Stop(f"{name} is a SQLite store, not a backup. docs/server/backup.md says how to use a copy.")
    if not start.startswith(ZIP_START):
        raise Stop(f"{name} is not a Smoltweb backup: it is {'not a zip file' if start else 'empty'}.")
    if not zipfile.is_zipfile(path):
        raise _damaged(name, "its end is missing, as when a copy is cut short")
    with _reading(name):
        return zipfile.ZipFile(path)


def _manifest(archive: zipfile.ZipFile, name: str) -> Manifest:
    document = None
    if _MANIFEST in archive.namelist():
        with archive.open(_MANIFEST) as file:
            document = json.loads(file.read(_LARGEST_MANIFEST))
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Stop(
            f"{name} is not a Smoltweb backup: it has no backup's {_MANIFEST}. "
            "An export or a season's files go to `smoltweb import`."
        )
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise _newer(name, document.get("software_version"), f"version {version} of the format")
    try:
        manifest = Manifest.model_validate(document)
    except ValidationError as invalid:
        place = ".".join(map(str, invalid.errors()[0]["loc"]))
        raise _damaged(name, f"in {_MANIFEST}, {place} is missing or wrong") from None
    if unknown := schema.unknown_among(manifest.migrations):
        raise _newer(name, manifest.software_version, f"the migration {unknown[0]}")
    return manifest


def _newer(name: str, made_by: object, unknown: str) -> Stop:
    return Stop(
        f"{name} was made by a newer Smoltweb ({made_by}): this one ({__version__}) does not know {unknown}. "
        "Upgrade Smoltweb and the packages that it needs, and try again."
    )


def _check_rows(archive: zipfile.ZipFile, table: str, listed: Table) -> None:
    member, count, checksum = _file_of(table), 0, hashlib.sha256()
    if member not in archive.namelist():
        raise ValueError(f"{member} is missing")
    with archive.open(member) as file:
        while block := file.read(_BLOCK):
            checksum.update(block)
            count += block.count(b"\n")
    if count != listed.rows:
        raise ValueError(f"{member} has {count:,} rows, and should have {listed.rows:,}")
    if checksum.hexdigest() != listed.sha256:
        raise ValueError(f"{member} does not match its checksum")


def _check_tables(manifest: Manifest, name: str) -> None:
    """The manifest must list the very tables and columns that its migrations make."""
    if skipped := schema.skipped_among(manifest.migrations):
        raise _damaged(name, f"its list of migrations skips {skipped[0]}")
    if not manifest.tables:
        raise _damaged(name, "it lists no tables")
    models = schema.models_after(manifest.migrations)
    if lacking := models.keys() - schema.NOT_CARRIED.keys() - manifest.tables.keys():
        raise _damaged(name, f"it lacks the table {min(lacking)}")
    for table, listed in manifest.tables.items():
        fields = schema.fields_of(models[table]) if table in models else {}
        expected = sorted((column, cells.type_of(field)) for column, field in fields.items())
        if sorted(listed.columns) != expected and not schema.is_retired(listed.model):
            raise _damaged(name, f"the columns of {table} are not those that its migrations make")
