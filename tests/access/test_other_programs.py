"""Another program's ids are refused wherever they stand, and nothing of it is listed."""

import json
from uuid import uuid5

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fieldlog import writes
from fieldlog.entries import ReadingEntry
from fieldlog.models import Allowance, CatchLine, Program, Revision, Trap
from smoltweb.api import router
from smoltweb.imports.models import Import
from tests.access import table
from tests.access.table import (
    API,
    BIOLOGISTS,
    ENTRIES,
    EXPORTS,
    MEMBERS,
    RECAPTURE,
    ROWS,
    SEASON,
    P,
    grid,
    queue,
)
from tests.access.visiting import YES, Row, report
from tests.access.world import OURS, THEIRS, ZONE, work

pytestmark = pytest.mark.django_db

_NAMES = "site={site_name}&species=coho"
_GRID_CHECK = {"date": "2024-05-04", "count:coho": "70", "recaptures": "{release_name} 2"}
_GRID_RELEASE = {"date": "2024-05-03", "species": "coho", "mark": "LC", "released": "40"}

# The places for an id, or a name that stands for one, that the table's own rows do not use.
MORE_IDS = [
    *(
        Row(f"GET {address}", MEMBERS)
        for address in (
            f"{P}/checks/?season={{season}}&trap={{trap}}",
            f"{P}/releases/?season={{season}}&trap={{trap}}",
            f"{P}/readings/?season={{season}}&trap={{trap}}",
            f"{P}/adults/?season={{season}}",
            f"{P}/checks/new/?trap={{trap}}",
            f"{P}/adults/new/?season={{season}}",
            f"{P}/analyses/compare/?first={{run}}",
            f"{P}/years/?{_NAMES}",
            f"{SEASON}/summary/?{_NAMES}",
            f"{SEASON}/workbench/?run={{run}}&run={{table_run}}",
            f"{SEASON}/workbench/trace/?start={{run}}",
            f"{EXPORTS}/?season={{season}}",
            f"{EXPORTS}/adults.csv?season={{season}}",
        )
    ),
    Row(
        f"POST {P}/analyses/new/?season={{season}}",
        BIOLOGISTS,
        302,
        {"method": "ratio", "option-trap": "{trap_name}"},
    ),
    Row(
        f"POST {P}/analyses/runs/{{table_run}}/publish/",
        BIOLOGISTS,
        302,
        {"year": 2003, "site": "{site_name}", "species": "coho", "replacing": 0},
    ),
    Row(f"POST {P}/review/approve/", BIOLOGISTS, 302, {"selected": "reading:{reading}:1"}),
    Row(f"POST {P}/review/approve/", BIOLOGISTS, 302, {"selected": "adult-sample:{adult_sample}:1"}),
    Row(f"POST {P}/releases/new/", BIOLOGISTS, 302, table.FORMS["release"] | {"as_new": "{new_release}"}),
    *(
        Row(f"POST {P}/checks/grid/?trap={{trap}}", BIOLOGISTS, 200, body, as_json=True)
        for body in (
            grid(checks=[{"id": "{new_check}", "cells": _GRID_CHECK}]),
            grid(releases=[{"id": "{new_release}", "cells": _GRID_RELEASE, "stored": True}]),
        )
    ),
    *(
        Row("POST /field/sync/", BIOLOGISTS, 200, body, as_json=True)
        for body in (
            queue("adult_sample", "{new_adult_sample}"),
            queue("release", "{release}", version=1, earlier=[ENTRIES["release"]]),
            queue("set", "{deleted_check}", version=2, undelete=True),
        )
    ),
    Row(f"PATCH {API}/sets/{{check}}/", BIOLOGISTS, 200, {"version": 1, "catch": [RECAPTURE]}),
    Row(
        f"PUT {API}/releases/{{release}}/",
        BIOLOGISTS,
        200,
        ENTRIES["release"] | {"version": 1, "program": "{program}"},
    ),
    Row(f"POST {API}/readings/", BIOLOGISTS, 201, ENTRIES["reading"] | {"program": "{program}"}),
    Row(
        f"POST {API}/runs/",
        BIOLOGISTS,
        202,
        {"season": "{season}", "method": "ratio", "options": {"trap": "{trap_name}"}},
    ),
    Row(
        f"POST {API}/publications/",
        BIOLOGISTS,
        201,
        {"run": "{table_run}", "year": 2003, "site": "{site}", "species": "coho"},
    ),
    Row(f"GET {API}/seasons/{{season}}/estimate/?method=daily&{_NAMES}", MEMBERS, 202),
]


