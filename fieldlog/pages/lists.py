"""The list of each kind of record."""

from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fieldlog.access import program_for
from fieldlog.models import Program
from fieldlog.pages import tallies
from fieldlog.pages.kinds import CHECK, RELEASE, Kind
from fieldlog.paging import RecordPaginator
from fieldlog.vocabulary import Purpose

PAGE_SIZE = 50


class _Filters(forms.Form):
    def __init__(self, request: HttpRequest, program: Program, kind: Kind) -> None:
        super().__init__(request.GET)
        self.program, self.kind = program, kind
        self._choose("season", program.seasons.all())
        if kind.between:
            self._choose("trap", program.traps.all())
        if kind is CHECK:
            self.fields["day"] = forms.DateField(
                label="Trap day",
                required=False,
                input_formats=["%Y-%m-%d"],
                widget=forms.DateInput({"type": "date"}),
                validators=[MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2199, 12, 31))],
                error_messages={"invalid": "Write the day like 2024-05-31."},
            )
        if kind is RELEASE:
            self.fields["purpose"] = forms.ChoiceField(
                required=False, choices=[("", "All purposes"), *Purpose.choices]
            )
        self.fields["deleted"] = forms.ChoiceField(
            label="Show", required=False, choices=[("", "Current records"), ("1", "Deleted records")]
        )

    def _choose(self, name: str, among: QuerySet[Any]) -> None:
        self.fields[name] = forms.ModelChoiceField(
            among,
            required=False,
            empty_label=f"All {name}s",
            error_messages={"invalid_choice": f"The program has no such {name}."},
        )

    def records(self) -> QuerySet[Any]:
        records = self.kind.records(self.program).reverse()
        if not self.is_valid():
            return records.none()
        chosen, between = self.cleaned_data, self.kind.between
        if season := chosen["season"]:
            records = (
                records.filter(between(self.program, season.start, season.end))
                if between
                else records.filter(season=season)
            )
        if trap := chosen.get("trap"):
            records = records.filter(trap=trap)
        if purpose := chosen.get("purpose"):
            records = records.filter(purpose=purpose)
        if between and (day := chosen.get("day")):
            records = records.filter(between(self.program, day, day))
        return records.filter(deleted_at__isnull=not chosen["deleted"])


def listed(request: HttpRequest, program: Program, kind: Kind) -> tuple[QuerySet[Any], list[str]]:
    """All that a list page with this query shows, and what is wrong with the query."""
    filters = _Filters(request, program, kind)
    return filters.records(), [str(error) for errors in filters.errors.values() for error in errors]


@require_safe
def record_list(request: HttpRequest, slug: str, kind: Kind) -> HttpResponse:
    program = program_for(request, slug)
    filters = _Filters(request, program, kind)
    page = RecordPaginator(filters.records(), PAGE_SIZE, [program]).get_page(request.GET.get("page"))
    rows: list[Any] = list(page)
    if kind is CHECK:
        rows = tallies.of_checks(rows)
    elif kind is RELEASE:
        rows = tallies.of_releases(rows)
    context = {
        "kind": kind,
        "filters": filters,
        "filtered": filters.has_changed(),
        "page": page,
        "rows": rows,
        "ready": (program.traps if kind.between else program.seasons).exists(),
    }
    return render(request, f"records/{kind.name}/list.html", context, status=400 if filters.errors else 200)
