"""Delete, restore and review a record from its page."""

from collections.abc import Callable
from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from fieldlog import writes
from fieldlog.access import Right, person, program_for
from fieldlog.pages.kinds import Kind
from fieldlog.pages.returning import way_back
from fieldlog.pages.typed import whole_number
from fieldlog.problems import Conflict, Problem, Refused

_ACTIONS: dict[str, tuple[Right, Callable[..., object], str]] = {
    "delete": (Right.ENTER, writes.delete, "Deleted."),
    "restore": (Right.ENTER, writes.restore, "Restored."),
    "restore-version": (Right.ENTER, writes.restore, "Restored the earlier version."),
    "approve": (Right.REVIEW, writes.approve, "Approved."),
    "withdraw-approval": (Right.REVIEW, partial(writes.approve, approved=False), "Approval withdrawn."),
    "leave-out": (Right.REVIEW, writes.leave_out, "Left out."),
    "put-back": (Right.REVIEW, writes.put_back, "Put back: estimates use it again."),
}


@require_POST
def act(request: HttpRequest, slug: str, pk: UUID, action: str, kind: Kind) -> HttpResponse:
    if action not in _ACTIONS:
        raise Http404
    right, write, done = _ACTIONS[action]
    program = program_for(request, slug, right)
    record = kind.find(program, pk)
    author = writes.Author(person(request), "web", request.POST.get("reason", "").strip())
    try:
        if action == "restore-version":
            write = partial(write, to_version=_earlier_version(request))
        write(record, author, version=whole_number(request.POST.get("version")))
    except Refused as refusal:
        messages.error(request, f"Nothing was changed. {refusal}")
    except Conflict as conflict:
        messages.error(request, f"Nothing was changed. {conflict} Look it over, then try again.")
    else:
        messages.success(request, done)
    return redirect(way_back(request) or kind.address(program, pk))


def _earlier_version(request: HttpRequest) -> int:
    if version := whole_number(request.POST.get("to_version")):
        return version
    raise Refused([Problem("", "Choose the version to restore.")])
