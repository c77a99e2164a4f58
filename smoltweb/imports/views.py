"""The pages of imports. Any member may read what was imported; the rest needs the right to set up."""

import io
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Min, Prefetch
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from fieldlog.access import Right, person, program_for
from fieldlog.pages.kinds import KINDS
from fieldlog.problems import Refused
from smoltweb.imports import previewing, storing, undoing
from smoltweb.imports.aside import as_csv
from smoltweb.imports.models import Import, ImportFile, Outcome, Remark
from smoltweb.imports.uploading import UploadForm
from smoltweb.jobs import keeper
from smoltweb.jobs.models import Job

PAGE_SIZE = 100
_MOST_GROUPS = 30
_EXAMPLES = 3
_PAGE_OF = {kind.model: kind.name for kind in KINDS}


def _import(request: HttpRequest, slug: str, pk: UUID, right: Right = Right.VIEW) -> Import:
    found = Import.objects.select_related("program", "job")
    import_ = get_object_or_404(found, program=program_for(request, slug, right), pk=pk)
    if not import_.imported_at:
        program_for(request, slug, Right.SET_UP)
    return import_


@require_http_methods(["GET", "HEAD", "POST"])
def imports_page(request: HttpRequest, slug: str) -> HttpResponse:
    posting = request.method == "POST"
    program = program_for(request, slug, Right.SET_UP if posting else Right.VIEW)
    zones = set(program.sites.values_list("timezone", flat=True))
    initial = {"timezone": zones.pop()} if len(zones) == 1 else {}
    form = UploadForm(request.POST, request.FILES) if posting else UploadForm(initial=initial)
    if form.is_valid() and (reason := keeper.why_no_more(person(request))):
        form.add_error("files", reason)
    if form.is_valid():
        return redirect(form.save(program, person(request)))
    imports = program.imports.select_related("program", "job", "created_by", "imported_by")
    past = imports.exclude(imported_at=None).order_by("-imported_at", "id")
    past = past.prefetch_related(Prefetch("files", ImportFile.objects.defer("content")))
    context = {
        "form": form,
        "waiting": imports.filter(imported_at=None),
        "page": Paginator(past, 25).get_page(request.GET.get("page")),
    }
    return render(request, "imports/list.html", context, status=422 if posting else 200)


