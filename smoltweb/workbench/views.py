"""The workbench's pages. Only saving an attempt stores anything."""

from contextlib import suppress
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh, push_url

import estimation
from fieldlog.access import Right, person, program_for
from fieldlog.models import Season
from smoltweb.analyses import freshness, inputs, presenting, runs
from smoltweb.analyses.models import Run
from smoltweb.analyses.overview import overview_of, without_waiting
from smoltweb.charts.strata import strata_table
from smoltweb.workbench import links, side_by_side, trace_page, trying
from smoltweb.workbench.latest import latest
from smoltweb.workbench.tracing import Trace

_MOST_OFFERED = 100
_OFFERED_OPTIONS = ("strata", "min_recaptures", "lag_days", "untested", "missed")


def _season(request: HttpRequest, slug: str, pk: int, right: Right = Right.VIEW) -> Season:
    season: Season = get_object_or_404(program_for(request, slug, right).seasons, pk=pk)
    return season


def _address(name: str, season: Season, query: str) -> str:
    return f"{reverse(name, args=[season.program.slug, season.pk])}?{query}"


def _runs_of(season: Season) -> QuerySet[Run]:
    return side_by_side.finished(season.program).filter(analysis__season=season)


def _ids(words: list[str]) -> list[UUID]:
    found = []
    for word in words:
        with suppress(ValueError):
            found.append(UUID(word))
    return list(dict.fromkeys(found))


@require_safe
def runs_page(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    season = _season(request, slug, pk)
    finished, asked = side_by_side.finished(season.program), request.GET.getlist("run")
    if asked:
        wanted = _ids(asked)[: side_by_side.MOST_SHOWN]
        found = finished.in_bulk(wanted)
        shown = [found[one] for one in wanted if one in found]
    else:
        shown = side_by_side.usual(season)
    entries = side_by_side.entries(shown)
    others = finished.exclude(pk__in=[run.pk for run in shown]).defer("result_json")
    standing = side_by_side.standing(others)
    own = list(standing.filter(analysis__season=season)[:_MOST_OFFERED])
    earlier = others.filter(analysis__season=season).exclude(pk__in=[run.pk for run in own])
    chart = side_by_side.forest_plot(entries, season)
    context = {
        "season": season,
        "entries": entries,
        "runs": shown,
        "not_shown": max(0, len(set(asked)) - len(shown)),
        "most_shown": side_by_side.MOST_SHOWN,
        "charts": [chart] if chart else [],
        "closed_form": trying.METHODS,
        "own": own,
        "folded": [
            ("Earlier runs of this season", earlier[:_MOST_OFFERED]),
            ("Other seasons and tables", standing.exclude(analysis__season=season)[:_MOST_OFFERED]),
        ],
    }
    return render(request, "workbench/runs.html", context)


def _starting_point(request: HttpRequest, season: Season) -> trying.Attempt:
    given, start = request.GET, None
    if "start" in given:
        closed_form = _runs_of(season).filter(analysis__method__in=trying.METHODS)
        start = get_object_or_404(closed_form, pk__in=_ids([given.get("start", "")]))
    return trying.starting_point(season, start, given.get("trap", ""), given.get("species", ""))


@require_safe
def try_page(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    season = _season(request, slug, pk)
    attempt = start = _starting_point(request, season)
    context: dict[str, Any] = {"season": season, "start": start, "choices": overview_of(season).choices}
    with suppress(estimation.EstimationError):
        context["before"] = start.result()
    try:
        attempt = trying.asked_for(start, request.GET)
        context["result"] = result = attempt.result()
    except estimation.EstimationError as refusal:
        context["refusal"] = refusal
    else:
        down = _address("workbench-trace", season, attempt.query())
        context |= {
            "down": down,
            "table": links.linked_table(strata_table(result), result, down),
            "change": side_by_side.change_text(result["estimate"], context.get("before", {}).get("estimate")),
            "data_hash": freshness.current_input(season).sha256,
        }
    with suppress(estimation.EstimationError):
        context["trials"], context["strays"] = trying.trials_of(attempt)
        context["limits"], context["free_days"] = trying.limits_of(attempt)
    options = {option.name: option for option in estimation.METHODS[attempt.method].options}
    context |= {
        "attempt": attempt,
        "methods": trying.METHODS,
        "fields": [(options[name], attempt.options[name]) for name in _OFFERED_OPTIONS],
        "rules": dict(options["strata"].suggestions),
        "settings": presenting.settings_of(attempt.method, attempt.options, "season"),
    }
    response = render(request, "workbench/try.html", context)
    return push_url(response, _address("workbench-try", season, attempt.query()))


@require_POST
def save_attempt(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    season = _season(request, slug, pk, Right.ANALYSE)
    name = request.POST.get("name", "").strip()
    try:
        if len(name) > 200 or "\x00" in name:
            raise estimation.EstimationError("bad_name", "Give a name of at most 200 ordinary characters.")
        attempt = trying.asked_for(_starting_point(request, season), request.GET)
        run = runs.ask(season, attempt.method, attempt.options, person(request), name=name, seed=attempt.seed)
    except estimation.EstimationError as refusal:
        messages.error(request, f"Nothing was saved. {refusal}")
        return redirect(_address("workbench-try", season, request.GET.urlencode()))
    if request.POST.get("data_hash") not in (None, freshness.current_input(season).sha256):
        messages.warning(request, "The records changed after you tried this, so the saved result may differ.")
    return redirect(run)


@require_safe
def trace(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    """The checks behind a stored run, or behind an attempt."""
    season = _season(request, slug, pk)
    context: dict[str, Any] = {"season": season}
    if "run" in request.GET:
        run = get_object_or_404(_runs_of(season), pk__in=_ids([request.GET.get("run", "")]))
        if not (run.snapshot and run.result and (top := links.trace_address(run))):
            raise Http404
        found = Trace(inputs.stored(run.snapshot), run.result)
        context |= {"run": run, "back": run.get_absolute_url(), "out_of_date": freshness.is_out_of_date(run)}
    else:
        try:
            attempt = trying.asked_for(_starting_point(request, season), request.GET)
            found = Trace(attempt.data, attempt.result())
        except estimation.EstimationError:
            return redirect(_address("workbench-try", season, request.GET.urlencode()))
        top = _address("workbench-trace", season, attempt.query())
        context["back"] = _address("workbench-try", season, attempt.query())
    return render(request, "workbench/trace.html", context | trace_page.level(found, request.GET, top))


@require_safe
@without_waiting()
def latest_estimate(request: HttpRequest, slug: str, pk: int) -> HttpResponse:
    """Polled by an open season page."""
    season = _season(request, slug, pk)
    now = latest(season, overview_of(season, request.GET.get("site", ""), request.GET.get("species", "")))
    if now.showing != request.GET.get("showing"):
        return HttpResponseClientRefresh()
    return render(
        request, "workbench/latest.html", {"season": season, "latest": now, "lag": freshness.lag_now()}
    )
