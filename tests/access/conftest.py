from functools import cache

import pytest
from django.template import Template

from fieldlog.field import views as field_app
from smoltweb.jobs import running
from smoltweb.reports import views as reports
from tests.access.visiting import Visits, undone
from tests.access.world import make_world


@pytest.fixture(scope="module")
def visits(django_db_setup, django_db_blocker):
    """The world is made once, in a transaction that is never committed, so no job starts by itself."""
    with pytest.MonkeyPatch.context() as patch, django_db_blocker.unblock(), undone():
        # A heartbeat has a connection of its own, which would wait on the transaction.
        patch.setattr(running, "_REPORT_SECONDS", 3600)
        # Typesetting is slow, and comes after every question of access. This still shows all that a report holds.
        patch.setitem(reports._WRITERS, "pdf", lambda report, file: file.write(repr(report).encode()))
        # Every request is undone, so the state that ends each answer to a phone is made once a person.
        patch.setattr(field_app, "state_for", cache(field_app.state_for))
        # The test client would copy the context of every template, and no test here reads one.
        patch.setattr(Template, "_render", lambda template, context: template.nodelist.render(context))
        yield Visits(make_world())


@pytest.fixture
def world(visits):
    return visits.world