@require_safe
def import_page(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    import_ = _import(request, slug, pk)
    context = {
        "import": import_,
        "report": import_.report,
        "totals": import_.report.get("totals"),
        "files": import_.files.defer("content"),
        "answers": {
            name.replace("_", " "): given for name, given in import_.options.items() if name != "mapping"
        },
        "remarks": {kind: _grouped(import_, kind) for kind in Remark.Kind.values} if import_.report else {},
    }
    return render(request, "imports/import.html", context)


def _grouped(import_: Import, kind: str) -> dict[str, Any]:
    remarks = import_.remarks.filter(kind=kind)
    groups = list(remarks.values("group").annotate(count=Count("pk"), first=Min("pk")).order_by("first"))
    shown: list[dict[str, Any]] = [
        {**group, "examples": list(remarks.filter(group=group["group"])[:_EXAMPLES])}
        for group in groups[:_MOST_GROUPS]
    ]
    return {
        "kind": kind,
        "count": sum(group["count"] for group in groups),
        "groups": [group | {"more": group["count"] - len(group["examples"])} for group in shown],
        "unshown": sum(group["count"] for group in groups[_MOST_GROUPS:]),
    }


@require_safe
def progress(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    import_ = _import(request, slug, pk)
    if not (import_.job and import_.job.unfinished):
        return HttpResponseClientRefresh()
    return render(request, "imports/progress.html", {"import": import_})


@require_safe
def remarks_page(request: HttpRequest, slug: str, pk: UUID, kind: str) -> HttpResponse:
    import_ = _import(request, slug, pk)
    remarks, group = import_.remarks.filter(kind=kind), request.GET.get("group", "")
    if group.isdecimal() and len(group) < 10:
        remarks = remarks.filter(group=int(group))
    page = Paginator(remarks, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "imports/remarks.html", {"import": import_, "kind": kind, "page": page})


@require_safe
def remarks_file(request: HttpRequest, slug: str, pk: UUID, kind: str) -> FileResponse:
    columns = ("file", "row", "column", "message")
    rows = _import(request, slug, pk).remarks.filter(kind=kind).values_list(*columns)
    return _download(as_csv([columns, *rows]), f"{kind}s.csv")


@require_safe
def set_aside_file(request: HttpRequest, slug: str, pk: UUID) -> FileResponse:
    outcome = get_object_or_404(Outcome.objects.only("set_aside"), of=_import(request, slug, pk))
    if not outcome.set_aside:
        raise Http404
    return _download(bytes(outcome.set_aside), "set-aside.csv")


def _download(content: bytes, name: str) -> FileResponse:
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=name, content_type="text/csv")


@require_POST
def answer(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    """Settle a question or an assumption. With none named, preview again; with `forget`, drop all answers."""
    import_ = _import(request, slug, pk, Right.SET_UP)
    options = {} if "forget" in request.POST else dict(import_.options)
    if "option" in request.POST:
        open_ = (*import_.report.get("assumptions", ()), *import_.report.get("questions", ()))
        asked = {one["option"]: one["values"] for one in open_}
        option, text = request.POST["option"], request.POST.get("value", "").strip()
        value = _answered(option, text, asked[option]) if option in asked else None
        if value is None:
            messages.error(request, f"“{text[:60]}” does not answer a question about these files.")
            return redirect(import_)
        options[option] = value
    previewing.restart(import_, options)
    return redirect(import_)


def _answered(option: str, text: str, offered: list[list[Any]]) -> str | int | None:
    if offered:
        return next((value for value, _ in offered if str(value) == text), None)
    if option in ("year", "header_row"):
        return int(text) if text.isdecimal() and len(text) < 8 else None
    return text if text.isprintable() and 0 < len(text) < 40 else None


@require_POST
def confirm(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    import_ = _import(request, slug, pk, Right.SET_UP)
    totals = import_.report.get("totals")
    if not totals or (totals["set_aside"]["rows"] and "set_aside" not in request.POST):
        messages.error(request, "Nothing was imported: the files have problems.")
    elif not storing.start(import_, person(request), request.POST.get("consent", "")):
        under_way = import_.imported_at or (import_.job and import_.job.kind == "import")
        if not under_way:
            messages.error(request, "Nothing was imported: the preview has changed. Look it over again.")
    return redirect(import_)


@require_POST
def discard(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    import_ = _import(request, slug, pk, Right.SET_UP)
    waiting = Import.objects.filter(pk=import_.pk, imported_at=None)
    with transaction.atomic():
        # The job first: this waits for one that is storing, and stops one that is not yet.
        Job.objects.filter(pk__in=waiting.values("job")).delete()
        discarded, _ = waiting.delete()
    if not discarded:
        messages.error(request, "This has been imported. You can undo it instead.")
        return redirect(import_)
    messages.success(request, "The upload is discarded. Nothing of it was stored.")
    return redirect("imports", slug)


@require_http_methods(["GET", "HEAD", "POST"])
def undo(request: HttpRequest, slug: str, pk: UUID) -> HttpResponse:
    import_ = _import(request, slug, pk, Right.SET_UP)
    if not import_.imported_at or import_.undone_at:
        return redirect(import_)
    refusal = None
    if request.method == "POST":
        keep_changed = request.POST.get("changed") != "hide"
        try:
            done = undoing.undo(
                import_, person(request), seen=request.POST.get("seen", ""), keep_changed=keep_changed
            )
        except Refused as refused:
            refusal = refused
        else:
            count = len(done.hidden)
            messages.success(request, f"The import is undone: {count:,} record{'s' * (count != 1)} hidden.")
            return redirect(import_)
    plan = undoing.foresee(import_)
    context = {
        "import": import_,
        "plan": plan,
        "changed": [(_PAGE_OF[type(record)], record) for record in plan.changed],
        "seen": undoing.token_of(plan),
        "refusal": refusal,
    }
    return render(request, "imports/undo.html", context, status=409 if refusal else 200)
