import os
from collections.abc import Iterable
from contextlib import suppress
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from smoltweb import proxy

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "smoltweb.settings")
_django = get_wsgi_application()

_MOST_MB_DISCARDED = 1024


def _answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    # Waitress measures a chunked body. Gunicorn does not, and Django would take it for an empty one.
    if "HTTP_TRANSFER_ENCODING" in environ and not environ.get("CONTENT_LENGTH"):
        start_response("411 Length Required", [("Content-Type", "text/plain")])
        return [b"Nothing was stored. Send the request again with a Content-Length header.\n"]
    return _django(environ, start_response)


def _hear_out(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    answer = _answer(environ, start_response)
    # Gunicorn hangs up on a body that was refused unread, and its sender would never see why.
    if environ.get("wsgi.input_terminated"):
        with suppress(OSError):
            for _ in range(_MOST_MB_DISCARDED):
                if not environ["wsgi.input"].read(2**20):
                    break
    return answer


application = proxy.behind(settings.TRUSTED_PROXIES, _hear_out)
