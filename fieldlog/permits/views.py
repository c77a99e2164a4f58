"""A season's take against its permit, and the page on which the permit is entered."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from fieldlog import seasons, writes
from fieldlog.access import Right, person, program_for
from fieldlog.models import Allowance, Season, Term
from fieldlog.pages.row_form import RowForm
from fieldlog.permits.take import take_for
from fieldlog.vocabulary import SetStatus

_MOST_LINES = 200


@require_safe
def permit(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    season = get_object_or_404(program_for(request, slug).seasons, pk=pk)
    rows = take_for(season)
    known = {name.casefold() for name in season.program.terms.values_list("name", flat=True)}
    context = {
        "season": season,
        "limited": [
            # A misspelt allowance would stand at zero all season, and look well.
            (row, [word for word in _words(row) if word and word.casefold() not in known])
            for row in rows
            if row.level != "none"
        ],
        "others": [row for row in rows if row.level == "none"],
        "uncounted": seasons.sets_in(season).filter(status=SetStatus.UNCOUNTED).count(),
    }
    return render(request, "permits/permit.html", context)


def _words(kind: object) -> tuple[str, ...]:
    return tuple(getattr(kind, name) for name in Term.VOCABULARIES)


class _AllowanceForm(RowForm):
    class Meta:
        model = Allowance
        fields = ["species", "run", "origin", "life_stage", "handled", "killed"]
        labels = {"handled": "Fish handled", "killed": "Fish killed"}
        widgets = {name: forms.TextInput({"list": f"known-{name}"}) for name in Term.VOCABULARIES}

    def clean(self) -> None:
        for name in set(Term.VOCABULARIES) & self.cleaned_data.keys():
            self.cleaned_data[name] = " ".join(self.cleaned_data[name].split())


def _allowances(formset: Any) -> list[Allowance] | None:
    if not formset.is_valid():
        return None
    rows: dict[tuple[str, ...], Allowance] = {}
    for form in formset:
        kind = tuple(word.casefold() for word in _words(form.instance))
        if form.has_changed() and rows.setdefault(kind, form.instance) is not form.instance:
            form.add_error("species", "These fish have another row.")
            return None
    return list(rows.values())


def _forms(data: Any, season: Season) -> Any:
    rows = list(season.allowances.values(*_AllowanceForm.Meta.fields))
    factory = forms.formset_factory(_AllowanceForm, extra=3, max_num=_MOST_LINES, validate_max=True)
    return factory(data, initial=rows, form_kwargs={"label_suffix": ""})


@require_http_methods(["GET", "HEAD", "POST"])
def edit_permit(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    program = program_for(request, slug, Right.SET_UP)
    season = get_object_or_404(program.seasons, pk=pk)
    formset = _forms(request.POST if request.method == "POST" else None, season)
    if formset.is_bound and (rows := _allowances(formset)) is not None:
        # Not `changing`: an allowance bears on no estimate, so no run goes out of date.
        with writes.locked(program, writes.Author(person(request), "web"), Right.SET_UP):
            season.allowances.all().delete()
            for row in rows:
                row.season = season
            Allowance.objects.bulk_create(rows)
        messages.success(request, "Saved the allowances.")
        return redirect("permit", slug, pk)
    context = {"season": season, "formset": formset, "terms": program.terms.all()}
    return render(request, "permits/edit.html", context, status=422 if formset.is_bound else 200)
