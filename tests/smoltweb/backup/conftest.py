import pytest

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
