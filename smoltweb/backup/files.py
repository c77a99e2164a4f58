"""Files that only their owner can read, and that appear whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from django.conf import settings

SQLITE_COMPANIONS = ("-wal", "-shm", "-journal")


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """An empty private file, removed afterwards unless it has been given another name."""
    descriptor, name = tempfile.mkstemp(dir=folder, prefix=".smoltweb-", suffix=".unfinished")
    os.close(descriptor)
    try:
        yield Path(name)
    finally:
        for ending in ("", *SQLITE_COMPANIONS):
            Path(name + ending).unlink(missing_ok=True)


def put_in_place(draft: Path, path: Path, *, overwrite: bool = False) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    if overwrite:
        draft.replace(path)
    else:
        try:
            os.link(draft, path)  # unlike a rename, it never takes the place of another file
        except OSError:
            if path.exists():
                raise
            draft.rename(path)  # a memory stick has no links
    with suppress(OSError):  # Windows cannot open a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def dated(folder: Path, stem: str, suffix: str) -> Path:
    """An unused name that holds the time in UTC."""
    name = f"{stem}-{datetime.now(UTC):%Y%m%d-%H%M%S}"
    paths = (folder / f"{name}{f'_{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())


def copies_folder() -> Path:
    folder = settings.DATA_DIR / "copies"
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def cause_of(error: Exception) -> str:
    return (getattr(error, "strerror", None) or " ".join(str(error).split())).rstrip(".")
