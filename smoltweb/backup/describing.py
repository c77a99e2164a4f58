"""What a backup holds, in a line or two."""

from smoltweb.backup.archive import Manifest

_COUNTED = {
    "auth_user": ("account", "accounts"),
    "fieldlog_program": ("program", "programs"),
    "fieldlog_trapset": ("check", "checks"),
    "fieldlog_catchline": ("catch line", "catch lines"),
    "fieldlog_release": ("release", "releases"),
    "analyses_run": ("run", "runs"),
    "analyses_publication": ("publication", "publications"),
}


def describe(manifest: Manifest) -> str:
    counts = [
        (manifest.tables[table].rows, nouns) for table, nouns in _COUNTED.items() if table in manifest.tables
    ]
    holds = ", ".join(f"{count:,} {one if count == 1 else many}" for count, (one, many) in counts)
    return f"Made at {manifest.made_at:%Y-%m-%d %H:%M %Z} by Smoltweb {manifest.software_version}.\nIt holds {holds}."
