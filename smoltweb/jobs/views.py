"""The server admin's page of workers, the queue and failed jobs."""

from typing import Any
from uuid import UUID

from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from fieldlog.access import server_admin
from smoltweb.jobs import presence, running, sending, timing
from smoltweb.jobs.models import Job, Worker

PAGE_SIZE = 25
_DEED = "see everyone's jobs"


@require_safe
@never_cache
def jobs_page(request: HttpRequest) -> HttpResponse:
    server_admin(request, _DEED)
    under_way = list(_jobs(Job.Status.RUNNING))
    workers = _workers(under_way)
    failed = _jobs(Job.Status.FAILED).order_by("-finished_at", "id")
    context = {
        "workers": workers,
        "alive": sum(worker.alive for worker in workers),
        "uses_redis": bool(settings.REDIS_URL),
        "redis_answers": bool(settings.REDIS_URL) and sending.redis_answers(),
        "running": under_way,
        "waiting": Paginator(_jobs(Job.Status.QUEUED), PAGE_SIZE).get_page(request.GET.get("waiting")),
        "failed": Paginator(failed, PAGE_SIZE).get_page(request.GET.get("failed")),
        "time_limit": timing.in_words(settings.JOB_TIME_LIMIT_SECONDS),
    }
    return render(request, "jobs/jobs.html", context)


@require_POST
def cancel(request: HttpRequest, pk: UUID) -> HttpResponse:
    server_admin(request, _DEED)
    job = get_object_or_404(Job, pk=pk)
    running.cancel(job)
    if Job.objects.filter(pk=pk, status=Job.Status.CANCELLED).exists():
        messages.success(request, "The job is cancelled.")
    else:
        messages.warning(request, "The job had already ended.")
    return redirect("server-jobs")


def _jobs(status: str) -> QuerySet[Job]:
    return (
        Job.objects.filter(status=status)
        .select_related("program", "created_by")
        .annotate(analysis_name=F("run__analysis__name"))
    )


def _workers(under_way: list[Job]) -> list[Any]:
    # This very process is alive, though it cannot say so while an import holds SQLite's lock.
    alive = Q(seen_at__gte=Now() - timing.DEAD_AFTER) | Q(name=presence.name())
    lost = Q(in_server=False, seen_at__gte=Now() - presence.FORGOTTEN_AFTER)
    workers: list[Any] = list(
        Worker.objects.filter(alive | lost).annotate(alive=alive).order_by("-alive", "name")
    )
    for worker in workers:
        worker.jobs = [job for job in under_way if job.worker == worker.name]
    return workers
