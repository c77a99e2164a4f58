"""Totals and counts that are kept between requests follow every change to the records."""

from datetime import time

from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from fieldlog import writes
from fieldlog.models import Site, TrapSet
from fieldlog.permits import caught
from fieldlog.permits.take import take_for


def handled(season):
    return {row.species: (row.handled, row.killed) for row in take_for(season)}


def test_totals_follow_every_kind_of_change(season, enter_check, biologist):
    author = writes.Author(biologist, "web")
    first = enter_check(date="2024-05-01", coho=10)
    assert handled(season) == {"coho": (10, 0)}
    chum = enter_check(
        date="2024-05-02", catch=[{"species": "chum", "count": 3, "dead": 1}], catch_share=0.25
    )
    assert handled(season) == {"coho": (10, 0), "chum": (12, 4)}
    enter_check(id=first.id, version=1, date="2024-05-01", coho=7)
    writes.delete(chum, author)
    assert handled(season) == {"coho": (7, 0)}
    writes.restore(TrapSet.objects.get(pk=chum.pk), author)
    enter_check(id=first.id, version=2, date="2025-05-01", coho=7)
    assert handled(season) == {"chum": (12, 4)}
    enter_check(start="2024-08-01 01:00", end="2024-08-01 06:00", coho=2)
    assert handled(season) == {"chum": (12, 4)}
    Site.objects.update(day_starts_at=time(9))
    assert handled(season) == {"chum": (12, 4), "coho": (2, 0)}


def test_a_check_that_was_rolled_back_is_not_counted_though_its_revision_id_is_used_again(
    season, enter_check
):
    enter_check(date="2024-05-01", coho=10)
    with transaction.atomic():
        enter_check(date="2024-05-02", coho=100)
        assert handled(season) == {"coho": (110, 0)}
        transaction.set_rollback(True)
    enter_check(date="2024-05-03", coho=1)
    assert handled(season) == {"coho": (11, 0)}


def test_more_changes_than_are_followed_are_all_counted(season, enter_check, monkeypatch):
    monkeypatch.setattr(caught, "_MOST_CHANGES", 3)
    enter_check(date="2024-05-01", coho=1)
    handled(season)
    for day in range(2, 7):
        enter_check(date=f"2024-05-0{day}", coho=1)
    assert handled(season) == {"coho": (6, 0)}


def test_only_the_new_check_is_read(season, enter_check):
    enter_check(date="2024-05-01", coho=10)
    handled(season)
    new = enter_check(date="2024-05-02", coho=1)
    with CaptureQueriesContext(connection) as queries:
        handled(season)
        handled(season)
    (of_lines,) = (query["sql"] for query in queries if "fieldlog_catchline" in query["sql"])
    assert new.pk.hex in of_lines.replace("-", "")


def test_a_phone_and_a_list_see_each_change_at_once(client, season, crew, enter_check):
    client.force_login(crew)

    def seen():
        sets = client.get("/field/state/").json()["state"]["programs"][0]["quality"]["sets"]
        listed = (
            client.get("/api/v1/sets/").json()["count"],
            client.get("/p/test-river/checks/").context["page"],
        )
        assert listed[0] == listed[1].paginator.count == len(sets)
        return [one["catch"][0]["count"] for one in sets]

    first, second = enter_check(date="2024-05-01", coho=1), enter_check(date="2024-05-02", coho=2)
    assert seen() == [1, 2]
    enter_check(id=first.id, version=1, date="2024-05-01", coho=7)
    enter_check(date="2024-05-03", coho=3)
    assert seen() == [7, 2, 3]
    writes.delete(second, writes.Author(crew, "web"))
    assert seen() == [7, 3]
