"""How the suite is selected, ordered and kept quick. What tests are made of is in tests/conftest.py."""

import gc
import inspect
import os
import shutil

import pytest

# The matrices are small, so further threads only spin. Commands that tests start inherit this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

_STORE_FIXTURES = {"db", "transactional_db", "live_server", "django_db_setup"}
# A real command needs a data folder.
_SLOW_FIXTURES = {"playwright", "tmp_path_factory"}


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "store: may use the configured database; given to tests by their fixtures, not by hand"
    )


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported lives to the end, so the garbage collector need never look through it."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_collection_modifyitems(config, items):
    for item in filter(_may_use_the_store, items):
        item.add_marker("store")
    if hasattr(config, "workerinput"):
        # Workers take a file at a time. A slow one left to the end would keep the others waiting.
        slow = {item.path for item in items if _SLOW_FIXTURES.intersection(item.fixturenames)}
        # Tests without the store run real commands or long simulations.
        with_store = {item.path for item in items if item.get_closest_marker("store")}
        items.sort(key=lambda item: (item.path not in slow, item.path in with_store))


def _may_use_the_store(item):
    """pytest-django refuses a query from any other test."""
    return (
        _STORE_FIXTURES.intersection(item.fixturenames)
        or item.get_closest_marker("django_db")
        # Through this a test can ask for any fixture as it runs.
        or "request" in inspect.signature(item.function).parameters
    )


@pytest.fixture(autouse=True)
def _patient_expectations(request):
    """Playwright's own 5 seconds are too few on a busy machine."""
    if "playwright" in request.fixturenames:
        from playwright.sync_api import expect

        expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def headless_options(chromium_options):
    """As `chromium_options`, but for Chromium's headless shell if it is on PATH.

    It is the same engine without the toolbars, which the whole browser builds anew for every test.
    """
    shell = shutil.which("chromium-headless-shell")
    return chromium_options | ({"executable_path": shell} if shell else {})
