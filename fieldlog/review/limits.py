"""The set-up page on which a program sets its limits."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from fieldlog import writes
from fieldlog.access import Right, person, program_for
from fieldlog.models import Limits, Program, SpeciesLimits
from fieldlog.pages.row_form import RowForm
from fieldlog.pages.wording import exactly
from fieldlog.quality import limits_of
from fieldlog.quality.query import TITLES, figure
from fieldlog.quality.species import SALMONIDS, SHORTEST_ADULT_MM

# Section, then field: label and what it means.
_SECTIONS = {
    "At the trap": {
        "measuring_quota": ("Measuring quota (fish)", "Measure this many of a species, and count the rest."),
        "overdue_hours": ("Check overdue after (hours)", ""),
        "longest_set_hours": ("Longest set (hours)", ""),
        "longest_gap_hours": ("Longest gap between sets (hours)", ""),
    },
    "Fish": {
        "count_factor": ("Count factor (times)", "How far above or below its neighbours a count may be."),
        "small_count": ("Small count (fish)", "Swings below this are never queried."),
        "lowest_condition": ("Lowest condition factor", "100,000 × g ÷ mm³."),
        "highest_condition": ("Highest condition factor", ""),
        "holding_days": ("Fish held for marking (days)", ""),
    },
    "River": {
        "lowest_water_temp": ("Lowest water temperature (°C)", ""),
        "highest_water_temp": ("Highest water temperature (°C)", ""),
        "lowest_gauge": ("Lowest gauge height (cm)", ""),
        "highest_gauge": ("Highest gauge height (cm)", ""),
        "lowest_discharge": ("Lowest discharge (m³/s)", ""),
        "highest_discharge": ("Highest discharge (m³/s)", ""),
        "highest_turbidity": ("Highest turbidity (NTU)", ""),
        "highest_secchi": ("Greatest Secchi depth (cm)", ""),
    },
}
_FIELDS = {name: about for section in _SECTIONS.values() for name, about in section.items()}


class _LimitsForm(forms.ModelForm):
    asked = forms.MultipleChoiceField(
        choices=list(TITLES.items()), required=False, widget=forms.CheckboxSelectMultiple
    )

    class Meta:
        model = Limits
        fields = list(_FIELDS)

    def __init__(self, data: Any, limits: Limits) -> None:
        asked = [code for code in TITLES if code not in limits.turned_off]
        super().__init__(data, instance=limits, initial={"asked": asked}, label_suffix="")
        for name, (label, meaning) in _FIELDS.items():
            self.initial[name] = exactly(float(getattr(limits, name)))
            self.fields[name].label = label
            self.fields[name].help_text = f"{meaning} Default: {figure(getattr(Limits(), name))}.".strip()

    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names]) for title, names in _SECTIONS.items()]


class _SpeciesForm(RowForm):
    class Meta:
        model = SpeciesLimits
        fields = ["species", "shortest_mm", "longest_mm", "heaviest_g"]
        labels = {"shortest_mm": "Shortest (mm)", "longest_mm": "Longest (mm)", "heaviest_g": "Heaviest (g)"}
        widgets = {"species": forms.TextInput({"list": "known-species"})}


def _species_forms(data: Any, program: Program) -> Any:
    rows = list(program.species_limits.values(*_SpeciesForm.Meta.fields))
    return forms.formset_factory(_SpeciesForm, extra=2, max_num=500)(data, initial=rows, prefix="own")


def _own_sizes(formset: Any) -> list[SpeciesLimits] | None:
    if not formset.is_valid():
        return None
    rows: dict[str, SpeciesLimits] = {}
    for form in formset:
        if form.has_changed():
            name = form.instance.species = " ".join(form.instance.species.split())
            if rows.setdefault(name.lower(), form.instance) is not form.instance:
                form.add_error("species", "This species has another row.")
                return None
    return list(rows.values())


@require_http_methods(["GET", "HEAD", "POST"])
def edit_limits(request: HttpRequest, slug: str) -> HttpResponse:
    posted = request.POST if request.method == "POST" else None
    program = program_for(request, slug, Right.VIEW if posted is None else Right.SET_UP)
    form, formset = _LimitsForm(posted, limits_of(program)), _species_forms(posted, program)
    if posted is not None and (own := _own_sizes(formset)) is not None and form.is_valid():
        # Not `changing`: limits bear on no estimate, so no run goes out of date.
        with writes.locked(program, writes.Author(person(request), "web"), Right.SET_UP):
            values = {name: form.cleaned_data[name] for name in _FIELDS}
            values["turned_off"] = [code for code in TITLES if code not in form.cleaned_data["asked"]]
            Limits.objects.update_or_create(program=program, defaults=values)
            program.species_limits.all().delete()
            for row in own:
                row.program = program
            SpeciesLimits.objects.bulk_create(own)
        messages.success(request, "Saved the limits.")
        return redirect("limits", slug)
    context = {
        "form": form,
        "formset": formset,
        "salmonids": SALMONIDS,
        "shortest_adult": SHORTEST_ADULT_MM,
        "known_species": program.terms.filter(vocabulary="species"),
    }
    return render(request, "review/limits.html", context, status=200 if posted is None else 422)
