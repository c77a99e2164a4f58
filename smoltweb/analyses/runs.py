"""Ask a question, and answer it as a job."""

import json
import secrets
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

import estimation
from estimation.display import display
from fieldlog.models import Program, Season, SummaryTable
from smoltweb import __version__
from smoltweb.analyses import freshness, inputs
from smoltweb.analyses.models import Analysis, Run
from smoltweb.jobs import keeper
from smoltweb.jobs.models import Job
from smoltweb.jobs.running import JobFailed, Progress, Store

LARGEST_SEED = 2**31 - 1
FIXED_SEED = 1

_MOST_NAMED = 3


class _Accepted(Exception):
    pass


def rehearse(method: str, data: Any, options: Mapping[str, object]) -> None:
    """Raise the `EstimationError` that a run would, without the wait.

    Methods check their input before they first report progress.
    """

    def stop(share_done: float, step: str) -> None:
        raise _Accepted

    with suppress(_Accepted):
        estimation.estimate(method, data, options, seed=0, progress=stop)


def ask(
    source: Season | SummaryTable,
    method: str,
    options: Mapping[str, object],
    user: User | None,
    *,
    name: str = "",
    seed: int | None = None,
) -> Run:
    """Save an analysis and start its first run, or raise `EstimationError` and store nothing."""
    resolved = estimation.resolve_options(method, options)
    rehearse(method, inputs.read(source).data, resolved)
    with transaction.atomic():
        analysis = Analysis.objects.create(
            program=source.program,
            name=name or suggested_name(method, resolved),
            season=source if isinstance(source, Season) else None,
            table=source if isinstance(source, SummaryTable) else None,
            method=method,
            options=resolved,
            created_by=user,
        )
        return start(analysis, user, seed=seed)


def suggested_name(method: str, options: Mapping[str, object]) -> str:
    """The method, and the first few things chosen against its defaults."""
    row = estimation.METHODS[method]
    changed = [option for option in row.options if options.get(option.name, option.default) != option.default]
    # Which fish and which season tell two analyses apart better than lengths and areas do.
    named = sorted(changed, key=lambda option: option.kind == "number")[:_MOST_NAMED]
    chosen = [
        dict(option.choices).get(str(options[option.name]), str(options[option.name]))
        if option.kind == "choice" or (option.section == "filter" and option.kind == "text")
        else f"{option.label.lower()} {options[option.name]}"
        for option in named
    ]
    more = f" and {len(changed) - len(named)} more" if len(changed) > len(named) else ""
    name = " · ".join([row.title, *chosen]) + more
    return name if len(name) <= 200 else f"{name[:199]}…"


def start(analysis: Analysis, user: User | None, *, seed: int | None = None) -> Run:
    if analysis.table and analysis.table.deleted_at:
        raise estimation.EstimationError("deleted_table", "This table was deleted. Restore it first.")
    if reason := keeper.why_no_more(user):
        raise estimation.EstimationError("too_many_waiting", reason)
    with transaction.atomic():
        return Run.objects.create(
            job=keeper.submit("run", analysis.program, user),
            analysis=analysis,
            seed=secrets.randbelow(LARGEST_SEED) if seed is None else seed,
            data_version=Program.objects.get(pk=analysis.program_id).data_version,
            software_version=__version__,
        )


def first_run(analysis: Analysis) -> Run:
    """Start an analysis that was saved without a run, unless someone just has."""
    with transaction.atomic():
        Analysis.objects.select_for_update(no_key=True).get(pk=analysis.pk)
        return analysis.runs.first() or start(analysis, None, seed=FIXED_SEED)


def start_next_unrun() -> None:
    """Analyses saved without a run join the queue singly, and only when it is empty, so nobody waits behind them."""
    unrun = (
        Analysis.objects.filter(runs=None, automatic_key="", table__deleted_at=None).order_by("id").first()
    )
    if unrun and not Job.objects.filter(status=Job.Status.QUEUED).exists():
        first_run(unrun)


def compute(job: Job, progress: Progress) -> Store:
    run = Run.objects.select_related("analysis").get(pk=job.pk)
    analysis = run.analysis
    start_next_unrun()
    progress(0, "Reading the records")
    try:
        given = inputs.read(analysis.source)
        result = estimation.estimate(
            analysis.method, given.data, analysis.options, seed=run.seed, progress=progress
        )
    except estimation.EstimationError as refusal:
        raise JobFailed(refusal.code, str(refusal)) from None
    run.result_json = json.dumps(result.to_dict(), allow_nan=False)
    run.estimate, run.lower, run.upper = result.estimate, result.lower, result.upper
    shown = result.details.get("display") or display()
    run.estimate_format, run.estimate_unit = shown["format"], shown["unit"]
    run.data_version, run.software_version = given.data_version, __version__

    def store() -> None:
        run.snapshot = given.snapshot()
        run.save()
        freshness.note_read(analysis.source, given)

    return store
