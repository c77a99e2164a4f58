"""Enter a record, or correct one."""

from typing import Any
from uuid import UUID, uuid4

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_http_methods

from fieldlog import writes
from fieldlog.access import Right, person, program_for
from fieldlog.models import FieldRecord, Program
from fieldlog.pages.history import history
from fieldlog.pages.kinds import Kind
from fieldlog.pages.returning import way_back
from fieldlog.pages.sheet import Sheet
from fieldlog.pages.typed import whole_number
from fieldlog.pages.wording import Names
from fieldlog.problems import Conflict, Refused
from fieldlog.quality import Query, queries_for


@require_http_methods(["GET", "HEAD", "POST"])
def new(request: HttpRequest, slug: str, kind: Kind) -> HttpResponse:
    names = Names(program_for(request, slug, Right.ENTER))
    if not (names.traps if kind.between else names.seasons):
        return render(request, "records/not_ready.html", {"kind": kind})
    if request.method == "POST":
        return _submit(request, kind, kind.sheet(names, _posted(request)), None)
    sheet = kind.sheet.blank(names, {name: request.GET.get(name, "") for name in request.GET})
    return _form(request, kind, sheet, None)


@require_http_methods(["GET", "HEAD", "POST"])
def edit(request: HttpRequest, slug: str, pk: UUID, kind: Kind) -> HttpResponse:
    names = Names(program_for(request, slug, Right.ENTER))
    record = kind.find(names.program, pk)
    if check := getattr(record, "trap_set_id", None):
        return redirect("check-edit", slug, check)
    if request.method == "POST":
        return _submit(request, kind, kind.sheet(names, _posted(request) | {"id": str(pk)}), record)
    if record.deleted_at:
        messages.warning(request, f"Restore this {kind.noun} before you correct it.")
        return redirect(kind.address(names.program, pk))
    return _form(request, kind, kind.sheet.of(names, record.entry(), record.version), record)


def _posted(request: HttpRequest) -> dict[str, str]:
    return {name: values[-1] for name, values in request.POST.lists()}


def _form(
    request: HttpRequest, kind: Kind, sheet: Sheet, record: FieldRecord | None, status: int = 200, **more: Any
) -> HttpResponse:
    context = {"kind": kind, "sheet": sheet, "boxes": sheet.boxes, "record": record, **more}
    return render(request, f"records/{kind.name}/form.html", context, status=status)


def _submit(request: HttpRequest, kind: Kind, sheet: Sheet, record: FieldRecord | None) -> HttpResponse:
    if sheet.rearrange():
        return _form(request, kind, sheet, record)
    if record is None and (spare_id := sheet.typed.get("as_new")):
        sheet.typed |= {"id": spare_id, "version": ""}
    try:
        queries = _new_queries(sheet, record)
        # The write is tried first, so that nobody is asked about a record that would be refused.
        with transaction.atomic():
            saved = _save(request, sheet, record)
            queried = saved.outcome != "unchanged" and sheet.query(queries)
            transaction.set_rollback(queried)
    except Refused as refusal:
        sheet.refuse(refusal.problems)
        return _form(request, kind, sheet, record, 422)
    except Conflict as conflict:
        theirs = history(conflict.record, sheet.names, after_version=sheet.version or 0)
        return _form(request, kind, sheet, record, 409, conflict=conflict, theirs=theirs, spare_id=uuid4())
    if queried:
        return _form(request, kind, sheet, record, 422)
    return _go_on(request, kind, sheet.names.program, saved, is_new=record is None)


def _new_queries(sheet: Sheet, record: FieldRecord | None) -> list[Query]:
    """Those that the stored record has were put when it was entered."""
    program = sheet.names.program
    (queries,) = queries_for(program, [sheet.read()])
    old = {one.message for one in queries_for(program, [record.entry()])[0]} if record and queries else ()
    return [query for query in queries if query.message not in old]


def _save(request: HttpRequest, sheet: Sheet, record: FieldRecord | None) -> writes.Saved:
    entry = sheet.read()
    # An untouched form changes nothing, even if the site's clock has changed since the record was stored.
    if (
        record
        and not record.deleted_at
        and entry == sheet.of(sheet.names, record.entry(), record.version).read()
    ):
        return writes.Saved(record, "unchanged")
    author = writes.Author(person(request), "web", sheet.typed.get("reason", "").strip())
    seen = whole_number(sheet.typed.get("save_over"))
    with transaction.atomic():
        if seen and record and record.deleted_at:
            seen = writes.restore(record, author, version=seen).version
            return writes.Saved(writes.save(record.program, entry, author, version=seen).record, "corrected")
        return writes.save(sheet.names.program, entry, author, version=seen or sheet.version)


def _go_on(
    request: HttpRequest, kind: Kind, program: Program, saved: writes.Saved, *, is_new: bool
) -> HttpResponse:
    record, address = saved.record, kind.address(program, saved.record.pk)
    if saved.outcome == "unchanged":
        messages.info(request, f"This {kind.noun} was already saved." if is_new else "Nothing was changed.")
    else:
        messages.success(request, f"Saved the {kind.noun}: {record}.")
    if "another" not in request.POST:
        return redirect(way_back(request) or address)
    if not kind.seasons_of(record):
        warning = '<a href="{}">That {}</a> falls in no season, so no estimate uses it yet.'
        messages.warning(request, format_html(warning, address, kind.noun))
    same = f"trap={record.trap_id}" if kind.between else f"season={record.season_id}"
    return redirect(f"{reverse(kind.routes['new'], args=[program.slug])}?{same}")
