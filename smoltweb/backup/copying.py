"""Copy an embedded store before a migration changes it."""

import filecmp
import sqlite3
from contextlib import closing
from pathlib import Path

from django.db import connection

from smoltweb.backup import files

_STEM = "before-migration"


def copy_store() -> Path:
    """By SQLite's own means, since a copy of the file would miss what is still in the write-ahead log."""
    folder = files.copies_folder()
    with files.draft_in(folder) as draft:
        connection.ensure_connection()
        with closing(sqlite3.connect(draft)) as copy:
            connection.connection.backup(copy)
        # A service that is restarted after each failed migration would otherwise fill the disk.
        latest = max(folder.glob(f"{_STEM}-*.sqlite3"), default=None)
        if latest and filecmp.cmp(latest, draft, shallow=False):
            return latest
        path = files.dated(folder, _STEM, ".sqlite3")
        files.put_in_place(draft, path)
    return path
