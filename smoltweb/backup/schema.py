"""The tables that a store has after a given set of migrations, which need not be the latest."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from django.db import connection, models
from django.db.migrations import Migration
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

# Every other table of every installed app is carried.
NOT_CARRIED = {
    "django_migrations": "The manifest lists them.",
    "django_session": "Whoever read the backup could act as anyone who was signed in.",
    "accounts_firstadminlink": "A server with no admin prints a new link when it starts.",
}
# An app that leaves INSTALLED_APPS is named here, or its stores and backups would seem to be a newer version's.
RETIRED_APPS: frozenset[str] = frozenset()


def applied_migrations() -> list[str]:
    """The store's, each as "app.name"."""
    return sorted(map(".".join, MigrationRecorder(connection).applied_migrations()))


def is_retired(name: str) -> bool:
    """Of a migration or a model, named as "app.name"."""
    return name.partition(".")[0] in RETIRED_APPS


def unknown_among(names: Iterable[str]) -> list[str]:
    on_disk = _loader().disk_migrations
    known = {".".join(key) for own, migration in on_disk.items() for key in (own, *migration.replaces)}
    return [name for name in names if name not in known and not is_retired(name)]


def in_order(names: Iterable[str]) -> list[Migration]:
    """The named migrations, each after those that it depends on."""
    graph, wanted = _loader().graph, set(names)
    keys = dict.fromkeys(key for leaf in graph.leaf_nodes() for key in graph.forwards_plan(leaf))
    migrations: list[Any] = [graph.nodes[key] for key in keys]
    return [
        one
        for one in migrations
        if wanted >= set(map(".".join, one.replaces) if one.replaces else [str(one)])
    ]


def skipped_among(names: Iterable[str]) -> list[str]:
    """Migrations that the named ones depend on, and that are not named."""
    keys = {(migration.app_label, migration.name) for migration in in_order(names)}
    needed = {earlier for key in keys for earlier in _loader().graph.forwards_plan(key)}
    return sorted(map(".".join, needed - keys))


def models_after(names: Iterable[str]) -> dict[str, type[models.Model]]:
    """The models as they were then, by table."""
    state = ProjectState(real_apps=_loader().unmigrated_apps)
    for migration in in_order(names):
        migration.mutate_state(state, preserve=False)
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def carried_after(names: Iterable[str]) -> dict[str, type[models.Model]]:
    return {table: model for table, model in sorted(models_after(names).items()) if table not in NOT_CARRIED}


def fields_of(model: type[models.Model]) -> dict[str, Any]:
    """By column."""
    fields: Any = model._meta.local_fields
    return {field.column: field for field in fields if field.concrete and not field.generated}


@cache
def _loader() -> MigrationLoader:
    return MigrationLoader(None)
