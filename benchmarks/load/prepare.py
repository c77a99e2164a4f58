"""The steps that need Django, each run as a process of its own on the store that DATABASE_URL names."""

import json
import sys
from collections.abc import Callable
from typing import Any

from smoltweb import store


def build(size: str) -> None:
    from benchmarks.load import river, sizes

    migrate()
    river.fill(sizes.SIZES[size])


def migrate() -> None:
    from django.core.management import call_command

    call_command("migrate", verbosity=0)


def settle() -> None:
    """Work out the estimates that the pages start by themselves, as a server in use has."""
    from fieldlog.models import Season
    from smoltweb.analyses.overview import overview_of
    from smoltweb.jobs import keeper
    from smoltweb.jobs.models import Job
    from smoltweb.publishing.figures import figure_for
    from smoltweb.workbench.latest import latest

    migrate()
    seasons = list(Season.objects.select_related("program"))
    for season in seasons:
        figure_for(season, "Bridge", "coho")
    latest(seasons[0], overview_of(seasons[0]))
    keeper.wake()
    keeper.wait_until_idle()
    if undone := Job.objects.exclude(status=Job.Status.DONE).first():
        raise SystemExit(f"A job is {undone.status}. {undone.failure}")


def cast(crews: str) -> dict[str, Any]:
    """Add a biologist, and crews who are signed in, and say what a client needs to know."""
    from django.conf import settings
    from django.contrib.auth.models import User
    from django.test import Client

    import estimation
    from fieldlog.models import Membership, Program, TrapSet

    program = Program.objects.get()

    def analysis(method: str) -> int:
        options = estimation.resolve_options(method, {"species": "coho"})
        season = program.seasons.latest("start")
        # With a key, nothing starts a run of it unasked.
        key = f"benchmark {method}"
        return program.analyses.create(season=season, method=method, options=options, automatic_key=key).pk

    def member(name: str, role: str) -> dict[str, Any]:
        user, client = User.objects.create_user(name), Client()
        Membership.objects.create(program=program, user=user, role=role)
        client.force_login(user)
        session = client.cookies[settings.SESSION_COOKIE_NAME].value
        return {
            "owner": {"id": user.pk, "username": name},
            "cookie": f"{settings.SESSION_COOKIE_NAME}={session}",
        }

    return {
        "biologist": member("biologist", "biologist"),
        "crews": [member(f"crew{number}", "crew") for number in range(int(crews))],
        "traps": list(program.traps.values_list("pk", flat=True)),
        "seasons": list(program.seasons.values_list("pk", flat=True)),
        "slow_analysis": analysis("daily"),
        "quick_analysis": analysis("carlson"),
        "last_check": TrapSet.objects.latest("end").end.isoformat(),
    }


if __name__ == "__main__":
    steps: dict[str, Callable[..., Any]] = {"build": build, "settle": settle, "cast": cast}
    store.start_django()
    print(json.dumps(steps[sys.argv[1]](*sys.argv[2:])))
