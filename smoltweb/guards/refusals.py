"""Refuse a request in the form that its sender reads: the API's errors, the field app's answers, or a page."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

_FIELD_APP = ("/field/session/", "/field/state/", "/field/sync/")


def is_for_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/") and request.path_info != "/api/v1/docs/"


def is_from_field_app(request: HttpRequest) -> bool:
    return request.path_info in _FIELD_APP


def refusal(
    request: HttpRequest, status: int, code: str, title: str, advice: str, *, retry_after: int | None = None
) -> HttpResponse:
    message = f"{title}. {advice}"
    response: HttpResponse
    if is_for_api(request):
        response = JsonResponse(
            {"errors": [{"field": None, "code": code, "message": message}]}, status=status
        )
    elif is_from_field_app(request):
        response = JsonResponse({"smoltweb": 1, "error": code, "message": message}, status=status)
    else:
        # Drawn without the request, so that it needs neither the body nor the database.
        page = render_to_string("refused.html", {"title": title, "advice": advice})
        response = HttpResponse(page, status=status)
    response["Cache-Control"] = "no-store"
    if retry_after is not None:
        response["Retry-After"] = str(retry_after)
    return response
