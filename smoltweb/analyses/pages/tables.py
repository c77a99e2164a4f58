"""Add, read, correct, delete and restore a summary table."""

from collections.abc import Iterator
from itertools import islice
from typing import Any
from uuid import UUID, uuid4

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

import estimation
from fieldlog import writes
from fieldlog.access import Right, person, program_for
from fieldlog.models import Program, Revision, SummaryTable
from fieldlog.pages.typed import whole_number
from fieldlog.problems import Conflict, Refused
from smoltweb.analyses import offering, tables
from smoltweb.analyses.listing import with_latest_runs
from smoltweb.analyses.pages.table_form import TableForm

_MOST_CHANGES = 30


def _table(request: HttpRequest, slug: str, pk: UUID, right: Right = Right.VIEW) -> SummaryTable:
    found = SummaryTable.objects.select_related("program")
    return get_object_or_404(found, program=program_for(request, slug, right), pk=pk)


@require_safe
def table_page(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    table = _table(request, slug, pk)
    context = {
        "table": table,
        "kind": tables.kind_of(table),
        "offers": offering.offers(table),
        "analyses": with_latest_runs(table.analyses.all()),
        "history": list(_history(table))[::-1],
    }
    return render(request, "analyses/table.html", context)


def _history(table: SummaryTable) -> Iterator[dict[str, Any]]:
    revisions = Revision.objects.filter(record_id=table.pk, kind=table.KIND).select_related("by")
    previous, newest = None, table.entry()
    for revision in revisions.order_by("version"):
        entry: Any = revision.entry()
        changes = list(islice(tables.changes(previous or entry, entry), _MOST_CHANGES + 1))
        changes[_MOST_CHANGES:] = ["And more."] * (len(changes) > _MOST_CHANGES)
        yield {"revision": revision, "changes": changes, "restorable": entry not in (newest, previous)}
        previous = entry


@require_http_methods(["GET", "HEAD", "POST"])
def new_table(request: HttpRequest, slug: str) -> HttpResponse:
    return _edit(request, program_for(request, slug, Right.ANALYSE), None, {"id": uuid4()})


@require_http_methods(["GET", "HEAD", "POST"])
def correct_table(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    table = _table(request, slug, pk, Right.ANALYSE)
    initial = {name: getattr(table, name) for name in ("id", "version", "name", "credit", "notes")}
    text = tables.as_text(tables.sheet_of(table.header, table.rows))
    return _edit(request, table.program, table, initial | {"text": text})


def _edit(
    request: HttpRequest, program: Program, table: SummaryTable | None, initial: dict[str, Any]
) -> HttpResponse:
    form = TableForm(request.POST, request.FILES, initial)
    if saved := form.save(program, person(request)):
        messages.success(request, "Saved.")
        for note in form.notes_in_words():
            messages.info(request, note)
        return redirect("table", program.slug, saved.pk)
    kinds = [
        (kind, [method.title for method in estimation.METHODS.values() if kind.name in method.inputs])
        for kind in estimation.TABLE_KINDS.values()
    ]
    kinds.sort(key=lambda pair: -len(pair[1]))
    return render(request, "analyses/table_form.html", {"form": form, "table": table, "kinds": kinds})


@require_POST
def change_table(request: HttpRequest, slug: str, pk: UUID, action: str) -> HttpResponse:
    table = _table(request, slug, pk, Right.ANALYSE)
    author, version = writes.Author(person(request), "web"), whole_number(request.POST.get("version"))
    try:
        if action == "delete":
            writes.delete(table, author, version=version)
        else:
            earlier = whole_number(request.POST.get("to_version"))
            writes.restore(table, author, to_version=earlier, version=version)
    except (Refused, Conflict) as refusal:
        messages.error(request, f"Nothing was changed. {refusal}")
    else:
        messages.success(request, "Deleted." if action == "delete" else "Restored.")
    return redirect("table", slug, pk)
