"""One species at one site, year beside year."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fieldlog.access import program_for
from smoltweb.analyses import freshness
from smoltweb.analyses.models import Run
from smoltweb.analyses.overview import without_waiting
from smoltweb.publishing import front
from smoltweb.publishing.figures import publications_of, stored_figures, usual_fish, years
from smoltweb.publishing.year_charts import estimates_chart, timing_table


def _fetch_results(runs: list[Run]) -> None:
    """In one query, where each run would fetch its own."""
    without = {run.pk: run for run in runs if "result_json" in run.get_deferred_fields()}
    for pk, result in Run.objects.filter(pk__in=without).order_by().values_list("pk", "result_json"):
        without[pk].result_json = result


@require_safe
@without_waiting()
def years_page(request: HttpRequest, slug: str) -> HttpResponse:
    program, asked = program_for(request, slug), request.GET
    site, species = usual_fish(program, asked.get("site", ""), asked.get("species", ""))
    figures = years(program, site, species)
    _fetch_results([figure.run for figure in figures])
    freshness.look_over(figure.run for figure in figures)
    finished = [figure for figure in figures if figure.run.estimate is not None]
    known = [*stored_figures(program), *figures]
    listed = [figure.publication.pk for figure in figures if figure.publication]
    context: dict[str, Any] = {
        "site": site,
        "species": species,
        "sites": sorted({site, *(figure.site for figure in known)} - {""}),
        "every_species": sorted({species, *(figure.species for figure in known)} - {""}),
        "figures": figures[::-1],
        "finished": finished[::-1],
        # The last to finish, so that the page is drawn again only once.
        "waiting": next((figure for figure in figures[::-1] if figure.run.job.unfinished), None),
        "several_methods": len({figure.run.analysis.method for figure in finished}) > 1,
        "timing": timing_table(finished),
        "publications": publications_of(program)
        .filter(standing=True)
        .exclude(pk__in=listed)
        .defer("run__result_json"),
    }
    if finished:
        by_key = {figure.key: figure for figure in finished}
        this = by_key.pop(asked.get("year", ""), None) or by_key.pop(finished[-1].key)
        chosen = by_key.get(asked.get("against", ""))
        context |= front.setting(this, [chosen] if chosen else front.whole_years_but(this, finished))
        contrast = context["contrast"]
        average = contrast.baseline.estimate if contrast and contrast.years > 1 else None
        context |= {"chosen": chosen, "charts": [estimates_chart(finished, average)]}
    return render(request, "publishing/years.html", context)
