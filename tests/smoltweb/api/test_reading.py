import csv
import io
from datetime import time

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from fieldlog import writes
from fieldlog.entries import AdultSampleEntry
from fieldlog.models import Program, Season, Site, Trap
from smoltweb.analyses import runs
from smoltweb.publishing import signing
from tests.smoltweb.api.conftest import faults


def rows_of(response):
    assert (response.streaming, response["Content-Type"]) == (True, "text/csv; charset=utf-8")
    return list(csv.DictReader(io.StringIO(b"".join(response.streaming_content).decode(), newline="")))


def test_csv_holds_every_catch_line_and_no_formula(api, enter_check):
    names = ["=1+1", "<b>", "#x $y$", "Stó:lō"]
    lines = [{"species": names[at % 4], "count": at} for at in range(1100)]
    check = enter_check(date="2024-05-01", catch=lines, notes='a,"b"\nc')
    rows = rows_of(api("GET catch/?format=csv", accept="application/json"))
    assert [int(row["count"]) for row in rows] == list(range(1100))
    assert [row["species"] for row in rows[:4]] == ["'=1+1", *names[1:]]
    assert {(row["set"], row["trap_day"]) for row in rows} == {(str(check.pk), "2024-05-01")}
    assert [row["species"] for row in api("GET catch/?page_size=4").json()["results"]] == names
    assert [row["notes"] for row in rows_of(api("GET sets/", accept="text/csv"))] == ['a,"b"\nc']


def test_a_bad_parameter_or_route_is_an_error_of_the_one_shape(api, client):
    for query, field in (
        ("sets/?seson=1", "seson"),
        ("sets/?season=", "season"),
        ("sets/?trap=1&trap=2", "trap"),
        ("sets/?status=wet&format=csv", "status"),
        ("sets/?from=May", "from"),
        ("sets/?page_size=0", "page_size"),
        ("sets/?page=two", "page"),
        ("sets/?page=2&format=csv", "page"),
        ("sets/?format=xml", "format"),
        ("sets/?updated_since=lately", "updated_since"),
        ("sets/?updated_since=2024-01-01&format=csv", "updated_since"),
        ("publications/?standing=maybe", "standing"),
        ("programs/test-river/?program=x", "program"),
    ):
        assert faults(api(f"GET {query}")) == (400, [field])
    for request in ("GET fish/", "GET fish", "POST sets", "PUT sets/a.b/"):
        assert faults(api(request)) == (404, [None])
    assert faults(client.get("/api/v1/fish/")) == (404, [None])
    assert api("GET sets?trap=1")["Location"] == "/api/v1/sets/?trap=1"
    assert faults(api("DELETE programs/test-river/")) == (405, [None])


def test_dates_are_trap_days_with_both_ends_included(api, enter_check):
    # In UTC the first ends on 2 May. The second ends at midnight, so it is of the day just over.
    enter_check(start="2024-05-01 09:00", end="2024-05-01 23:00", coho=1)
    enter_check(start="2024-05-02 09:00", end="2024-05-03 00:00", coho=2)
    enter_check(date="2024-05-03", coho=3)
    for query, counts in (
        ("to=2024-05-01", [1]),
        ("from=2024-05-02&to=2024-05-02", [2]),
        ("from=2024-05-02&to=9999-12-31", [2, 3]),
    ):
        assert [row["catch"][0]["count"] for row in api(f"GET sets/?{query}").json()["results"]] == counts
        assert [row["count"] for row in api(f"GET catch/?{query}&species=Coho").json()["results"]] == counts


def test_an_etag_holds_until_the_answer_changes_and_differs_as_the_answer_does(api, enter_check, outsider):
    check = enter_check(date="2024-05-01", coho=1)
    paths = ["sets/", "sets/?format=csv", f"sets/{check.pk}/"]
    tags = {path: api(f"GET {path}")["ETag"] for path in paths}
    for path, tag in tags.items():
        same = api(f"GET {path}", if_none_match=f"W/{tag}")
        assert (same.status_code, same.content, "private" in same["Cache-Control"]) == (304, b"", True)
    assert [api(f"GET {path}", if_none_match=tags[path], user=outsider).status_code for path in paths] == [
        200,
        200,
        404,
    ]
    enter_check(id=check.pk, version=1, date="2024-05-01", coho=2)
    assert [api(f"GET {path}", if_none_match=tags[path]).status_code for path in paths] == [200] * 3


