import json
from datetime import date
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from fieldlog.models import Program, Season, Site, SummaryTable
from smoltweb.jobs.models import Job


class Analysis(models.Model):
    """A saved question: a season or a table, a method, and its options. Another question is another analysis."""

    program = models.ForeignKey(Program, models.PROTECT, related_name="analyses")
    name = models.CharField(max_length=200)
    season = models.ForeignKey(Season, models.PROTECT, null=True, blank=True, related_name="analyses")
    table = models.ForeignKey(SummaryTable, models.PROTECT, null=True, blank=True, related_name="analyses")
    method = models.CharField(max_length=40)
    options = models.JSONField(default=dict)
    # Set on the analyses that a season's page keeps up to date by itself; it says which view they answer.
    automatic_key = models.CharField(max_length=64, blank=True)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-created_at", "-id"]
        verbose_name_plural = "analyses"
        constraints = [
            models.CheckConstraint(
                condition=Q(season__isnull=True, table__isnull=False)
                | Q(season__isnull=False, table__isnull=True),
                name="one_input_an_analysis",
            ),
            models.UniqueConstraint(
                fields=["season", "automatic_key"], condition=~Q(automatic_key=""), name="one_analysis_a_view"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("analysis", args=[self.program.slug, self.pk])

    @property
    def source(self) -> Season | SummaryTable:
        source = self.season or self.table
        assert source is not None, "the database holds every analysis to one input"
        return source


class Snapshot(models.Model):
    """What a run was computed from. Runs on the same data share one."""

    sha256 = models.CharField(max_length=64, primary_key=True)
    gzipped_json = models.BinaryField()

    def __str__(self) -> str:
        return self.sha256[:12]


class Run(models.Model):
    """One answer. Once its job has ended, it never changes."""

    job = models.OneToOneField(Job, models.PROTECT, primary_key=True, related_name="run")
    analysis = models.ForeignKey(Analysis, models.PROTECT, related_name="runs")
    seed = models.PositiveBigIntegerField()
    snapshot = models.ForeignKey(Snapshot, models.PROTECT, null=True, blank=True, related_name="runs")
    data_version = models.PositiveBigIntegerField(null=True, blank=True)
    software_version = models.CharField(max_length=40, blank=True)
    # Text, because PostgreSQL's jsonb reorders keys and rewrites numbers.
    result_json = models.TextField(blank=True)
    # Repeated from the result, so that lists need not load it.
    estimate = models.FloatField(null=True, blank=True)
    lower = models.FloatField(null=True, blank=True)
    upper = models.FloatField(null=True, blank=True)
    estimate_format = models.CharField(max_length=20, default="fish")
    estimate_unit = models.TextField(blank=True, default="")

    class Meta:
        ordering = ["-job__created_at", "-job"]

    def __str__(self) -> str:
        return f"{self.analysis}, run {str(self.pk)[:8]}"

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.analysis.program.slug, self.pk])

    @cached_property
    def result(self) -> dict[str, Any] | None:
        return json.loads(self.result_json) if self.result_json else None


class KeptAnswer(models.Model):
    """Saves reading a season again. Any of these may be deleted, and is then worked out anew."""

    season = models.ForeignKey(Season, models.CASCADE, related_name="+", db_index=False)
    question = models.TextField()
    answer_json = models.TextField()
    # Of the records that it was worked out from.
    stamp = models.CharField(max_length=64)
    data_version = models.PositiveBigIntegerField()
    rows_read = models.PositiveBigIntegerField()
    software_version = models.CharField(max_length=40)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["season", "question"], name="one_answer_a_question")]

    def __str__(self) -> str:
        return f"{self.season}, {self.question}"


class Publication(models.Model):
    """The run that is an official figure, who signed it, and which figure it replaces."""

    run = models.OneToOneField(Run, models.PROTECT, related_name="publication")
    signed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    signed_at = models.DateTimeField(default=timezone.now)
    note = models.TextField(blank=True)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="replaced_by")
    # False once another figure has replaced it. Nothing else of a publication ever changes.
    standing = models.BooleanField(default=True)

    # With the run's season or table, these say which question the figure answers.
    year = models.PositiveSmallIntegerField(null=True, blank=True)
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="publications")
    species = models.CharField(max_length=100, blank=True)
    fish_class = models.TextField(blank=True)  # blank for all the fish of the species, all season
    question = models.CharField(max_length=64, blank=True)  # a hash of all of those
    # The season's dates at signing, which a run's input does not hold.
    first_day = models.DateField(null=True, blank=True)
    last_day = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["-signed_at", "-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["question"],
                condition=Q(standing=True) & ~Q(question=""),
                name="one_figure_a_question",
            )
        ]

    def __str__(self) -> str:
        return f"{self.run}, published"

    def get_absolute_url(self) -> str:
        return reverse("publication", args=[self.run.analysis.program.slug, self.pk])

    @property
    def signed_on(self) -> date:
        """By the site's clock, if it has a site."""
        return (self.site.clock.local(self.signed_at) if self.site else self.signed_at).date()


class PublicPage(models.Model):
    """While a program has one, anyone may read its standing figures."""

    program = models.OneToOneField(Program, models.CASCADE, primary_key=True, related_name="public_page")
    opened_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    opened_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.program}, public page"
