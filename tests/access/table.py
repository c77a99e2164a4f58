"""Who may do what, at every route. The rights are those of docs/biologist.md and docs/api.md.

To add a route, add a `Row` for each method that it takes:

    Row("POST /p/{program}/things/{thing}/", BIOLOGISTS, 302, {"name": "A", "trap": "{trap}"})

Give the request, who may make it, the status that they get, and a body that succeeds. A placeholder is an id from
world.py. Each is also tried with another program's id, wherever it stands. HEAD and OPTIONS need no row.
"""

import json

from django.contrib.auth.models import User

from tests.access.visiting import LOGIN, YES, File, Row, Who
from tests.access.world import TOTALS, ZONE
from tests.conftest import PASSWORD

# The read-only token is the program admin's, and no token opens a page. The outsider is another program's admin.
# fmt: off
#                        manager crew biologist admin server admin read-only outsider nobody
ANYONE =             Who(YES,    YES, YES,      YES,  YES,         YES,      YES,     YES)
SIGNED_IN =          Who(YES,    YES, YES,      YES,  YES,         LOGIN,    YES,     LOGIN)
MEMBERS =            Who(YES,    YES, YES,      YES,  YES,         LOGIN,    404,     LOGIN)
CREW =               Who(403,    YES, YES,      YES,  YES,         LOGIN,    404,     LOGIN)
BIOLOGISTS =         Who(403,    403, YES,      YES,  YES,         LOGIN,    404,     LOGIN)
ADMINS =             Who(403,    403, 403,      YES,  YES,         LOGIN,    404,     LOGIN)
SERVER_ADMIN =       Who(403,    403, 403,      403,  YES,         LOGIN,    403,     LOGIN)
ITS_OWNER =          Who(YES,    404, 404,      404,  404,         LOGIN,    404,     LOGIN)
# A member who opens an invitation does not use it up.
NOT_YET_MEMBERS =    Who(200,    200, 200,      200,  YES,         YES,      YES,     YES)
# A phone is never redirected, and hears of a refused record inside a 200.
PHONES =             Who(YES,    YES, YES,      YES,  YES,         401,      YES,     401)
PHONES_OF_CREW =     Who(200,    YES, YES,      YES,  YES,         401,      200,     401)
PHONES_OF_BIOLOGISTS = Who(200,  200, YES,      YES,  YES,         401,      200,     401)
API_SIGNED_IN =      Who(YES,    YES, YES,      YES,  YES,         YES,      YES,     401)
API_MEMBERS =        Who(YES,    YES, YES,      YES,  YES,         YES,      404,     401)
API_CREW =           Who(403,    YES, YES,      YES,  YES,         403,      404,     401)
API_BIOLOGISTS =     Who(403,    403, YES,      YES,  YES,         403,      404,     401)
# Here only the body names the program, and an id in a body that is not yours is 400.
API_CREW_ADD =       Who(403,    YES, YES,      YES,  YES,         403,      400,     401)
API_BIOLOGISTS_ADD = Who(403,    403, YES,      YES,  YES,         403,      400,     401)
# fmt: on

P = "/p/{program}"
SEASON = P + "/seasons/{season}"
RUN = P + "/analyses/runs/{run}"
EXPORTS = P + "/imports/exports"
API = "/api/v1"

