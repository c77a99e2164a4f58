"""Backups of the whole store, and the copy that is made before a migration. See docs/server/backup.md."""
