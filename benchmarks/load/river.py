"""Fill an empty PostgreSQL store with a simulated program. Django must have been started."""

from datetime import timedelta
from pathlib import Path
from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from benchmarks.load.sizes import DAYS, LINES_A_CHECK, SLUG, WAITING_DAYS, Size
from fieldlog.models import Allowance, CatchLine, Program, Season, Site, Term, Trap, TrapSet

_SPECIES = ("coho", "chinook", "steelhead")
_PLAN = """
CREATE TEMPORARY TABLE plan ON COMMIT DROP AS
SELECT %s::bigint AS program, %s::text AS zone, %s::timestamptz AS opens, %s::int AS days,
       %s::int AS approved_days, %s::int AS per_day, %s::int AS lines_a_check
"""


def fill(size: Size) -> None:
    program = Program.objects.create(slug=SLUG, name="Simulated River", description="Simulated data.")
    # All the traps are at one site, so that a season's page is about every line of the season.
    site = Site.objects.create(program=program, name="Bridge", timezone="America/Anchorage")
    for number in range(size.traps):
        Trap.objects.create(program=program, site=site, name=f"Trap {number + 1}", gear="screw")
    for vocabulary, name in (*(("species", name) for name in _SPECIES), ("life_stage", "smolt")):
        Term.objects.create(program=program, vocabulary=vocabulary, name=name)
    for back in reversed(range(size.seasons)):
        _season(site, back, size.earlier_checks_a_day if back else size.checks_a_day)
    Program.objects.update(data_version=size.checks)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")

    if (stored := CatchLine.objects.count()) != size.checks * LINES_A_CHECK:
        raise SystemExit(f"{stored:,} catch lines were stored, for {size}.")
    check = TrapSet.objects.filter(catch__release__isnull=False).latest("end")
    if check.entry() != program.revisions.get(record_id=check.pk, version=1).entry():
        raise SystemExit("The simulated history differs from its records.")


def _season(site: Site, years_back: int, checks_a_day: int) -> None:
    """The last one is in progress: its checks ended two days ago, and it has two months to go."""
    program, today = site.program, timezone.now().date()
    start = today - timedelta(days=DAYS + 2 + 365 * years_back)
    end = start + timedelta(days=DAYS + 60)
    season = Season.objects.create(program=program, name=str(end.year), start=start, end=end)
    for species in _SPECIES:
        Allowance.objects.create(season=season, species=species, handled=1_000_000, killed=1000)
    approved_days = DAYS if years_back else DAYS - WAITING_DAYS
    plan: list[Any] = [
        program.pk,
        site.timezone,
        site.clock.start_of(start),
        DAYS,
        approved_days,
        checks_a_day,
    ]
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL jit = off; SET LOCAL work_mem = '256MB'")
        cursor.execute("SELECT setseed(%s)", [years_back / 100])
        cursor.execute(_PLAN, [*plan, LINES_A_CHECK])
        cursor.execute("ANALYZE plan")
        cursor.execute(Path(__file__).with_name("records.sql").read_text())
