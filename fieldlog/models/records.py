"""Field records. Only `fieldlog.writes` changes them."""

import datetime as dt
from statistics import fmean
from typing import Any, ClassVar, Self, TypeVar

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from pydantic import BaseModel

from fieldlog import entries, variables
from fieldlog.models.programs import Program, Season, Trap
from fieldlog.vocabulary import Debris, FishSource, Purpose, Qualifier, SetStatus

_Record = TypeVar("_Record", bound="FieldRecord")


class RecordQuerySet(models.QuerySet[_Record]):
    def live(self) -> Self:
        return self.filter(deleted_at=None)


def _word() -> "models.CharField[str, str]":
    return models.CharField(max_length=100, blank=True)


def _person() -> Any:
    return models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+", db_index=False
    )


def values_for(shape: type[BaseModel], row: models.Model) -> dict[str, Any]:
    """A row's columns under an entry's field names, with a reference as its id."""
    columns = {field.name: field.attname for field in row._meta.concrete_fields}
    return {name: getattr(row, columns[name]) for name in shape.model_fields if name in columns}


class FieldRecord(models.Model):
    KIND: ClassVar[str]
    ENTRY: ClassVar[type[entries.Entry]]

    id = models.UUIDField(primary_key=True)
    program = models.ForeignKey(Program, models.PROTECT, related_name="+")
    version = models.PositiveIntegerField(default=1)
    notes = models.TextField(blank=True)
    approved = models.BooleanField(default=False)
    left_out_reason = models.TextField(blank=True)
    flag = models.TextField(blank=True)  # an oddity noted on import, shown in review until it is approved
    deleted_at = models.DateTimeField(null=True, blank=True)
    created_at = models.DateTimeField()
    created_by = _person()
    updated_at = models.DateTimeField()
    updated_by = _person()

    objects = RecordQuerySet.as_manager()

    class Meta:
        abstract = True

    def entry(self) -> Any:
        """The entry that would store this record as it stands."""
        return self.ENTRY.model_validate(values_for(self.ENTRY, self))


class TrapSet(FieldRecord):
    KIND = "set"
    ENTRY = entries.SetEntry

    trap = models.ForeignKey(Trap, models.PROTECT, related_name="sets", db_index=False)
    date = models.DateField(null=True, blank=True)  # set only when no times were recorded
    start = models.DateTimeField()
    end = models.DateTimeField()
    status = models.CharField(max_length=20, choices=SetStatus)
    left_fishing = models.BooleanField(default=True)
    gear_share = models.FloatField(default=1.0)
    catch_share = models.FloatField(default=1.0)
    cone_rpm = models.JSONField(default=list, blank=True)
    revolutions = models.PositiveIntegerField(null=True, blank=True)
    debris = models.CharField(max_length=20, choices=Debris, blank=True)
    crew = models.CharField(max_length=300, blank=True)

    class Meta:
        verbose_name = "check"
        ordering = ["end", "start", "id"]
        indexes = [
            models.Index(fields=["trap", "end"]),
            models.Index(fields=["program", "end"]),
            models.Index(
                fields=["program", "end", "start", "id"], condition=Q(deleted_at=None), name="sets_as_listed"
            ),
        ]
        # That sets of a trap never overlap is held by migration 0002, in each database's own way.
        constraints = [
            models.CheckConstraint(condition=Q(end__gte=F("start")), name="set_runs_forwards"),
            models.CheckConstraint(condition=Q(status__in=SetStatus.values), name="known_set_status"),
            models.CheckConstraint(
                condition=Q(gear_share__gt=0, gear_share__lte=1, catch_share__gt=0, catch_share__lte=1),
                name="shares_are_shares",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.trap}, {self.day.day} {self.day:%b %Y}"

    def entry(self) -> entries.SetEntry:
        return entries.SetEntry.model_validate(
            values_for(entries.SetEntry, self)
            | {
                "catch": [values_for(entries.CatchEntry, line) for line in self.catch.all()],
                "readings": sorted(
                    (values_for(entries.Measurement, reading) for reading in self.readings.all()),
                    key=lambda reading: reading["variable"],
                ),
            }
        )

    @property
    def day(self) -> dt.date:
        return self.trap.site.clock.day_ending(self.end)

    @property
    def hours(self) -> float:
        return (self.end - self.start).total_seconds() / 3600

    @property
    def mean_cone_rpm(self) -> float | None:
        return fmean(self.cone_rpm) if self.cone_rpm else None


class Release(FieldRecord):
    KIND = "release"
    ENTRY = entries.ReleaseEntry

    trap = models.ForeignKey(Trap, models.PROTECT, related_name="releases")
    name = _word()
    date = models.DateField(null=True, blank=True)  # set only when no time was recorded
    released_at = models.DateTimeField()
    purpose = models.CharField(max_length=20, choices=Purpose)
    species = models.CharField(max_length=100)
    life_stage = _word()
    run = _word()
    origin = _word()
    source = models.CharField(max_length=20, choices=FishSource, blank=True)
    mark = _word()
    released = models.PositiveIntegerField()
    died_before_release = models.PositiveIntegerField(default=0)
    recaptured = models.PositiveIntegerField(null=True, blank=True)
    open_days = models.PositiveSmallIntegerField(default=7)
    place = models.CharField(max_length=300, blank=True)
    distance_m = models.FloatField(null=True, blank=True)
    group = _word()
    fork_lengths_mm = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ["released_at", "name", "id"]
        indexes = [models.Index(fields=["program", "released_at"])]
        constraints = [
            models.CheckConstraint(
                condition=Q(recaptured__lte=F("released")), name="recaptured_within_release"
            ),
            models.CheckConstraint(condition=Q(purpose__in=Purpose.values), name="known_purpose"),
        ]

    def __str__(self) -> str:
        return self.name or f"{self.mark or self.species}, {self.day.day} {self.day:%b %Y}"

    @property
    def day(self) -> dt.date:
        return self.trap.site.clock.day_of(self.released_at)

    @property
    def closes_at(self) -> dt.datetime:
        return self.released_at + dt.timedelta(days=self.open_days)


class CatchLine(models.Model):
    """Fish in a set. A line that names a release is a recapture. Its history is its set's."""

    trap_set = models.ForeignKey(TrapSet, models.CASCADE, related_name="catch")
    species = models.CharField(max_length=100)
    count = models.PositiveIntegerField()
    dead = models.PositiveIntegerField(default=0)
    estimated = models.BooleanField(default=False)
    mark = _word()
    release = models.ForeignKey(Release, models.PROTECT, null=True, blank=True, related_name="recaptures")
    life_stage = _word()
    run = _word()
    origin = _word()
    age = _word()
    fork_length_mm = models.FloatField(null=True, blank=True)
    weight_g = models.FloatField(null=True, blank=True)
    tag = _word()
    injury = _word()
    scale_loss_percent = models.FloatField(null=True, blank=True)
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.CheckConstraint(condition=Q(dead__lte=F("count")), name="dead_within_count")]

    def __str__(self) -> str:
        return f"{self.count} {self.species}"


