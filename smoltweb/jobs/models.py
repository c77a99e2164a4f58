import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from fieldlog.models import Program


class Job(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    kind = models.CharField(max_length=20)
    program = models.ForeignKey(Program, models.PROTECT, related_name="jobs")
    status = models.CharField(max_length=20, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0)
    step = models.CharField(max_length=200, blank=True)
    failure_code = models.CharField(max_length=60, blank=True)
    failure = models.TextField(blank=True)
    # Also the claim: only the worker that holds the latest attempt may report on the job.
    attempt = models.PositiveSmallIntegerField(default=0)
    # Attempts that the database cut short, which are not held against the job as a dead worker is.
    interruptions = models.PositiveSmallIntegerField(default=0, db_default=0)
    worker = models.CharField(max_length=200, blank=True)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    created_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, blank=True)
    started_at = models.DateTimeField(null=True, blank=True)
    heartbeat_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["created_at", "id"]
        indexes = [models.Index(fields=["status", "created_at"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.id}"

    @property
    def unfinished(self) -> bool:
        return self.status in self.UNFINISHED


class Worker(models.Model):
    """A process that does jobs, as it last described itself."""

    name = models.CharField(max_length=200, primary_key=True)  # host:pid, as in Job.worker
    slots = models.PositiveIntegerField()
    in_server = models.BooleanField(default=False)
    version = models.CharField(max_length=40)
    seen_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class DataWatch(models.Model):
    """What every server and worker has seen of a program's changes. Times are by the database's clock."""

    program = models.OneToOneField(Program, models.CASCADE, primary_key=True, related_name="+")
    data_version = models.PositiveBigIntegerField()
    changed_at = models.DateTimeField()
    # When the first change that no refresh has yet answered was seen.
    waiting_since = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.program}, version {self.data_version}"
