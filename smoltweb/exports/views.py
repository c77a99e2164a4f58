"""Downloads. Every member of a program may have them."""

from functools import partial
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

import estimation
from fieldlog.access import program_for
from fieldlog.exports import TooLargeForWorkbook, selection, write_csv, write_workbook, writing
from fieldlog.exports.downloads import download
from fieldlog.models import SummaryTable
from fieldlog.pages.kinds import KINDS
from fieldlog.pages.lists import listed
from fieldlog.pages.typed import whole_number
from smoltweb.analyses import inputs
from smoltweb.analyses.models import Run
from smoltweb.analyses.overview import overview_of
from smoltweb.exports import results
from smoltweb.exports.forms import FORMATS, RecordsForm, StrataForm
from smoltweb.exports.summary_tables import as_typed


def _refused(request: HttpRequest, reason: object, csv_address: str = "") -> HttpResponse:
    return render(request, "exports/refused.html", {"reason": reason, "csv_address": csv_address}, status=400)


@require_safe
def exports_page(request: HttpRequest, slug: str) -> HttpResponseBase:
    program = program_for(request, slug)
    form = RecordsForm(program, request.GET if "format" in request.GET else None)
    form.initial["season"] = request.GET.get("season")
    if form.is_valid():
        season, chosen = form.cleaned_data["season"], form.cleaned_data["format"]
        records = selection.of_season(season) if season else selection.of_program(program)
        if chosen != "xlsx":
            write = partial(writing.as_zip, records, package=chosen == "package")
            return download(write, slug, season, "data package" * (chosen == "package"), ending="zip")
        try:
            return download(partial(writing.as_workbook, records), slug, season, ending="xlsx")
        except TooLargeForWorkbook as refusal:
            return _refused(request, refusal, f"?season={season.pk if season else ''}&format=csv")
    context = {"form": form, "formats": FORMATS, "seasons": program.seasons.all()}
    return render(request, "exports/exports.html", context, status=400 if form.errors else 200)


@require_safe
def strata_page(request: HttpRequest, slug: str) -> HttpResponseBase:
    program = program_for(request, slug)
    season = get_object_or_404(program.seasons, pk=whole_number(request.GET.get("season")) or 0)
    overview = overview_of(season)
    form = StrataForm(request.GET if "download" in request.GET else None, overview.choices, overview.options)
    if form.is_valid():
        try:
            strata = results.season_strata(season, form.cleaned_data)
        except estimation.EstimationError as refusal:
            form.add_error(refusal.option if refusal.option in form.fields else None, str(refusal))
        else:
            species = form.cleaned_data.get("species")
            return download(
                partial(results.write_for_r, strata), slug, season, species, "n1 m2 u2", ending="csv"
            )
    context = {"form": form, "season": season}
    return render(request, "exports/strata.html", context, status=400 if form.errors else 200)


@require_safe
def list_file(request: HttpRequest, slug: str, folder: str, ending: str) -> HttpResponseBase:
    program = program_for(request, slug)
    records: Any = SummaryTable.objects.live().filter(program=program)
    if kind := next((kind for kind in KINDS if kind.folder == folder), None):
        records, faults = listed(request, program, kind)
        if faults:
            return _refused(request, " ".join(faults))
    write = writing.as_csv if ending == "csv" else writing.as_workbook
    try:
        return download(partial(write, selection.of_list(program, records)), slug, folder, ending=ending)
    except TooLargeForWorkbook as refusal:
        return _refused(request, refusal, f"{folder}.csv?{request.GET.urlencode()}")


@require_safe
def table_file(request: HttpRequest, slug: str, pk: UUID, ending: str) -> HttpResponseBase:
    table = as_typed(get_object_or_404(SummaryTable, program=program_for(request, slug), pk=pk))
    write = partial(write_csv, table) if ending == "csv" else partial(write_workbook, [table])
    return download(write, slug, table.name, ending=ending)


@require_safe
def run_file(request: HttpRequest, slug: str, pk: UUID, part: str) -> HttpResponseBase:
    run = get_object_or_404(Run, analysis__program=program_for(request, slug), pk=pk)
    result = run.result
    if result and part == "n1-m2-u2" and results.has_strata(result) and run.snapshot:
        write = partial(results.write_for_r, results.strata_of(result, inputs.stored(run.snapshot)))
    elif result and result.get(part):
        write = partial(write_csv, results.result_table(part, result[part]))
    else:
        raise Http404
    return download(write, slug, run.analysis.source, run.analysis.method, str(pk)[:8], part, ending="csv")
