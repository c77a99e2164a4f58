"""Every row of table.py, as every visitor."""

import pytest
from django.contrib.auth.models import User
from django.urls import Resolver404, URLResolver, get_resolver, resolve

from tests.access.table import ANYONE, MEMBERS, NOT_YET_MEMBERS, ROWS, TABLE
from tests.access.visiting import LOGIN, YES, Row, report
from tests.access.world import OURS, THEIRS

pytestmark = pytest.mark.django_db

WRITING = ("POST", "PUT", "PATCH", "DELETE")


def routes(patterns, above=""):
    """Each route, spelt as `resolve` spells it."""
    for one in patterns:
        route = above + (str(one.pattern).removeprefix("^") if above else str(one.pattern))
        if isinstance(one, URLResolver):
            yield from routes(one.url_patterns, route)
        else:
            yield route


def rows_by_route(world):
    """Under None are the rows that name no route."""
    found = {}
    for row in ROWS:
        try:
            match = resolve(row.path(world))
        except Resolver404:
            match = None
        # The API's last route takes any address, to say that there is no such route.
        gone = match is None or (match.route == "api/v1/" and not match.url_name and row.status != 404)
        found.setdefault(None if gone else (match.route, match.url_name), []).append(row)
    return found


def test_the_table_has_every_route_and_no_other(world):
    listed = rows_by_route(world)
    unlisted = [*routes(get_resolver().url_patterns)]
    for route, _ in filter(None, listed):
        unlisted.remove(route)
    report(
        [f"Add rows to tests/access/table.py for {route}" for route in unlisted]
        + [f"No route answers {row.request}" for row in listed.get(None, ())]
    )


def methods_taken(visits, row, listed):
    visitor = next(name for name, gets in row.who._asdict().items() if gets == YES)
    odd = visits.send(row, visitor, method="TRACE")
    if odd.status == 405:
        return set(odd.allow.split(", "))
    # This view refuses no method. Those that it tells apart from any other are the ones that it takes.
    assert not odd.changed, f"TRACE {row.address} changed {odd.changed}"
    answers = {one: visits.send(row, visitor, method=one) for one in WRITING if one not in listed}
    return {"GET", *listed, *(one for one, got in answers.items() if got.changed or got.gist() != odd.gist())}


def test_the_table_has_every_method_that_a_route_takes(visits, world):
    faults = []
    for rows in rows_by_route(world).values():
        listed = {row.method for row in rows}
        taken = methods_taken(visits, rows[0], listed) - {"HEAD", "OPTIONS"}
        faults += [
            f"Add a row to tests/access/table.py for {one} {rows[0].address}" for one in taken - listed
        ]
        faults += [f"No route answers {one} {rows[0].address}" for one in listed - taken]
    report(faults)


@pytest.mark.parametrize("part", TABLE)
def test_each_visitor_gets_what_the_table_says(visits, world, part):
    report(
        [
            f"{row.request} as {visitor}: {fault}"
            for row in TABLE[part]
            for visitor, gets in row.who._asdict().items()
            for fault in faults_of(visits, world, row, visitor, gets)
        ]
    )


def faults_of(visits, world, row, visitor, gets):
    answer = visits.send(row, visitor)
    if answer.outcome != (expected := row.status if gets == YES else gets):
        yield f"got {answer.outcome}, not {expected}. {answer.problems}"
    elif gets != YES and answer.changed:
        yield f"refused, but changed {answer.changed}"
    elif gets == YES and (answer.complained or (row.method != "GET" and row.changes and not answer.changed)):
        yield f"allowed, but did nothing: {answer.text[-300:]}"

    if visitor not in ("outsider", "server_admin") and (shown := answer.shows(THEIRS, world.theirs)):
        yield f"shows another program's {shown}"
    # The public page and an invitation name the program on purpose.
    if visitor in ("outsider", "nobody") and row.who not in (ANYONE, NOT_YET_MEMBERS):
        if shown := answer.shows(OURS, world.ours):
            yield f"shows the program's {shown}"
        hidden = visitor == "outsider" and gets != YES and answer.sent
        if hidden and answer.gist() != visits.send(row, visitor, world.missing).gist():
            yield "can tell this from what does not exist"


def test_head_and_options_open_nothing_that_get_does_not(visits, world):
    faults = []
    for row, *_ in rows_by_route(world).values():
        if row.method == "GET" and row.who.outsider != YES:
            head, options = (visits.send(row, "outsider", method=one) for one in ("HEAD", "OPTIONS"))
            if head.outcome != row.who.outsider or options.shows(OURS, world.ours) or options.status >= 500:
                faults.append(f"{row.address}: HEAD got {head.outcome}, and OPTIONS {options.outcome}")
    report(faults)


def test_the_api_gives_a_session_the_rights_of_a_token(visits):
    report(
        f"{row.request} as {visitor}: got {got}"
        for row in ROWS
        if row.is_api and row.method == "POST"
        for visitor in ("manager", "outsider")
        if (got := visits.send(row, visitor, by_session=True).status) != getattr(row.who, visitor)
    )


def test_a_member_who_is_removed_or_switched_off_keeps_nothing(visits, world):
    admin = world.visitors["admin"].user

    def remove(client, ids):
        admin.memberships.all().delete()

    def switch_off(client, ids):
        User.objects.filter(pk=admin.pk).update(is_active=False)

    for change, expected in ((remove, [404, 404]), (switch_off, [LOGIN, 401])):
        rows = (
            Row(f"GET {start}/{{program}}/", MEMBERS, first=change) for start in ("/p", "/api/v1/programs")
        )
        assert [visits.send(row, "admin").outcome for row in rows] == expected
