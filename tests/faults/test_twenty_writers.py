"""Twenty people write to one trap at once, half by the API and half by phone, on each store."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from datetime import datetime, timedelta
from uuid import uuid4

import pytest

from tests import servers
from tests.faults.installation import Installation


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def site(request, tmp_path_factory):
    with servers.agency() if request.param == "postgres" else nullcontext({}) as settings:
        site = Installation(tmp_path_factory.mktemp(request.param), **settings)
        with site.serving(SMOLTWEB_JOB_SWEEP_SECONDS="10"):
            yield site


def send(site, number, check, version=None):
    """What became of it: stored, refused or conflict. Any other answer, such as a server error, fails."""
    person = site.people[number]
    if number % 2:
        answer = person.sync(check, version)
        assert answer.status == 200, answer.text
        [outcome] = answer.json["answers"]
        assert outcome["status"] in ("stored", "refused", "conflict"), outcome
        return outcome["status"]
    if version:
        answer = person.api("PUT", f"sets/{check['id']}/", **check, version=version)
    else:
        answer = person.api("POST", "sets/", **check)
    assert answer.status in (200, 201, 400, 409), answer.text
    return {400: "refused", 409: "conflict"}.get(answer.status, "stored")


def at_once(site, act):
    together = threading.Barrier(len(site.people))

    def start(number):
        together.wait()
        return act(number)

    assert together.parties == 20
    with ThreadPoolExecutor(together.parties) as pool:
        return list(pool.map(start, range(together.parties)))


def check_of(site, **fields):
    return {"id": str(uuid4()), "trap": site.trap, "catch": [{"species": "coho", "count": 1}], **fields}


def stored_of(site, checks):
    ids = {check["id"] for check in checks}
    return [one for one in site.admin.listed("sets") if one["id"] in ids]


def test_sets_never_overlap(site):
    starts = [datetime(2024, 4, 1) + timedelta(hours=number) for number in range(20)]
    checks = [check_of(site, start=str(start), end=str(start + timedelta(hours=6))) for start in starts]
    outcomes = at_once(site, lambda number: send(site, number, checks[number]))

    assert set(outcomes) == {"stored", "refused"}
    stored = sorted(stored_of(site, checks), key=lambda one: one["start"])
    kept = [number for number, outcome in enumerate(outcomes) if outcome == "stored"]
    assert [one["id"] for one in stored] == [checks[number]["id"] for number in kept]
    assert all(earlier["end"] <= later["start"] for earlier, later in itertools.pairwise(stored))
    # Nothing was refused without cause.
    assert all(any(abs(number - other) < 6 for other in kept) for number in range(20))


def test_recaptures_never_exceed_their_release_even_while_it_is_corrected(site):
    fish = {"species": "coho", "mark": "UC"}
    release = site.admin.api("POST", "releases/", trap=site.trap, date="2024-05-01", released=10, **fish).json
    marked = [{**fish, "count": 3, "release": release["id"]}]
    checks = [check_of(site, date=f"2024-05-{day:02}", catch=marked) for day in range(2, 22)]

    def act(number):
        if number:
            return send(site, number, checks[number])
        answer = site.admin.api("PATCH", f"releases/{release['id']}/", released=4, version=1)
        return {200: "lowered", 400: "too late"}[answer.status]

    correction, *outcomes = at_once(site, act)
    released = site.admin.api("GET", f"releases/{release['id']}/").json["released"]
    assert released == {"lowered": 4, "too late": 10}[correction]
    assert len(stored_of(site, checks)) == outcomes.count("stored") == released // 3
    assert "conflict" not in outcomes


def test_no_edit_is_lost(site):
    check = check_of(site, date="2024-06-01", catch=[])
    assert send(site, 0, check) == "stored"
    one_at_a_time = threading.Lock()

    def add_own_fish(number):
        """Everyone starts from the first version, and on a conflict reads the check again."""
        now = {"version": 1, "catch": []}
        for tries in itertools.count(1):
            # After two free-for-alls they take turns, or the tries would number in the hundreds.
            with one_at_a_time if tries > 2 else nullcontext():
                if tries > 1:
                    now = site.people[number].api("GET", f"sets/{check['id']}/").json
                tags = [*(line["tag"] for line in now["catch"]), f"T{number}"]
                catch = [{"species": "coho", "count": 1, "tag": tag} for tag in tags]
                outcome = send(site, number, check | {"catch": catch}, now["version"])
            if outcome == "stored":
                return tries
            assert outcome == "conflict"

    tries = at_once(site, add_own_fish)
    assert tries.count(1) == 1
    [stored] = stored_of(site, [check])
    assert sorted(line["tag"] for line in stored["catch"]) == sorted(f"T{number}" for number in range(20))
    history = site.admin.api("GET", f"sets/{check['id']}/history/").json["results"]
    assert [one["version"] for one in history] == list(range(1, 22))


def test_the_same_check_sent_by_everyone_is_stored_once(site):
    check = check_of(site, date="2024-07-01")
    assert at_once(site, lambda number: send(site, number, check)) == ["stored"] * 20
    [stored] = stored_of(site, [check])
    assert (stored["version"], len(stored["catch"])) == (1, 1)
