"""The OpenAPI schema, made once: it is slow to make, needs no login, and is the same for everyone."""

import threading
from functools import cache
from typing import Any

from django.http import HttpResponse
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request

_making = threading.Lock()


@cache
def _schema() -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


@cache
def _rendered(renderer: Any) -> bytes:
    return renderer().render(_schema(), renderer.media_type, {})


class KeptSchema(SpectacularAPIView):
    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        renderer: Any = request.accepted_renderer
        with _making:
            content = _rendered(renderer.__class__)
        charset = f"; charset={renderer.charset}" if renderer.charset else ""
        headers = {"Content-Disposition": f'inline; filename="Smoltweb API.{renderer.format}"'}
        return HttpResponse(content, content_type=renderer.media_type + charset, headers=headers)
