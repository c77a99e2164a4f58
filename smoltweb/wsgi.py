import os
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from smoltweb import proxy

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "smoltweb.settings")
_django = get_wsgi_application()


def _with_a_length(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    # Waitress measures a chunked body. Gunicorn does not, and Django would take it for an empty one.
    if "HTTP_TRANSFER_ENCODING" in environ and not environ.get("CONTENT_LENGTH"):
        start_response("411 Length Required", [("Content-Type", "text/plain")])
        return [b"Nothing was stored. Send the request again with a Content-Length header.\n"]
    return _django(environ, start_response)


application = proxy.behind(settings.TRUSTED_PROXIES, _with_a_length)
