"""Results, charts and figures in templates."""

from typing import Any
from urllib.parse import urlencode

from django import template
from django.urls import reverse
from django.utils.html import format_html, json_script

import estimation
from estimation.display import as_text, limits_text
from fieldlog.models import Season, SummaryTable
from smoltweb.analyses import freshness, presenting
from smoltweb.analyses.models import Run
from smoltweb.charts import figures, plotly_js, plotting
from smoltweb.charts.shapes import Chart

register = template.Library()
register.simple_tag(plotly_js.library_url, name="plotly_url")
register.simple_tag(figures.rounded, name="rounded")
register.simple_tag(figures.limits, name="limits")
register.filter("level", figures.level)
register.filter("headline", presenting.headline_of)
register.filter("is_behind", freshness.is_behind)


@register.simple_tag(takes_context=True)
def chosen_fish(context: template.RequestContext) -> str:
    """The query that takes the chosen site and species to another page."""
    chosen = {name: value for name in ("site", "species") if (value := context.request.GET.get(name))}
    return f"?{urlencode(chosen)}" if chosen else ""


@register.filter
def address(source: Season | SummaryTable) -> str:
    return reverse("season" if isinstance(source, Season) else "table", args=[source.program.slug, source.pk])


@register.filter
def first_sentence(words: str) -> str:
    sentence, stop, _ = words.partition(". ")
    return sentence + stop.strip()


@register.filter
def figure(run: Run) -> str:
    unit = run.estimate_unit or ("fish" if run.estimate_format in ("fish", "count") else "")
    return f"{as_text(run.estimate, run.estimate_format, limits=(run.lower, run.upper))} {unit}".strip()


@register.filter
def figure_limits(run: Run) -> str:
    if run.lower is None and run.upper is None:
        return ""
    return format_html("<span>{}</span>", limits_text(run.lower, run.upper, run.estimate_format))


@register.filter
def figure_script(chart: Chart) -> str:
    return json_script(plotting.figure(chart))


@register.filter
def method_title(name: str) -> str:
    return estimation.METHODS[name].title


@register.filter
def with_status(checks: list[dict[str, Any]], status: str) -> list[dict[str, Any]]:
    return [check for check in checks if check["status"] == status]
