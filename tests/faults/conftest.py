import os

import pytest

from tests.conftest import skip_for_want_of


@pytest.fixture(scope="module", autouse=True)
def _signals():
    if os.name != "posix":
        skip_for_want_of("a system with signals and process groups")
