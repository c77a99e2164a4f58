"""Make the database's password in the given folder, once: `password` for PostgreSQL, `pgpass` for its clients."""

import secrets
import sys
from pathlib import Path

from smoltweb.store import write_private

folder = Path(sys.argv[1])
password = folder / "password"
if not password.exists():
    write_private(password, secrets.token_hex(32))
write_private(folder / "pgpass", f"database:*:*:smoltweb:{password.read_text().strip()}\n")
