import pytest
from django.db import connection

from smoltweb.backup import loading, schema
from smoltweb.jobs import keeper
from tests import servers
from tests.smoltweb.backup.stores import Store


@pytest.fixture(autouse=True)
def _own_databases(django_db_blocker, monkeypatch):
    # A thread would connect to the suite's database, not the test's.
    monkeypatch.setattr(keeper, "wake", lambda: None)
    with django_db_blocker.unblock():
        yield


@pytest.fixture
def laptop(tmp_path):
    return Store(tmp_path / "laptop")


@pytest.fixture
def server(tmp_path):
    with servers.agency() as settings:
        yield Store(tmp_path / "server", settings["DATABASE_URL"])


@pytest.fixture(params=["laptop", "server"])
def either(request):
    return request.getfixturevalue(request.param)


_STATEMENTS = {}


@pytest.fixture(autouse=True)
def _tables_made_quickly(monkeypatch):
    """Working out the migrations' SQL is most of a small restore. It is done once a database, and then replayed."""
    make_tables = loading._make_tables

    def make_or_replay(migrations):
        key, statements = (connection.vendor, *schema.in_order(migrations)), []

        def note(execute, sql, params, many, context):
            if not sql.lstrip().startswith(("SELECT", "BEGIN", "SAVEPOINT", "RELEASE", "PRAGMA")):
                statements.append((sql, params))
            return execute(sql, params, many, context)

        if key in _STATEMENTS:
            with connection.cursor() as cursor:
                for statement in _STATEMENTS[key]:
                    cursor.execute(*statement)
        else:
            with connection.execute_wrapper(note):
                make_tables(migrations)
            _STATEMENTS[key] = statements

    monkeypatch.setattr(loading, "_make_tables", make_or_replay)
