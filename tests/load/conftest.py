import pytest
from django.core.cache import cache

from fieldlog.permits import caught
from fieldlog.quality import device
from smoltweb.analyses import freshness, inputs
from tests.smoltweb.conftest import trapped, work  # noqa: F401


@pytest.fixture
def forget():
    """Leave this process as another server process would be, which has only the store."""

    def forget():
        cache.clear()
        freshness._inputs.clear()
        caught._kept.clear()
        device._last_described.clear()

    return forget


@pytest.fixture
def reads(monkeypatch):
    """The seasons that have been read whole."""
    found, real = [], inputs.season_input
    monkeypatch.setattr(inputs, "season_input", lambda season: found.append(season) or real(season))
    return found
