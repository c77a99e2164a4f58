from typing import Any

from django.conf import settings
from django.db import models

from fieldlog.models.programs import Program
from fieldlog.models.records import RECORD_MODELS


class Revision(models.Model):
    """One version of a field record, whole: a check's includes its catch and readings. Never changed."""

    class Action(models.TextChoices):
        CREATED = "created", "Entered"
        CORRECTED = "corrected"
        DELETED = "deleted"
        RESTORED = "restored"
        APPROVED = "approved"
        REOPENED = "reopened", "Approval withdrawn"
        LEFT_OUT = "left_out", "Left out"
        PUT_BACK = "put_back", "Put back"

    program = models.ForeignKey(Program, models.PROTECT, related_name="revisions")
    kind = models.CharField(max_length=20)
    record_id = models.UUIDField()
    version = models.PositiveIntegerField()
    action = models.CharField(max_length=20, choices=Action)
    document = models.JSONField()
    # The site's zone at the time. It may be corrected later, and what the crew wrote was the clock time.
    timezone = models.CharField(max_length=64, blank=True)
    at = models.DateTimeField()
    by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )
    via = models.CharField(max_length=20)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["program", "id"], name="history_of_a_program")]
        constraints = [
            models.UniqueConstraint(fields=["record_id", "kind", "version"], name="one_revision_a_version")
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.record_id}, version {self.version}"

    def entry(self) -> Any:
        (model,) = (model for model in RECORD_MODELS if self.kind == model.KIND)
        return model.ENTRY.model_validate(self.document)