NEW_PASSWORD = "quite another password"
NEW_ACCOUNT = {"username": "guest", "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
RESET = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
SITE = {"name": "Weir", "timezone": ZONE, "day_starts_at": "00:00"}
UNITS = {"gauge_unit": "cm", "secchi_unit": "cm", "water_temp_unit": "c", "discharge_unit": "cms"}
TRAP = {"name": "Fyke", "site": "{site}"}
DATES = {"name": "Spring", "start": "2021-05-01", "end": "2021-05-31"}
TABLE_FORM = {"name": "Totals", "text": "season,marked,examined,recaptured\n2004,500,400,40"}
PERMIT = {"form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 0, "form-0-species": "coho", "form-0-handled": 9}
LIMITS = {
    **dict.fromkeys(("measuring_quota", "overdue_hours", "longest_set_hours", "longest_gap_hours"), 9),
    **dict.fromkeys(
        ("count_factor", "small_count", "holding_days", "highest_turbidity", "highest_secchi"), 9
    ),
    **{f"lowest_{name}": 1 for name in ("condition", "water_temp", "gauge", "discharge")},
    **{f"highest_{name}": 9 for name in ("condition", "water_temp", "gauge", "discharge")},
    **{"own-TOTAL_FORMS": 0, "own-INITIAL_FORMS": 0},
}
CATCH_FILE = File("catch.csv", "trap,date,species,count\nFyke,2024-05-06,coho,9\n")
_COLUMNS = [{"heading": "when", "means": "date"}, {"heading": "depth", "means": "gauge", "unit": "cm"}]
_LOGGER = {"holds": "readings", "columns": _COLUMNS, "constants": {"trap": "Fyke"}}
MAPPING_FILE = File("a.json", json.dumps({"format": "smoltweb-mapping", "version": 1, "tables": [_LOGGER]}))

# Each kind of field record, as the API and a phone send it.
RECAPTURE = {"species": "coho", "count": 2, "mark": "UC", "release": "{trial}"}
ENTRIES = {
    "check": {"trap": "{trap}", "date": "2024-05-05", "catch": [{"species": "coho", "count": 70}, RECAPTURE]},
    "release": {"trap": "{trap}", "date": "2024-05-03", "species": "coho", "mark": "LC", "released": 40},
    "reading": {"trap": "{trap}", "date": "2024-05-03", "variable": "gauge", "value": 31},
    "adult_sample": {
        "season": "{season}",
        "date": "2025-09-01",
        "species": "coho",
        "marked": 4,
        "unmarked": 9,
    },
}
# And as its form does.
FORMS = {kind: entry | {"date_only": "on"} for kind, entry in ENTRIES.items()} | {
    "check": {
        **{"trap": "{trap}", "date": "2024-05-02", "date_only": "on", "status": "fished"},
        **{"catch.0.species": "coho", "catch.0.count": 70, "catch.1.release": "{trial}", "catch.1.count": 2},
    }
}
NEW_FORMS = FORMS | {"check": FORMS["check"] | {"date": "2024-05-04"}}


def grid(checks=(), releases=()):
    return {"person": "{me}", "store": True, "fish": ["coho"], "checks": [*checks], "releases": [*releases]}


def queue(kind, id_, **more):
    """What a phone sends, with one record waiting."""
    entry = ENTRIES["check" if kind == "set" else kind]
    record = {"id": id_, "program": "{program}", "kind": kind, "entry": entry, **more}
    return {"owner": {"id": "{me}", "username": "{my_name}"}, "records": [record]}


def _server_has_no_admin(client, ids):
    User.objects.update(is_superuser=False)


def _open_reset_link(client, ids):
    client.get("/reset/{reset_account}/{reset_secret}/".format_map(ids))


def _record_pages(folder, kind):
    one, deleted = f"{P}/{folder}/{{{kind}}}", f"{P}/{folder}/{{deleted_{kind}}}"
    return [
        Row(f"GET {P}/{folder}/", MEMBERS),
        Row(f"GET {P}/{folder}/new/", CREW),
        Row(f"POST {P}/{folder}/new/", CREW, 302, NEW_FORMS[kind] | {"id": f"{{new_{kind}}}"}),
        Row(f"GET {one}/", MEMBERS),
        Row(f"GET {one}/edit/", CREW),
        Row(f"POST {one}/edit/", CREW, 302, FORMS[kind] | {"version": 1}),
        Row(f"POST {one}/delete/", CREW, 302),
        Row(f"POST {deleted}/restore/", CREW, 302),
        Row(f"POST {one}/approve/", BIOLOGISTS, 302),
    ]


def _set_up_pages(folder, part, unused, form):
    return [
        Row(f"GET {P}/setup/{folder}/new/", BIOLOGISTS),
        Row(f"POST {P}/setup/{folder}/new/", BIOLOGISTS, 302, form),
        Row(f"GET {P}/setup/{folder}/{part}/", BIOLOGISTS),
        Row(f"POST {P}/setup/{folder}/{unused}/", BIOLOGISTS, 302, form),
        Row(f"GET {P}/setup/{folder}/{unused}/delete/", BIOLOGISTS),
        Row(f"POST {P}/setup/{folder}/{unused}/delete/", BIOLOGISTS, 302),
    ]


def _record_api(collection, kind):
    one, deleted = f"{API}/{collection}/{{{kind}}}", f"{API}/{collection}/{{deleted_{kind}}}"
    return [
        Row(f"GET {API}/{collection}/", API_SIGNED_IN),
        Row(f"POST {API}/{collection}/", API_CREW_ADD, 201, ENTRIES[kind] | {"id": f"{{new_{kind}}}"}),
        Row(f"GET {one}/", API_MEMBERS),
        Row(f"PUT {one}/", API_CREW, 200, ENTRIES[kind] | {"version": 1}),
        Row(f"PATCH {one}/", API_CREW, 200, ENTRIES[kind] | {"version": 1}),
        Row(f"DELETE {one}/", API_CREW, 204, {"version": 1}),
        Row(f"GET {deleted}/history/", API_MEMBERS),
        Row(f"POST {deleted}/restore/", API_CREW, 200, {"version": 2}),
    ]


def _set_up_api(collection, part, body):
    body = body | {"program": "{program}"}
    return [
        Row(f"GET {API}/{collection}/", API_SIGNED_IN),
        Row(f"POST {API}/{collection}/", API_BIOLOGISTS_ADD, 201, body),
        Row(f"GET {API}/{collection}/{part}/", API_MEMBERS),
        Row(f"PUT {API}/{collection}/{part}/", API_BIOLOGISTS, 200, body),
        Row(f"PATCH {API}/{collection}/{part}/", API_BIOLOGISTS, 200, body),
    ]


TABLE = {
    "the server": [
        Row("GET /healthz", ANYONE),
        Row("GET /plotly/1/plotly.min.js", ANYONE),
        Row("GET /public/{program}/", ANYONE),
        Row("GET /", SIGNED_IN),
        Row("GET /programs/new/", SIGNED_IN),
        Row("POST /programs/new/", SIGNED_IN, 302, {"name": "Birch Creek"}),
        Row("GET /server/jobs/", SERVER_ADMIN),
        Row("POST /server/jobs/{queued_run}/cancel/", SERVER_ADMIN, 302),
    ],
    "accounts": [
        Row("GET /login/", ANYONE),
        Row("POST /login/", ANYONE, 302, {"username": "newcomer", "password": PASSWORD}),
        Row("PUT /login/", ANYONE, changes=False),
        Row("POST /logout/", ANYONE, 302, changes=False),
        Row("GET /first-admin/first-secret/", ANYONE, first=_server_has_no_admin),
        Row("POST /first-admin/first-secret/", ANYONE, 302, NEW_ACCOUNT, first=_server_has_no_admin),
        Row("GET {invitation_link}", ANYONE),
        Row("POST {invitation_link}", NOT_YET_MEMBERS, 302, NEW_ACCOUNT),
        Row("GET /reset/", ANYONE),
        Row("POST /reset/", ANYONE, 200, {"email": "newcomer@example.org"}, changes=False),
        Row("GET /reset/{reset_account}/set-password/", ANYONE, first=_open_reset_link),
        Row("PUT /reset/{reset_account}/set-password/", ANYONE, changes=False, first=_open_reset_link),
        Row("POST /reset/{reset_account}/set-password/", ANYONE, 302, RESET, first=_open_reset_link),
        Row("GET /account/", SIGNED_IN),
        Row("POST /account/", SIGNED_IN, 302, {"first_name": "A"}),
        Row("GET /account/password/", SIGNED_IN),
        Row("POST /account/password/", SIGNED_IN, 302, RESET | {"old_password": PASSWORD}),
        Row("GET /account/email/", SIGNED_IN),
        Row("POST /account/email/", SIGNED_IN, 302, {"email": "a@example.org", "password": PASSWORD}),
        Row("GET /account/tokens/new/", SIGNED_IN, 302),
        Row("POST /account/tokens/new/", SIGNED_IN, 200, {"name": "R"}),
        Row("POST /account/tokens/{managers_token}/revoke/", ITS_OWNER, 302),
        Row("GET /people/", SERVER_ADMIN),
        Row("GET /people/{account}/", SERVER_ADMIN),
        Row("POST /people/{account}/", SERVER_ADMIN, 302, {"change": "make-admin"}),
        Row("POST /people/{account}/reset-link/", SERVER_ADMIN, changes=False),
    ],
    "members": [
        Row(f"GET {P}/setup/members/", MEMBERS),
        Row(f"GET {P}/setup/members/add/", ADMINS, 302),
        Row(f"POST {P}/setup/members/add/", ADMINS, 302, {"username": "newcomer", "role": "crew"}),
        Row(f"POST {P}/setup/members/{{member}}/role/", ADMINS, 302, {"role": "admin"}),
        Row(f"GET {P}/setup/members/{{member}}/remove/", ADMINS),
        Row(f"POST {P}/setup/members/{{member}}/remove/", ADMINS, 302),
        Row(f"GET {P}/setup/members/invitations/new/", ADMINS, 302),
        Row(f"POST {P}/setup/members/invitations/new/", ADMINS, 200, {"invitee": "A", "role": "crew"}),
        Row(f"POST {P}/setup/members/invitations/{{invitation}}/revoke/", ADMINS, 302),
    ],
    "set-up": [
        Row(f"GET {P}/setup/", MEMBERS),
        Row(f"GET {P}/setup/program/", BIOLOGISTS),
        Row(f"POST {P}/setup/program/", BIOLOGISTS, 302, {"name": "Birch Creek"}),
        Row("GET /p/{empty_program}/setup/program/delete/", ADMINS),
        Row("POST /p/{empty_program}/setup/program/delete/", ADMINS, 302),
        *_set_up_pages("sites", "{site}", "{unused_site}", SITE | UNITS),
        *_set_up_pages("traps", "{trap}", "{unused_trap}", TRAP),
        *_set_up_pages("seasons", "{season}", "{unused_season}", DATES),
        *_set_up_pages("variables", "{variable}", "{variable}", {"name": "pH"}),
        Row(f"POST {P}/setup/seasons/{{season}}/lock/", BIOLOGISTS, 302),
        Row(f"POST {P}/setup/seasons/{{locked_season}}/unlock/", BIOLOGISTS, 302),
        Row(f"GET {SEASON}/permit/", MEMBERS),
        Row(f"GET {P}/setup/seasons/{{season}}/permit/", BIOLOGISTS),
        Row(f"POST {P}/setup/seasons/{{season}}/permit/", BIOLOGISTS, 302, PERMIT),
        Row(f"GET {P}/setup/limits/", MEMBERS),
        Row(f"POST {P}/setup/limits/", BIOLOGISTS, 302, LIMITS),
        Row(f"GET {P}/setup/public/", ADMINS),
        Row(f"POST {P}/setup/public/", ADMINS, 302, {"public": "off"}),
    ],
    "field records": [
        *_record_pages("checks", "check"),
        *_record_pages("releases", "release"),
        *_record_pages("readings", "reading"),
        *_record_pages("adults", "adult_sample"),
        Row(f"POST {P}/checks/{{deleted_check}}/restore-version/", CREW, 302, {"to_version": 1}),
        Row(f"POST {P}/checks/{{check}}/leave-out/", BIOLOGISTS, 302, {"reason": "Log jam"}),
        Row(f"POST {P}/checks/{{check}}/put-back/", BIOLOGISTS, 302, changes=False),
        Row(f"POST {P}/checks/{{check}}/withdraw-approval/", BIOLOGISTS, 302, changes=False),
        Row(f"GET {P}/review/?season={{season}}&trap={{trap}}", MEMBERS),
        Row(f"POST {P}/review/approve/", BIOLOGISTS, 302, {"these": "check:{check}:1 release:{release}:1"}),
        Row(f"GET {P}/checks/field-sheet/?trap={{trap}}", MEMBERS),
        Row(f"GET {P}/checks/grid/?trap={{trap}}", CREW),
        Row(
            f"POST {P}/checks/grid/?trap={{trap}}",
            CREW,
            body=grid([{"id": "{new_check}", "cells": {"date": "2024-05-04", "count:coho": "70"}}]),
            as_json=True,
        ),
    ],
    "the field app": [
        Row("GET /field/", ANYONE),
        Row("GET /field/manifest.webmanifest", ANYONE),
        Row("GET /field/service-worker.js", ANYONE),
        Row("GET /field/session/", PHONES),
        Row("GET /field/state/", PHONES),
        Row("POST /field/sync/", PHONES_OF_CREW, 200, queue("set", "{new_check}"), as_json=True),
        Row(
            "POST /field/sync/",
            PHONES_OF_BIOLOGISTS,
            body=queue("release", "{new_release}", entered_by="someone else"),
            as_json=True,
        ),
    ],
    "estimates": [
        Row(f"GET {P}/", MEMBERS),
        Row(f"GET {SEASON}/", MEMBERS),
        Row(f"GET {SEASON}/summary/", MEMBERS),
        Row(f"GET {SEASON}/latest/", MEMBERS),
        Row(f"GET {SEASON}/biology/", MEMBERS),
        Row(f"POST {SEASON}/biology/", BIOLOGISTS, 302, {"by": "species"}),
        Row(f"GET {SEASON}/workbench/", MEMBERS),
        Row(f"GET {SEASON}/workbench/try/?start={{run}}", MEMBERS),
        Row(f"GET {SEASON}/workbench/trace/?run={{run}}", MEMBERS),
        Row(f"POST {SEASON}/workbench/save/?start={{run}}", BIOLOGISTS, 302),
        Row(f"GET {P}/analyses/", MEMBERS),
        Row(f"GET {P}/analyses/new/?season={{season}}&like={{analysis}}", BIOLOGISTS),
        Row(f"POST {P}/analyses/new/?table={{table}}", BIOLOGISTS, 302, {"method": "petersen"}),
        Row(f"GET {P}/analyses/compare/", BIOLOGISTS),
        Row(f"POST {P}/analyses/compare/", BIOLOGISTS, 302, {"first": "{run}", "second": "{table_run}"}),
        Row(f"GET {P}/analyses/{{analysis}}/", MEMBERS, 302),
        Row(f"POST {P}/analyses/{{analysis}}/run/", BIOLOGISTS, 302),
        Row(f"GET {RUN}/", MEMBERS),
        Row(f"GET {P}/analyses/runs/{{queued_run}}/progress/", MEMBERS),
        Row(f"POST {P}/analyses/runs/{{queued_run}}/cancel/", BIOLOGISTS, 302),
        Row(f"GET {P}/analyses/tables/new/", BIOLOGISTS),
        Row(f"POST {P}/analyses/tables/new/", BIOLOGISTS, 302, TABLE_FORM | {"id": "{new_table}"}),
        Row(f"GET {P}/analyses/tables/{{table}}/", MEMBERS),
        Row(f"GET {P}/analyses/tables/{{table}}/edit/", BIOLOGISTS),
        Row(
            f"POST {P}/analyses/tables/{{table}}/edit/",
            BIOLOGISTS,
            302,
            TABLE_FORM | {"id": "{table}", "version": 1},
        ),
        Row(f"POST {P}/analyses/tables/{{table}}/delete/", BIOLOGISTS, 302),
        Row(f"POST {P}/analyses/tables/{{deleted_table}}/restore/", BIOLOGISTS, 302),
    ],
    "publications and reports": [
        Row(f"GET {P}/years/", MEMBERS),
        Row(f"GET {P}/years/publications/{{publication}}/", MEMBERS),
        Row(f"GET {RUN}/publish/", BIOLOGISTS),
        Row(f"POST {RUN}/publish/", BIOLOGISTS, 302, {"replacing": "{publication}"}),
        Row(f"GET {RUN}/run.json", MEMBERS),
        Row(f"GET {RUN}/report.pdf", MEMBERS),
        Row(f"GET {P}/reports/", MEMBERS),
        Row(f"GET {P}/reports/years.pdf", MEMBERS),
        Row(f"GET {SEASON}/reports/", MEMBERS),
        Row(f"GET {SEASON}/reports/season.pdf", MEMBERS),
        Row(f"GET {SEASON}/reports/update.pdf?first=2024-05-01&last=2024-05-03", MEMBERS),
    ],
    "files": [
        Row(f"GET {P}/imports/", MEMBERS),
        Row(f"POST {P}/imports/", BIOLOGISTS, 302, {"files": CATCH_FILE, "timezone": ZONE}),
        # Every member reads what was imported. Until then an upload is for those who can import.
        *(
            Row(f"GET {P}/imports/{which}/{part}", who)
            for which, who in (("{import}", MEMBERS), ("{upload}", BIOLOGISTS))
            for part in ("", "progress/", "problems/", "problems.csv", "set-aside.csv")
        ),
        *(
            Row(f"GET {P}/imports/{{import}}/{part}", MEMBERS)
            for part in ("flags/", "flags.csv", "notes/", "notes.csv")
        ),
        Row(f"POST {P}/imports/{{upload}}/answer/", BIOLOGISTS, 302),
        Row(
            f"POST {P}/imports/{{upload}}/confirm/",
            BIOLOGISTS,
            302,
            {"consent": "{consent}", "set_aside": ""},
        ),
        Row(f"POST {P}/imports/{{upload}}/discard/", BIOLOGISTS, 302),
        Row(f"GET {P}/imports/{{import}}/undo/", BIOLOGISTS),
        Row(f"POST {P}/imports/{{import}}/undo/", BIOLOGISTS, 302, {"seen": "{seen}"}),
        Row(f"GET {P}/imports/{{upload}}/mapping/", BIOLOGISTS),
        Row(
            f"POST {P}/imports/{{upload}}/mapping/",
            BIOLOGISTS,
            302,
            {"save": "", "name": "Sheets", "t0-holds": "catch"},
        ),
        Row(f"GET {P}/mappings/", BIOLOGISTS),
        Row(f"POST {P}/mappings/", BIOLOGISTS, 302, {"file": MAPPING_FILE}),
        Row(f"GET {P}/mappings/{{mapping}}/", BIOLOGISTS),
        Row(f"POST {P}/mappings/{{mapping}}/", BIOLOGISTS, 302, {"name": "Gauge"}),
        Row(f"GET {P}/mappings/{{mapping}}/download/", BIOLOGISTS),
        Row(f"GET {P}/mappings/{{mapping}}/delete/", BIOLOGISTS),
        Row(f"POST {P}/mappings/{{mapping}}/delete/", BIOLOGISTS, 302),
        Row(f"GET {EXPORTS}/?format=csv&season={{season}}", MEMBERS),
        Row(f"GET {EXPORTS}/strata/?season={{season}}", MEMBERS),
        Row(f"GET {EXPORTS}/checks.csv?season={{season}}&trap={{trap}}", MEMBERS),
        Row(f"GET {EXPORTS}/tables/{{table}}.csv", MEMBERS),
        Row(f"GET {EXPORTS}/runs/{{run}}/strata.csv", MEMBERS),
    ],
    "the API of field records": [
        Row(f"GET {API}/", API_SIGNED_IN),
        Row(f"GET {API}/schema/?format=json", ANYONE),
        Row(f"GET {API}/docs/", ANYONE),
        Row(f"GET {API}/no-such-route/", ANYONE, 404),
        Row(f"GET {API}/programs/", API_SIGNED_IN),
        Row(f"GET {API}/programs/{{program}}/", API_MEMBERS),
        *_set_up_api("sites", "{unused_site}", SITE),
        *_set_up_api("traps", "{unused_trap}", TRAP),
        *_set_up_api("seasons", "{unused_season}", DATES),
        *_record_api("sets", "check"),
        *_record_api("releases", "release"),
        *_record_api("readings", "reading"),
        *_record_api("adult-samples", "adult_sample"),
        Row(f"GET {API}/catch/", API_SIGNED_IN),
    ],
    "the API of results": [
        Row(f"GET {API}/seasons/{{season}}/estimate/?method=daily", API_MEMBERS, 202),
        Row(f"GET {API}/methods/?page_size=1", API_SIGNED_IN),
        Row(f"GET {API}/methods/ratio/", API_SIGNED_IN),
        Row(f"GET {API}/tables/", API_SIGNED_IN),
        Row(
            f"POST {API}/tables/",
            API_BIOLOGISTS_ADD,
            201,
            {
                "id": "{new_table}",
                "program": "{program}",
                "name": "A",
                "header": TOTALS[0],
                "rows": TOTALS[1],
            },
        ),
        Row(f"GET {API}/tables/{{table}}/", API_MEMBERS),
        Row(f"GET {API}/tables/{{table}}/history/", API_MEMBERS),
        Row(f"GET {API}/analyses/", API_SIGNED_IN),
        Row(f"GET {API}/analyses/{{analysis}}/", API_MEMBERS),
        Row(f"GET {API}/runs/", API_SIGNED_IN),
        Row(f"POST {API}/runs/", API_BIOLOGISTS_ADD, 202, {"analysis": "{analysis}"}),
        Row(f"POST {API}/runs/", API_BIOLOGISTS_ADD, 202, {"season": "{season}", "method": "ratio"}),
        Row(f"POST {API}/runs/", API_BIOLOGISTS_ADD, 202, {"table": "{table}", "method": "petersen"}),
        Row(f"GET {API}/runs/{{run}}/", API_MEMBERS),
        Row(f"GET {API}/runs/{{run}}/daily/", API_MEMBERS),
        Row(f"GET {API}/runs/{{run}}/strata/", API_MEMBERS),
        Row(f"POST {API}/runs/{{queued_run}}/cancel/", API_BIOLOGISTS),
        Row(f"GET {API}/publications/", API_SIGNED_IN),
        Row(
            f"POST {API}/publications/",
            API_BIOLOGISTS_ADD,
            201,
            {"run": "{run}", "replacing": "{publication}"},
        ),
        Row(f"GET {API}/publications/{{publication}}/", API_MEMBERS),
        Row(f"GET {API}/publications/{{publication}}/daily/", API_MEMBERS),
        Row(f"GET {API}/publications/{{publication}}/strata/", API_MEMBERS),
    ],
}

ROWS = [row for rows in TABLE.values() for row in rows]
