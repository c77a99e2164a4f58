from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from fieldlog.access import person, programs_of
from fieldlog.api.filters import ByProgram, IdFilter, YesOrNoFilter
from smoltweb.analyses import freshness
from smoltweb.analyses.api.series import WithSeries
from smoltweb.analyses.models import Publication, Run
from smoltweb.publishing import signing


class _Publications(serializers.ListSerializer[Any]):
    def to_representation(self, data: Any) -> Any:
        freshness.look_over(one.run for one in data)
        return super().to_representation(data)


class PublicationSerializer(serializers.ModelSerializer[Publication]):
    program = serializers.CharField(source="run.analysis.program.slug")
    signed_by = serializers.CharField(source="signed_by.username")
    replaced_by = serializers.IntegerField(source="replaced_by.pk", allow_null=True)
    season = serializers.IntegerField(source="run.analysis.season_id", allow_null=True)
    table = serializers.UUIDField(source="run.analysis.table_id", allow_null=True)
    site_name = serializers.CharField(source="site.name", allow_null=True)
    method = serializers.CharField(source="run.analysis.method")
    estimate = serializers.FloatField(source="run.estimate", allow_null=True, help_text="Fish, not rounded.")
    lower = serializers.FloatField(source="run.lower", allow_null=True)
    upper = serializers.FloatField(source="run.upper", allow_null=True)
    confidence = serializers.FloatField(source="run.result.confidence", allow_null=True)
    out_of_date = serializers.SerializerMethodField(
        help_text="Whether the records have changed since its run."
    )

    class Meta:
        model = Publication
        list_serializer_class = _Publications
        fields = [
            *("id", "program", "run", "signed_by", "signed_at", "note", "replaces", "replaced_by"),
            *("standing", "out_of_date", "season", "table", "year", "site", "site_name", "species"),
            *("fish_class", "method", "estimate", "lower", "upper", "confidence"),
        ]

    def get_out_of_date(self, publication: Publication) -> bool:
        return freshness.is_out_of_date(publication.run)


class NewPublicationSerializer(serializers.Serializer[Any]):
    run = serializers.UUIDField()
    note = serializers.CharField(required=False, allow_blank=True)
    accept_out_of_date = serializers.BooleanField(
        required=False, help_text="Sign even though the records have changed since the run."
    )
    replacing = serializers.IntegerField(
        required=False, help_text="Refuse unless this is the standing publication. 0 means that none stands."
    )
    year = serializers.IntegerField(required=False, help_text="Only for a run on a summary table.")
    site = serializers.IntegerField(required=False, help_text="Only for a run on a summary table.")
    species = serializers.CharField(required=False, help_text="Only for a run on a summary table.")


class PublicationFilters(ByProgram):
    program = filters.CharFilter("run__analysis__program__slug", help_text="A program's slug.")
    season = IdFilter("run__analysis__season")
    table = filters.UUIDFilter("run__analysis__table")
    site = IdFilter()
    year = IdFilter()
    species = filters.CharFilter(lookup_expr="iexact")
    method = filters.CharFilter("run__analysis__method")
    standing = YesOrNoFilter(help_text="False for those that have been replaced.")
    # Last, since it may read a season for each row that the others leave.
    out_of_date = YesOrNoFilter(method="_out_of_date")

    def _out_of_date(self, rows: QuerySet[Publication], name: str, wanted: bool) -> QuerySet[Publication]:
        freshness.look_over(one.run for one in rows)
        return rows.filter(pk__in=[one.pk for one in rows if freshness.is_out_of_date(one.run) == wanted])


class Publications(WithSeries):
    """Runs that were signed as official figures, newest first."""

    queryset = Publication.objects.select_related(
        *("signed_by", "site", "replaced_by", "run__analysis__season__program"),
        "run__analysis__table__program",
    )
    program_path = "run__analysis__program"
    serializer_class = PublicationSerializer
    filterset_class = PublicationFilters

    def listing(self, rows: Any) -> HttpResponseBase:
        if self.wants_csv:
            freshness.look_over(one.run for one in rows)
        return super().listing(rows)

    @extend_schema(request=NewPublicationSerializer, responses={201: PublicationSerializer})
    def create(self, request: Request) -> Response:
        """Sign a finished run as the official figure, in place of any that stands for the same fish."""
        asked, user = NewPublicationSerializer(data=self.body), person(request)
        if unknown := [name for name in self.body if name not in asked.fields]:
            raise exceptions.ValidationError(dict.fromkeys(unknown, "There is no such field."))
        asked.is_valid(raise_exception=True)
        given = dict(asked.validated_data)
        run = Run.objects.filter(analysis__program__in=programs_of(user), pk=given.pop("run")).first()
        if run is None:
            raise exceptions.ValidationError(
                {"run": "There is no such run in your programs."}, "does_not_exist"
            )
        if run.analysis.season_id and (said := sorted(given.keys() & {"year", "site", "species"})):
            raise exceptions.ValidationError(
                dict.fromkeys(said, "A season's run has its own. Leave this out.")
            )
        if "site" in given:
            given["site"] = dict(run.analysis.program.sites.values_list("pk", "name")).get(given["site"])
            if given["site"] is None:
                raise exceptions.ValidationError({"site": "The program has no such site."}, "does_not_exist")
        signed = signing.publish(run, user, **given)
        return Response(
            self.get_serializer(self.get_queryset().get(pk=signed.pk)).data,
            status.HTTP_201_CREATED,
            headers={"Location": reverse("api-publication-detail", [signed.pk], request=request)},
        )
