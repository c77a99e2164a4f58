"""The review queue's page, and approval from it."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from fieldlog import writes
from fieldlog.access import Right, person, program_for
from fieldlog.models import FieldRecord, Program
from fieldlog.pages.kinds import KINDS
from fieldlog.pages.returning import way_back
from fieldlog.problems import Conflict, Problem, Refused
from fieldlog.quality.gaps import gaps_in
from fieldlog.review.queue import MOST_READINGS, Queue

PAGE_SIZE = 50
_MODELS = {kind.name: kind.model for kind in KINDS}


class _Filters(forms.Form):
    def __init__(self, request: HttpRequest, program: Program) -> None:
        self.seasons = {str(one.pk): one for one in program.seasons.all()}
        self.traps = {str(one.pk): one for one in program.traps.all()}
        begun = (pk for pk, one in self.seasons.items() if one.start <= timezone.now().date())
        usual = next(begun, next(iter(self.seasons), "none"))
        super().__init__({"season": request.GET.get("season") or usual, "trap": request.GET.get("trap", "")})
        self._choose("season", [*self.seasons.items(), ("none", "In no season")])
        self._choose("trap", [("", "All traps"), *self.traps.items()])

    def _choose(self, name: str, choices: list[tuple[str, Any]]) -> None:
        errors = {"invalid_choice": f"The program has no such {name}."}
        self.fields[name] = forms.ChoiceField(choices=choices, required=False, error_messages=errors)


@require_safe
def review(request: HttpRequest, slug: str) -> HttpResponse:
    program = program_for(request, slug)
    filters = _Filters(request, program)
    if not filters.is_valid():
        return render(request, "review/queue.html", {"filters": filters}, status=400)
    season = filters.seasons.get(filters.cleaned_data["season"])
    trap = filters.traps.get(filters.cleaned_data["trap"])
    queue = Queue(program, season, trap)
    waiting = queue.waiting()
    plain = [item for item in waiting if not item.queries]
    lists: dict[str, list[Any]] = {
        "queried": [item for item in waiting if item.queries],
        "plain": plain,
        "gaps": [gap for gap in gaps_in(season) if trap in (None, gap.trap)] if season else [],
        "left_out": queue.left_out(),
        "deleted": queue.deleted(),
    }
    context: dict[str, Any] = {
        "filters": filters,
        "season": season,
        "locked": season and season.locked_at,
        # A lock covers every trap, whichever is shown.
        "totals": (Queue(program, season) if trap else queue).totals(),
        "strays": Queue(program, None).number_waiting() if season else 0,
        "plain_tokens": " ".join(item.token for item in plain),
        "readings_shown": queue.cut_short and MOST_READINGS,
        "here": request.get_full_path(),
    }
    for name, rows in lists.items():
        page = Paginator(rows, PAGE_SIZE).get_page(request.GET.get(name))
        context[name] = page
        context[f"{name}_pages"] = [
            (words, _with(request, name, page.number + step))
            for words, step, exists in (("Earlier", -1, page.has_previous()), ("Later", 1, page.has_next()))
            if exists
        ]
    return render(request, "review/queue.html", context)


def _with(request: HttpRequest, name: str, number: int) -> str:
    asked = request.GET.copy()
    asked[name] = str(number)
    return f"?{asked.urlencode()}#{name}"


@require_POST
def approve(request: HttpRequest, slug: str) -> HttpResponse:
    program = program_for(request, slug, Right.REVIEW)
    # A button that names its own records goes before the ticked boxes.
    tokens = request.POST.get("these", "").split() or request.POST.getlist("selected")
    try:
        count = len(writes.approve_all(program, _versions(tokens), writes.Author(person(request), "web")))
    except Refused as refusal:
        messages.error(request, f"Nothing was approved. {refusal}")
    except Conflict as conflict:
        messages.error(request, f"Nothing was approved. {conflict.record}: {conflict} Look it over again.")
    else:
        done = f"Approved {count:,} record{'' if count == 1 else 's'}." if count else "Already approved."
        messages.success(request, done)
    return HttpResponseRedirect(way_back(request) or reverse("review", args=[slug]))


def _versions(tokens: list[str]) -> dict[tuple[type[FieldRecord], UUID], int]:
    if not tokens:
        raise Refused([Problem("", "Tick the records to approve.")])
    try:
        parts = [token.split(":") for token in tokens]
        return {(_MODELS[kind], UUID(pk)): int(version) for kind, pk, version in parts}
    except (KeyError, ValueError):
        raise Refused([Problem("", "The form was not understood. Reload the page and try again.")]) from None
