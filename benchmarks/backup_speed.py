"""The time and memory that `smoltweb backup` and `restore` take on a large simulated store.

    python -m benchmarks.backup_speed [--lines 2000000] [--postgres postgres://user@host/name]

On PostgreSQL it makes a database, and drops it. It needs Linux.
"""

import argparse
import gzip
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

from benchmarks.import_speed import _database

_SMALL_STORE = Path(__file__).parent.parent / "tests/smoltweb/backup/store-0.2.0.sqlite3.gz"
_LINES_A_CHECK = 40
_GROW = """
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {checks})
INSERT INTO fieldlog_trapset (id, program_id, trap_id, version, "start", "end", status, left_fishing, gear_share,
    catch_share, cone_rpm, debris, crew, notes, approved, left_out_reason, flag, created_at, updated_at)
SELECT lower(hex(randomblob(16))), 1, 1, 1, datetime('2000-01-01', i || ' hours'),
    datetime('2000-01-01', (i + 1) || ' hours'), 'fished', 1, 1, 1, '[]', '', '', '', 0, '', '', datetime(), datetime()
FROM n;

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {lines})
INSERT INTO fieldlog_catchline (trap_set_id, species, count, dead, estimated, mark, life_stage, run, origin, age,
    fork_length_mm, weight_g, tag, injury, notes)
SELECT id, 'coho', 1, 0, 0, '', 'smolt', '', '', '', 100 + random() % 40, (120 + random() % 90) / 10.0, '', '', ''
FROM fieldlog_trapset CROSS JOIN n WHERE date IS NULL;

INSERT INTO fieldlog_revision (program_id, kind, record_id, version, action, timezone, at, via, reason, document)
SELECT 1, 'set', one.id, 1, 'created', 'UTC', datetime(), 'import', '', json_object('catch', json((
    SELECT json_group_array(json_object('species', species, 'count', count, 'life_stage', life_stage,
        'fork_length_mm', fork_length_mm, 'weight_g', weight_g))
    FROM fieldlog_catchline WHERE trap_set_id = one.id)))
FROM fieldlog_trapset AS one WHERE date IS NULL;
"""


def _fill(store: Path, lines: int) -> float:
    """Returns the CPU seconds of a bare read of the same rows."""
    store.parent.mkdir()
    store.write_bytes(gzip.decompress(_SMALL_STORE.read_bytes()))
    with closing(sqlite3.connect(store)) as database:
        database.executescript(_GROW.format(checks=lines // _LINES_A_CHECK, lines=_LINES_A_CHECK))
        began = time.process_time()
        for table in ("trapset", "catchline", "revision"):
            for _ in database.execute(f"SELECT * FROM fieldlog_{table}"):
                pass
        return time.process_time() - began


def _measure(label: str, words: list[str], data: Path, url: str, bare: float) -> None:
    env, began = os.environ | {"SMOLTWEB_DATA": str(data), "DATABASE_URL": url}, time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "smoltweb", *words], env=env, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{label} failed.")
    cpu, seconds = used.ru_utime + used.ru_stime, time.perf_counter() - began
    print(
        f"| {label} | {seconds:.0f} | {cpu:.0f} | {cpu / bare:.1f} | {used.ru_maxrss / 2**10:.0f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--lines", type=int, default=2_000_000)
    parser.add_argument("--postgres", metavar="URL", help="measure on this server too")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, _database(given.postgres) as url:
        folder = Path(name)
        store, file = folder / "first" / "smoltweb.sqlite3", folder / "backup.zip"
        bare = _fill(store, given.lines)
        print("| Command | Seconds | CPU s | CPU ÷ bare read | Peak memory, MB |")
        print("| --- | ---: | ---: | ---: | ---: |")
        _measure("Backup of SQLite", ["backup", str(file)], store.parent, "", bare)
        _measure("Restore to SQLite", ["restore", str(file)], folder / "second", "", bare)
        if url:
            _measure("Restore to PostgreSQL", ["restore", str(file)], folder / "server", url, bare)
            _measure("Backup of PostgreSQL", ["backup", name], folder / "server", url, bare)
        print(
            f"\nThe store is {store.stat().st_size / 2**20:.0f} MB, its backup {file.stat().st_size / 2**20:.0f} MB."
        )
        print(f"Load average: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.")


if __name__ == "__main__":
    main()
