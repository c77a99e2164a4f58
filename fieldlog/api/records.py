"""Read field records: as pages, as CSV, as changes, and version by version."""

from functools import cached_property, partial
from importlib.metadata import version
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from fieldlog.access import programs_of
from fieldlog.api import etags, formats
from fieldlog.api.changes import changes_since, state_of
from fieldlog.api.endpoint import Endpoint, Listed, Readable
from fieldlog.api.filters import ByProgram
from fieldlog.api.paging import Pages
from fieldlog.api.serializers import RevisionSerializer
from fieldlog.models import Program, Revision, TrapSet
from fieldlog.paging import RecordPaginator

# Each has a collection of its own, with a row for each of them.
_NOT_IN_CSV = ("catch", "readings")
_BATCH = 2000
_SOFTWARE = version("smoltweb")


class OfMyPrograms(Endpoint):
    program_path = "program"
    filterset_class: Any = ByProgram

    @cached_property
    def programs(self) -> list[Program]:
        """Read once and given as ids, so that the database can walk one program's index in order."""
        return list(programs_of(self.request.user))

    def get_queryset(self) -> QuerySet[Any]:
        mine = {f"{self.program_path}__in": self.programs}
        return super().get_queryset().filter(**mine).select_related(self.program_path)


class InMyPrograms(OfMyPrograms, Readable):
    pass


class LongList(OfMyPrograms, Listed):
    """Rows of field data, too many to hold in memory."""

    def listing(self, rows: Any) -> HttpResponseBase:
        if not self.wants_csv:
            pages: Any = self.paginator
            pages.django_paginator_class = partial(RecordPaginator, programs=self.programs)
            return super().listing(rows)
        # Read before the rows, so that a change in between makes the tag stale and not the client's copy.
        state = state_of([program.pk for program in self.programs])
        tag = etags.tag_of(repr((_SOFTWARE, self.request.get_full_path(), state)).encode())
        serializer: Any = self.get_serializer()
        for name in _NOT_IN_CSV:
            serializer.fields.pop(name, None)
        shown = map(serializer.to_representation, rows.prefetch_related(None).iterator(_BATCH))
        table = formats.table_of(self.collection, list(serializer.fields), shown)
        return formats.csv_response(table, formats.csv_chunks(table), tag)


class Records(LongList, Readable):
    """Its queryset holds deleted records too, which only some actions find."""

    parameters = {"list": ("updated_since",), "history": ("page", "page_size")}

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().filter(deleted_at=None)

    def deleted_or_not(self, pk: object) -> Any:
        return get_object_or_404(super().get_queryset(), pk=pk)

    def list(self, request: Request) -> HttpResponseBase:
        if "updated_since" not in request.query_params:
            return super().list(request)
        if self.wants_csv:
            raise ValidationError({"updated_since": "CSV has no place for deletions. Ask for JSON."})
        if "page" in request.query_params:
            raise ValidationError({"page": "With updated_since, follow next."})
        live = self.get_queryset()
        wanted = self.filter_queryset(live)
        programs = programs_of(request.user)
        if slug := request.query_params.get("program"):
            programs = programs.filter(slug=slug.strip())
        changes = changes_since(
            request.query_params["updated_since"],
            live.model,
            [*programs.values_list("pk", flat=True)],
            Pages().get_page_size(request),
        )
        found = wanted.in_bulk(changes.ids)
        others = [pk for pk in changes.ids if pk not in found]
        unmatched = live.in_bulk(others)
        following = replace_query_param(request.build_absolute_uri(), "updated_since", changes.cursor)
        rows = [found[pk] for pk in changes.ids if pk in found]
        return Response(
            {
                "count": len(rows),
                "next": following if changes.more else None,
                "previous": None,
                "results": self.get_serializer(rows, many=True).data,
                "deleted": [pk for pk in others if pk not in unmatched],
                "unmatched": [*unmatched],
                "cursor": changes.cursor,
            }
        )

    @extend_schema(responses=RevisionSerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Request, pk: str) -> Response:
        """Every version, oldest first, even of a deleted record. A reading made at a check gives that check's."""
        record = self.deleted_or_not(pk)
        check = getattr(record, "trap_set_id", None)
        kind, record_id = (TrapSet.KIND, check) if check else (record.KIND, record.pk)
        versions = Revision.objects.filter(kind=kind, record_id=record_id).select_related("by")
        page = self.paginate_queryset(versions)
        return self.get_paginated_response(RevisionSerializer(page, many=True).data)