def test_the_further_requests_succeed_with_our_own_ids(visits):
    """Or else their refusal with another program's would prove nothing."""
    report(
        f"{row.request} {row.body}: got {answer.status}: {answer.text[-300:]}"
        for row in MORE_IDS
        if (answer := visits.send(row, "in_both")).status != row.status
        or answer.complained
        or (row.method != "GET" and not answer.changed)
    )


@pytest.mark.parametrize("way", ["pages", "API and phones"])
def test_another_programs_id_is_refused_wherever_it_stands(visits, world, way):
    faults = []
    for row in (*ROWS, *MORE_IDS):
        ids = [name for name in row.placeholders if name in world.ours]
        is_page = row.address.startswith("/p/")
        if row.who.admin != YES or is_page != (way == "pages"):
            continue
        for name in ids:
            beside_one_of_ours = any(other != name and not other.startswith("new_") for other in ids)
            if is_page and not name.endswith("program"):
                # Under our program's address, even a member of both is a stranger to theirs.
                faults += faults_with_theirs(visits, row, name, "in_both", stranger=True)
            elif not is_page:
                faults += faults_with_theirs(visits, row, name, "admin", stranger=True)
                if beside_one_of_ours:
                    faults += faults_with_theirs(visits, row, name, "in_both", stranger=False)
    report(faults)


def faults_with_theirs(visits, row, name, visitor, *, stranger):
    world, where = visits.world, f"{row.request} with their {name}, as {visitor}"
    answer = visits.send(row, visitor, {name: world.theirs[name]})
    # Whatever else it is asked, a page may keep what it worked out, or start its own program's estimate.
    stored = row.method != "GET" and set(answer.changed) - {"analyses_keptanswer"}
    if stored or answer.status >= 500:
        yield f"{where}: got {answer.status}, and changed {answer.changed}"
    elif not stranger:
        if not (400 <= answer.status < 500 or '"status": "refused"' in answer.text):
            yield f"{where}: got {answer.status}"
    elif shown := answer.shows(THEIRS, world.theirs):
        yield f"{where}: shows {shown}"
    elif (
        not is_chosen(row, name)
        and answer.gist() != visits.send(row, visitor, {name: world.missing[name]}).gist()
    ):
        yield f"{where}: can tell it from one that does not exist"


def is_chosen(row, name):
    """Whether the client gives this as a record's own id, so that one which nobody has makes a new record."""
    return name.startswith("new_") or f'"id": "{{{name}}}"' in json.dumps(row.body)


# What each filter of the API that takes an id is tried with. The others take words, days or numbers.
ID_FILTERS = {name: name for name in ("program", "site", "trap", "season", "table", "analysis")}
ID_FILTERS |= {"set": "check", "release": "trial"}
OTHER_FILTERS = {"from", "to", "status", "species", "purpose", "variable", "method", "year"}
OTHER_FILTERS |= {"standing", "out_of_date"}


def test_a_filter_matches_nothing_of_another_program(visits, world):
    faults = []
    for collection, view, _ in router.registry:
        names = set(view.filterset_class.base_filters if view.filterset_class else ()) - OTHER_FILTERS
        assert names <= set(ID_FILTERS), f"Say above whether the new filter of {collection}/ takes an id"
        for name in names:
            theirs = world.theirs[ID_FILTERS[name]]
            asking = {"admin": ""} | ({"in_both": "&program={program}"} if name != "program" else {})
            for visitor, more in asking.items():
                answer = visits.send(Row(f"GET {API}/{collection}/?{name}={theirs}{more}", MEMBERS), visitor)
                if json.loads(answer.text).get("count") != 0:
                    faults.append(f"{collection}/ with their {name}, as {visitor}: {answer.text[:200]}")
    report(faults)


def test_lists_feeds_exports_and_the_field_state_hold_ours_and_not_theirs(visits, world):
    records = ("sets", "releases", "readings", "adult-samples", "tables")
    addresses = [
        "/",
        "/account/",
        "/field/state/",
        *(f"{API}/{name}/?format=csv" for name, _, _ in router.registry if name != "methods"),
        *(f"{API}/{name}/?updated_since=1970-01-01" for name in records),
        *(f"{API}/{name}/?from=2024-01-01&to=2024-12-31" for name in (*records[:4], "catch")),
    ]
    of_one_program = [
        *(f"{API}/{name}/?updated_since=1970-01-01&program={{program}}" for name in records),
        *(f"{EXPORTS}/?format={name}" for name in ("csv", "xlsx", "package")),
        *(f"{EXPORTS}/{name}.csv" for name in ("checks", "releases", "readings", "adults", "tables")),
        *(f"{P}/{name}/?deleted=1" for name in ("checks", "releases", "readings", "adults")),
    ]
    faults = []
    for address in (*addresses, *of_one_program):
        answer = visits.send(Row(f"GET {address}", MEMBERS), "crew" if address in addresses else "in_both")
        if answer.status != 200 or not answer.shows(OURS, world.ours):
            faults.append(f"{address}: got {answer.status}, with nothing of ours")
        if shown := answer.shows(THEIRS, world.theirs):
            faults.append(f"{address}: shows {shown}")
    report(faults)


