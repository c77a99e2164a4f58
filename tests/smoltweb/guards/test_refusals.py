"""Requests that are too large or that meet no database, and the headers on every answer."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from smoltweb.accounts import tokens
from smoltweb.imports.models import Import

MB = 2**20
UPLOAD = "/p/test-river/imports/"


class Unread:
    def read(self, *_):
        raise AssertionError("The body was read.")

    readline = read


def announce(client, path, length, content_type="application/json"):
    body = {"CONTENT_LENGTH": str(length), "CONTENT_TYPE": content_type, "wsgi.input": Unread()}
    return client.generic("POST", path, **body)


def test_a_body_over_20_mb_is_refused_unread_in_the_form_that_its_sender_reads(client, crew):
    client.force_login(crew)
    api, sync, page = (
        announce(client, path, 20 * MB + 1) for path in ("/api/v1/sets/", "/field/sync/", "/account/")
    )
    assert {api.status_code, sync.status_code, page.status_code} == {413}
    message = (
        "That is too much at once. Nothing was stored. A request can hold up to 20 MB. Send less at a time."
    )
    assert api.json() == {"errors": [{"field": None, "code": "too_large", "message": message}]}
    assert sync.json() == {"smoltweb": 1, "error": "too_large", "message": message}
    assert "<h1>That is too much at once</h1>" in page.text


def test_files_have_a_higher_limit_on_pages_and_once_signed_in(client, biologist, settings):
    files = "multipart/form-data; boundary=x"
    assert "Sign in before you send more than 20 MB" in announce(client, "/login/", 21 * MB, files).text
    client.force_login(biologist)
    assert "250 MB in all" in announce(client, UPLOAD, 271 * MB, files).text
    assert announce(client, "/api/v1/sets/", 21 * MB, files).status_code == 413
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    file = SimpleUploadedFile("catch.csv", b"date,count\n" * 200)
    assert client.post(UPLOAD, {"files": [file], "timezone": "UTC"}).status_code == 302
    assert Import.objects.count() == 1
    assert client.post(UPLOAD, {"timezone": "x" * 1001}).status_code == 413


def test_too_many_fields_or_files_are_refused_in_words(biologist):
    client = Client(enforce_csrf_checks=True)
    client.force_login(biologist)
    fields = client.post("/account/", "&".join(["a=1"] * 50_001), "application/x-www-form-urlencoded")
    files = client.post(UPLOAD, {"files": [SimpleUploadedFile(f"{n}.csv", b"a") for n in range(101)]})
    assert (fields.status_code, files.status_code) == (413, 413)
    assert "up to 50,000 fields" in fields.text
    assert "Put them in a zip" in files.text


def test_a_database_that_cannot_be_opened_gives_503_until_it_is_back(transactional_db, crew, monkeypatch):
    client = Client(raise_request_exception=False)
    client.force_login(crew)
    bearer = {"Authorization": f"Bearer {tokens.issue(crew, 'Script')}"}
    connection.close()
    with monkeypatch.context() as patch:
        patch.setitem(connection.settings_dict, "NAME", f"{connection.settings_dict['NAME']}-gone/store")
        page, api = client.get("/account/"), client.get("/api/v1/programs/", headers=bearer)
        sync = client.post("/field/sync/", {}, "application/json")
    assert {(one.status_code, one["Retry-After"]) for one in (page, api, sync)} == {(503, "10")}
    assert "<h1>The database does not answer</h1>" in page.text
    assert api.json()["errors"][0]["code"] == sync.json()["error"] == "unavailable"
    assert client.get("/account/").status_code == 200


def test_every_kind_of_answer_has_the_policy_and_the_other_headers(db, monkeypatch):
    client = Client(raise_request_exception=False, enforce_csrf_checks=True)
    # A fault in a query is Smoltweb's own, and is not passed off as an outage.
    monkeypatch.setattr(
        "fieldlog.field.shell.page", lambda: connection.cursor().execute("SELECT * FROM nowhere")
    )
    answers = [
        client.get("/login/"),
        client.head("/static/css/base.css"),
        client.get("/account/"),
        client.get("/login/", headers={"Host": "unlisted.test"}),
        client.get("/api/v1/programs/"),
        client.post("/login/"),
        client.get("/public/none/"),
        announce(client, "/login/", 21 * MB),
        client.get("/field/"),
    ]
    assert [one.status_code for one in answers] == [200, 200, 302, 400, 401, 403, 404, 413, 500]
    assert "SMOLTWEB_HOSTS" in answers[3].text
    for answer in answers:
        policy = answer["Content-Security-Policy"]
        assert {"default-src 'none'", "script-src 'self'", "style-src 'self'"} <= set(policy.split("; "))
        assert "unsafe" not in policy
        assert (answer["X-Content-Type-Options"], answer["X-Frame-Options"]) == ("nosniff", "DENY")
        assert "camera=()" in answer["Permissions-Policy"]


def test_a_page_with_charts_allows_inline_style_but_no_more_script(client, season, enter_check, manager):
    enter_check(date="2024-05-01", coho=12)
    client.force_login(manager)
    policy = client.get(f"/p/test-river/seasons/{season.pk}/")["Content-Security-Policy"]
    assert [rule for rule in policy.split("; ") if "unsafe" in rule] == ["style-src 'self' 'unsafe-inline'"]
    assert "unsafe" not in client.get("/account/")["Content-Security-Policy"]
