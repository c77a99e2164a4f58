"""Set-up and field records as JSON. A record's fields are its entry's, with its version and review."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fieldlog.entries import AdultSampleEntry, CatchEntry, Measurement, ReadingEntry, ReleaseEntry, SetEntry
from fieldlog.models import (
    AdultSample,
    CatchLine,
    Program,
    Reading,
    Release,
    Revision,
    Season,
    Site,
    Trap,
    TrapSet,
)
from fieldlog.vocabulary import SetStatus

_STATE = ("program", "version", "approved", "left_out_reason", "created_at", "updated_at", "deleted_at")


class OfAProgram(serializers.ModelSerializer[Any]):
    program = serializers.CharField(source="program.slug", read_only=True)


class ProgramSerializer(serializers.ModelSerializer[Program]):
    class Meta:
        model = Program
        fields = ["slug", "name", "description", "credit"]


# Not the format "time", which must have an offset.
@extend_schema_field({"type": "string", "pattern": "^[0-9]{2}:[0-9]{2}(:[0-9.]+)?$"})
class _ClockTime(serializers.TimeField):
    pass


class SiteSerializer(OfAProgram):
    day_starts_at = _ClockTime(required=False, help_text="By the site's clock, such as 09:00.")

    class Meta:
        model = Site
        fields = [
            *("id", "program", "name", "river", "river_km", "order", "latitude", "longitude"),
            *("timezone", "day_starts_at", "gauge_unit", "secchi_unit", "water_temp_unit", "discharge_unit"),
        ]


class TrapSerializer(OfAProgram):
    site = serializers.IntegerField(source="site_id", min_value=1, max_value=2**31 - 1)

    class Meta:
        model = Trap
        fields = ["id", "program", "site", "name", "gear", "in_use"]


class SeasonSerializer(OfAProgram):
    class Meta:
        model = Season
        fields = ["id", "program", "name", "start", "end", "notes", "locked_at"]


def catch_of(checks: Sequence[TrapSet]) -> dict[Any, list[dict[str, Any]]]:
    """By check, as JSON takes it. A page of sets holds thousands of lines: too many to build a model for each."""
    names, catch = list(CatchEntry.model_fields), defaultdict(list)
    for pk, *values in CatchLine.objects.filter(trap_set__in=checks).values_list("trap_set", *names):
        catch[pk].append(dict(zip(names, values, strict=True)))
    return catch


class _Catch(serializers.ListSerializer[Any]):
    """The lines of a check: from the context's `catch`, if a page has read them all at once."""

    def get_attribute(self, check: Any) -> Any:
        return self.context["catch"][check.pk] if "catch" in self.context else super().get_attribute(check)

    def to_representation(self, lines: Any) -> Any:
        return lines if "catch" in self.context else super().to_representation(lines)


class CatchLineSerializer(serializers.ModelSerializer[CatchLine]):
    class Meta:
        model = CatchLine
        fields = list(CatchEntry.model_fields)
        list_serializer_class = _Catch


class CatchRowSerializer(serializers.ModelSerializer[CatchLine]):
    program = serializers.CharField(source="trap_set.program.slug")
    set = serializers.UUIDField(source="trap_set_id")
    trap = serializers.IntegerField(source="trap_set.trap_id")
    trap_day = serializers.DateField(source="trap_set.day")
    start = serializers.DateTimeField(source="trap_set.start")
    end = serializers.DateTimeField(source="trap_set.end")
    status = serializers.ChoiceField(SetStatus.choices, source="trap_set.status")
    gear_share = serializers.FloatField(source="trap_set.gear_share")
    catch_share = serializers.FloatField(source="trap_set.catch_share")
    left_out_reason = serializers.CharField(source="trap_set.left_out_reason")

    class Meta:
        model = CatchLine
        fields = [
            *("program", "set", "trap", "trap_day", "start", "end", "status", "gear_share", "catch_share"),
            *("left_out_reason", *CatchEntry.model_fields),
        ]


class MeasurementSerializer(serializers.ModelSerializer[Reading]):
    class Meta:
        model = Reading
        fields = list(Measurement.model_fields)


class _OnATrapDay(OfAProgram):
    trap_day = serializers.DateField(source="day", read_only=True)


class SetSerializer(_OnATrapDay):
    cone_rpm = serializers.ListField(child=serializers.FloatField())
    catch = CatchLineSerializer(many=True)
    readings = MeasurementSerializer(many=True)

    class Meta:
        model = TrapSet
        fields = [*SetEntry.model_fields, "trap_day", *_STATE]


class ReleaseSerializer(_OnATrapDay):
    fork_lengths_mm = serializers.ListField(child=serializers.FloatField())
    total_recaptured = serializers.SerializerMethodField(
        help_text="Its own total, or the sum over all checks."
    )

    class Meta:
        model = Release
        fields = [*ReleaseEntry.model_fields, "total_recaptured", "trap_day", *_STATE]

    @extend_schema_field(serializers.IntegerField)
    def get_total_recaptured(self, release: Any) -> int:
        return release.recaptured or release.recaptured_in_checks or 0


class ReadingSerializer(_OnATrapDay):
    set = serializers.UUIDField(
        source="trap_set_id", allow_null=True, read_only=True, help_text="The check it was made at, if any."
    )

    class Meta:
        model = Reading
        fields = [*ReadingEntry.model_fields, "set", "trap_day", *_STATE]


class AdultSampleSerializer(OfAProgram):
    class Meta:
        model = AdultSample
        fields = [*AdultSampleEntry.model_fields, *_STATE]


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    by = serializers.CharField(source="by.username", allow_null=True, help_text="Null for the command line.")
    entry = serializers.SerializerMethodField(
        help_text="The record as it then read. PUT it to go back to it."
    )

    class Meta:
        model = Revision
        fields = ["version", "action", "at", "by", "via", "reason", "entry"]

    def get_entry(self, revision: Revision) -> dict[str, Any]:
        return dict(revision.entry().model_dump(mode="json"))
