import pytest
from django.contrib.auth.models import User

from tests.conftest import PASSWORD


@pytest.fixture
def server_admin(db):
    return User.objects.create_superuser("server-admin", password=PASSWORD)