@pytest.mark.parametrize("changed", ["catch", "clock"])
def test_a_csvs_etag_does_not_come_round_again_in_a_store_that_went_back(api, program, enter_check, changed):
    check = enter_check(start="2024-05-01 09:00", end="2024-05-02 08:00", coho=1)
    api("GET sets/")  # makes the token, which must outlast the going back

    def change_to(number):
        if changed == "catch":
            enter_check(id=check.pk, version=1, start=check.start, end=check.end, coho=number)
        else:
            with writes.changing(program, writes.Author(None, "web")):
                program.sites.update(day_starts_at=time(number))
        return Program.objects.get(pk=program.pk).data_version

    with transaction.atomic():
        lost_version = change_to(7)
        lost = api("GET catch/?format=csv")
        lost_rows = rows_of(lost)
        transaction.set_rollback(True)
    assert change_to(9) == lost_version
    again = api("GET catch/?format=csv", if_none_match=lost["ETag"])
    assert again.status_code == 200
    assert rows_of(again) != lost_rows


def test_a_publication_keeps_its_figure_and_says_when_it_is_out_of_date_or_replaced(api, finish, enter_check):
    def listed(query):
        return [row["id"] for row in api(f"GET publications/?{query}").json()["results"]]

    run = finish()
    first = api("POST publications/", {"run": str(run.pk), "note": "=1+1"}).json()
    assert first["estimate"] == pytest.approx(3500)
    assert (first["lower"], first["upper"], first["confidence"]) == (run.lower, run.upper, 0.95)
    assert (first["site_name"], first["year"], first["note"], first["replaced_by"]) == (
        "Bridge",
        2024,
        "=1+1",
        None,
    )
    assert faults(api("POST publications/", {"run": str(run.pk)})) == (400, ["run"])
    enter_check(date="2024-05-05", coho=10)
    assert api(f"GET publications/{first['id']}/").json() == first | {"out_of_date": True}

    second = api("POST publications/", {"run": str(finish().pk)}).json()
    assert (second["replaces"], second["estimate"]) == (first["id"], pytest.approx(3600))
    assert listed("standing=true&year=2024&species=coho") == listed("out_of_date=false") == [second["id"]]
    assert listed("standing=false") == listed("out_of_date=true") == [first["id"]]
    assert [row["replaced_by"] for row in rows_of(api("GET publications/?format=csv"))] == [
        "",
        str(second["id"]),
    ]
    for part in ("daily", "strata"):
        assert api(f"GET publications/{first['id']}/{part}/").json()["results"] == run.result[part] != []
    strata = rows_of(api(f"GET runs/{run.pk}/strata/?format=csv"))
    assert [(row["recaptured"], row["unmarked"]) for row in strata] == [("20", "300"), ("10", "200")]


def test_a_run_can_be_cancelled_until_it_has_ended(api, finish, biologist, work):
    done = finish()
    waiting = runs.start(done.analysis, biologist)
    assert api(f"POST runs/{waiting.pk}/cancel/").json()["status"] == "cancelled"
    work()
    assert faults(api(f"GET runs/{waiting.pk}/daily/?format=csv")) == (409, [None])
    assert faults(api(f"POST runs/{done.pk}/cancel/")) == (409, [None])
    assert api(f"GET runs/{done.pk}/").json()["status"] == "done"


def test_the_queries_for_a_list_do_not_grow_with_its_rows(
    api, finish, biologist, season, enter_check, enter_release
):
    program = season.program
    records = ["sets", "releases", "readings", "adult-samples"]
    lists = [*records, "catch", "programs", "sites", "traps", "seasons", "analyses", "runs", "publications"]
    paths = [f"{name}/{query}" for name in lists for query in ("", "?format=csv")]
    paths += [f"{name}/?updated_since=2000-01-01" for name in records]

    def add(day):
        site = Site.objects.create(program=program, name=day, timezone="UTC")
        Season.objects.create(program=program, name=day, start=day, end=day)
        where = {"trap": Trap.objects.create(program=program, site=site, name=day).pk, "date": day}
        line = {"species": "coho", "count": 1, "release": enter_release(**where).pk}
        enter_check(**where, catch=[line], readings=[{"variable": "gauge", "value": 1}])
        adults = AdultSampleEntry.parse(
            {"season": season.pk, **{"date": day, "species": "coho"}, "marked": 1, "unmarked": 1}
        )
        writes.save(program, adults, writes.Author(biologist, "web"))

    def counts():
        found = {}
        for path in paths:
            with CaptureQueriesContext(connection) as queries:
                response = api(f"GET {path}")
                assert rows_of(response) if response.streaming else response.json()["results"]
            found[path] = len(queries)
        return found

    add("2023-05-01")
    signing.publish(finish(), biologist)
    api("GET programs/")
    few = counts()
    add("2023-05-02")
    add("2023-05-03")
    signing.publish(finish(), biologist)
    # Whether the first figure is out of date is worked out once after a change, and remembered.
    api("GET publications/")
    assert counts() == few
