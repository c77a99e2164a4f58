"""Keep the estimates of seasons in progress up to date, whether or not anyone is looking."""

from contextlib import suppress
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.db.models import Exists, OuterRef
from django.db.models.functions import Now

from fieldlog.models import Program, Season
from smoltweb.analyses import freshness, kept, overview
from smoltweb.analyses.models import Run, Snapshot
from smoltweb.jobs import bursts
from smoltweb.jobs.models import Job
from smoltweb.jobs.running import Progress, Store

KEPT_FOR = timedelta(days=7)


def sweep() -> None:
    for program in Program.objects.filter(pk__in=overview.in_progress().values("program")):
        bursts.look(program)


def refresh(job: Job, progress: Progress) -> Store:
    for season in overview.in_progress().filter(program=job.program_id).select_related("program"):
        progress(0, f"Looking over {season}")
        for view in _views(season):
            for method in view.methods:
                overview.renewed_run(season, view, method)
        # Pages show these as they were until now.
        for site, species in overview.views_kept(season):
            overview.overview_of(season, site, species)
        freshness.renew_hash(season)
        kept.forget_outdated(season)
        _prune(season)

    def forget_earlier_refreshes() -> None:
        earlier = Job.objects.filter(kind=bursts.REFRESH, program=job.program_id).exclude(pk=job.pk)
        earlier.exclude(status__in=Job.UNFINISHED).delete()

    return forget_earlier_refreshes


def _views(season: Season) -> list[overview.Overview]:
    """The site and species that the season's page starts with, and any others that have been opened."""
    automatic = season.analyses.filter(method__in=(overview.TEXTBOOK, overview.RECOMMENDED)).exclude(
        automatic_key=""
    )
    opened = automatic.values_list("options", flat=True)
    asked = dict.fromkeys([("", ""), *((one.get("trap") or "", one.get("species") or "") for one in opened)])
    views = (overview.overview_of(season, site, species) for site, species in asked)
    return list({tuple(view.options.values()): view for view in views}.values())


def _prune(season: Season) -> None:
    """Remove runs that nobody asked for or published, once a newer answer has stood for a while."""
    replaced = Run.objects.filter(
        analysis=OuterRef("analysis"),
        job__status=Job.Status.DONE,
        job__created_at__gt=OuterRef("job__created_at"),
        job__finished_at__lt=Now() - KEPT_FOR,
    )
    spent = (
        Run.objects.filter(Exists(replaced), analysis__season=season, job__created_by=None, publication=None)
        .exclude(analysis__automatic_key="")
        .exclude(job__status__in=Job.UNFINISHED)
    )
    for run, snapshot in list(spent.values_list("pk", "snapshot")):
        # The database refuses to delete a run that has been published meanwhile.
        with suppress(IntegrityError), transaction.atomic():
            Run.objects.filter(pk=run).delete()
            Job.objects.filter(pk=run).delete()
            Snapshot.objects.filter(pk=snapshot, runs=None).delete()
