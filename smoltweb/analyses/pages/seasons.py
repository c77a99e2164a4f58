"""From the list of programs down to a season and its estimate."""

from typing import Any
from urllib.parse import urlencode

from django.db.models import Count, Exists, Max, Min, OuterRef
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from fieldlog import variables
from fieldlog.access import person, program_for, programs_of
from fieldlog.field.state import enters_anywhere
from fieldlog.models import Season, SummaryTable
from smoltweb.analyses import freshness, presenting
from smoltweb.analyses.listing import tables_listed, with_latest_runs
from smoltweb.analyses.overview import Overview, overview_of, without_waiting
from smoltweb.charts.catch import catch_chart
from smoltweb.charts.efficiency import efficiency_chart
from smoltweb.publishing.figures import publications_of, standing_figure
from smoltweb.publishing.front import at_a_glance
from smoltweb.workbench.latest import latest
from smoltweb.workbench.links import linked


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    programs = programs_of(request.user).annotate(
        season_count=Count("seasons", distinct=True), first=Min("seasons__start"), last=Max("seasons__end")
    )
    has_tables = Exists(SummaryTable.objects.live().filter(program=OuterRef("pk")))
    context = {
        "programs": programs.annotate(has_tables=has_tables).order_by("name", "id"),
        "may_enter": enters_anywhere(person(request)),
    }
    return render(request, "analyses/home.html", context)


@require_safe
@without_waiting()
def program_page(request: HttpRequest, slug: str) -> HttpResponse:
    program = program_for(request, slug)
    context: dict[str, Any] = {"seasons": program.seasons.all(), **at_a_glance(program)}
    if not context["seasons"]:
        # A program of past years may have nothing but summary tables.
        saved = program.analyses.filter(automatic_key="")
        context |= {"analyses": with_latest_runs(saved)[:15], **tables_listed(program)}
    return render(request, "analyses/program.html", context)


def _view(request: HttpRequest, slug: str, pk: int) -> dict[str, Any]:
    season: Season = get_object_or_404(program_for(request, slug).seasons, pk=pk)
    site, species = request.GET.get("site", ""), request.GET.get("species", "")
    figure = standing_figure(season, site, species)
    if figure:
        site, species = figure.site, figure.species
    overview = overview_of(season, site, species)
    figure = figure or standing_figure(season, overview.options["trap"], overview.options["species"])
    now = latest(season, overview)
    run = now.run
    return {
        "figure": figure,
        "latest": now,
        "textbook": now.textbook,
        "season": season,
        "overview": overview,
        "run": run,
        "result": run.result if run else None,
        "caught": sum(day["catch"] for day in overview.daily_catch),
        "days_fished": sum(day["status"] != "missed" for day in overview.daily_catch),
        "lag": freshness.lag_now(),
    }


@require_safe
@without_waiting()
def season_summary(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    """The body of a season's card on the program's page."""
    return render(request, "analyses/season_summary.html", _view(request, slug, pk))


@require_safe
@without_waiting()
def season_page(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    view = _view(request, slug, pk)
    overview: Overview = view["overview"]
    recorded = dict.fromkeys(reading.variable for reading in overview.readings)
    measured = sorted(recorded, key=lambda name: name not in variables.BUILT_IN)
    wanted = request.GET.get("reading")
    variable = wanted if wanted in measured or wanted == "" else next(iter(measured), "")

    charts = []
    if overview.daily_catch:
        charts.append(
            catch_chart(overview.daily_catch, [one for one in overview.readings if one.variable == variable])
        )
    if result := view["figure"].run.result if view["figure"] else view["result"]:
        charts += linked(presenting.charts_of(result), view["figure"].run if view["figure"] else view["run"])
    elif overview.trials:
        charts.append(efficiency_chart(overview.trials))
    chosen = {f"option-{name}": value for name, value in overview.options.items()}
    context = {
        "charts": charts,
        "publications": publications_of(view["season"].program)
        .filter(run__analysis__season=pk)
        .defer("run__result_json"),
        "variable": variable,
        "variables": [(name, variables.label_of(name)) for name in measured],
        "analyses": with_latest_runs(view["season"].analyses.filter(automatic_key=""))[:8],
        "analyse_query": urlencode({"season": pk, **chosen}),
    }
    return render(request, "analyses/season.html", view | context)
