"""Refuse a request that is too large: by its stated length if that shows it, before any of it is read."""

from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse

from fieldlog.files.archives import MOST_BYTES as MOST_BYTES_OF_FILES
from smoltweb.guards.refusals import is_for_api, is_from_field_app, refusal

_MB = 2**20


def limit_size(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        if fault := _fault(request):
            return refusal(
                request, 413, "too_large", "That is too much at once", f"Nothing was stored. {fault}"
            )
        return get_response(request)

    return middleware


def _fault(request: HttpRequest) -> str | None:
    most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    too_long = f"A request can hold up to {most / _MB:g} MB. Send less at a time."
    from_page = not (is_for_api(request) or is_from_field_app(request))
    length = _stated_length(request)
    if length > most:
        if not (from_page and request.content_type == "multipart/form-data"):
            return too_long
        if not request.user.is_authenticated:
            return f"Sign in before you send more than {most / _MB:g} MB."
        if length > MOST_BYTES_OF_FILES + most:
            return f"Files can come to {MOST_BYTES_OF_FILES // _MB} MB in all. Zip them, or split them."
    if from_page and request.method == "POST":
        # Read here, since the CSRF check would read it next, and could not say what is wrong.
        try:
            _ = request.POST
        except RequestDataTooBig:
            return too_long
        except TooManyFieldsSent:
            return (
                f"A form can have up to {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields. Send it in parts."
            )
        except TooManyFilesSent:
            return "That is too many files. Put them in a zip."
    return None


def _stated_length(request: HttpRequest) -> int:
    try:
        return int(request.META.get("CONTENT_LENGTH", ""))
    except ValueError:
        return 0  # and Django reads no body