class Reading(FieldRecord):
    """A measurement of the river. One made at a check belongs to that check, and shares its history."""

    KIND = "reading"
    ENTRY = entries.ReadingEntry

    trap = models.ForeignKey(Trap, models.PROTECT, related_name="readings")
    trap_set = models.ForeignKey(TrapSet, models.CASCADE, null=True, blank=True, related_name="readings")
    date = models.DateField(null=True, blank=True)  # set only when no time was recorded
    time = models.DateTimeField()
    variable = models.CharField(max_length=100)
    value = models.FloatField()
    unit = _word()
    qualifier = models.CharField(max_length=2, choices=Qualifier, blank=True)

    class Meta:
        ordering = ["time", "variable", "id"]
        indexes = [
            models.Index(fields=["program", "time"]),
            models.Index(fields=["program", "time"], condition=Q(trap_set=None), name="readings_of_no_check"),
        ]

    def __str__(self) -> str:
        return f"{self.label} {self.qualifier}{self.value:g} {self.symbol}".strip()

    @property
    def day(self) -> dt.date:
        clock = self.trap.site.clock
        return clock.day_ending(self.time) if self.trap_set_id and not self.date else clock.day_of(self.time)

    @property
    def label(self) -> str:
        return variables.label_of(self.variable)

    @property
    def symbol(self) -> str:
        return variables.symbol_of(self.variable, self.unit)


class AdultSample(FieldRecord):
    KIND = "adult_sample"
    ENTRY = entries.AdultSampleEntry

    season = models.ForeignKey(Season, models.PROTECT, related_name="adult_samples")
    date = models.DateField()
    species = models.CharField(max_length=100)
    gear = _word()
    mark = _word()
    marked = models.PositiveIntegerField()
    unmarked = models.PositiveIntegerField()

    class Meta:
        ordering = ["date", "id"]

    def __str__(self) -> str:
        return f"Adult {self.species}, {self.date.day} {self.date:%b %Y}"


class SummaryTable(FieldRecord):
    KIND = "summary_table"
    ENTRY = entries.SummaryTableEntry

    name = models.CharField(max_length=100)
    credit = models.CharField(max_length=300, blank=True)
    header = models.JSONField()
    rows = models.JSONField()

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


RECORD_MODELS: tuple[type[FieldRecord], ...] = (Release, TrapSet, Reading, AdultSample, SummaryTable)