def test_another_persons_cursor_opens_none_of_their_changes(visits, world):
    def feed(visitor, since):
        return visits.send(Row(f"GET {API}/sets/?page_size=1&updated_since={since}", MEMBERS), visitor)

    theirs = json.loads(feed("outsider", "1970-01-01").text)["cursor"]
    assert feed("crew", theirs).text == feed("crew", "1970-01-01").text


def records_of(slug):
    """All the versions, recaptures, traps and allowances of a program."""
    return [
        list(rows.order_by("pk").values())
        for rows in (
            Revision.objects.filter(program__slug=slug),
            CatchLine.objects.filter(release__program__slug=slug),
            Trap.objects.filter(program__slug=slug),
            Allowance.objects.filter(season__program__slug=slug),
        )
    ]


@pytest.fixture
def in_both(client, world):
    client.force_login(world.visitors["in_both"].user, "django.contrib.auth.backends.ModelBackend")
    return client


def upload(client, slug, name, content):
    files = {"files": SimpleUploadedFile(name, content), "timezone": ZONE}
    address = client.post(f"/p/{slug}/imports/", files).url
    work()
    return Import.objects.get(pk=address.split("/")[-2])


def test_importing_their_export_makes_copies_and_leaves_theirs_alone(in_both, world):
    source, target = world.theirs["program"], world.ours["empty_program"]
    before = records_of(source)
    export = in_both.get(f"/p/{source}/imports/exports/?format=csv").getvalue()
    import_ = upload(in_both, target, "export.zip", export)
    in_both.post(f"{import_.get_absolute_url()}confirm/", {"consent": import_.report["consent"]})
    work()

    copies = Revision.objects.filter(program__slug=target)
    assert copies.count() == import_.report["totals"]["added"] > 0
    assert not copies.filter(record_id__in=[one["record_id"] for one in before[0]]).exists()
    assert (
        CatchLine.objects.get(trap_set__program__slug=target, release__isnull=False).release.program.slug
        == target
    )
    assert records_of(source) == before


def test_their_saved_mapping_is_not_applied_to_our_file(in_both, world):
    logger = f"{THEIRS},value\n2024-05-06 11:00,7\n".encode()
    assert upload(in_both, world.theirs["program"], "log.csv", logger).report["totals"]["added"] == 1
    assert not upload(in_both, world.ours["program"], "log.csv", logger).report.get("totals")


def test_ids_added_to_a_permits_form_reach_nothing_of_theirs(in_both, world):
    before = records_of(world.theirs["program"])
    added = {"form-0-id": world.theirs["allowance"], "form-0-season": world.theirs["season"]}
    in_both.post("/p/{program}/setup/seasons/{season}/permit/".format_map(world.ours), table.PERMIT | added)
    assert Allowance.objects.get(season=world.ours["season"]).handled == 9
    assert records_of(world.theirs["program"]) == before


def test_a_check_whose_reading_would_take_their_id_is_not_stored(visits, world):
    """A reading made at a check gets its id from the check's, so a client chooses that too."""

    def take_the_id(client, ids):
        reading = ENTRIES["reading"] | {"id": uuid5(ids["new_check"], "gauge"), "trap": world.theirs["trap"]}
        program = Program.objects.get(slug=world.theirs["program"])
        writes.save(
            program, ReadingEntry.parse(reading), writes.Author(world.visitors["outsider"].user, "api")
        )

    check = ENTRIES["check"] | {"readings": [{"variable": "gauge", "value": 30}]}
    form = table.NEW_FORMS["check"] | {"readings.0.variable": "gauge", "readings.0.value": 30}
    api, page, phone = (
        visits.send(Row(f"POST {address}", BIOLOGISTS, body=body, as_json=as_json, first=take_the_id), "crew")
        for address, body, as_json in (
            (f"{API}/sets/", check | {"id": "{new_check}"}, True),
            (f"{P}/checks/new/", form | {"id": "{new_check}"}, False),
            ("/field/sync/", queue("set", "{new_check}", entry=check), True),
        )
    )
    assert api.changed == page.changed == phone.changed == []
    assert (api.status, page.status) == (400, 422)
    assert json.loads(phone.text)["answers"][0]["status"] == "refused"
