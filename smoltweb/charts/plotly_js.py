"""Serve Plotly's script to the pages that have charts."""

import gzip
from functools import cache
from importlib import metadata, resources

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.vary import vary_on_headers


@cache
def library_url() -> str:
    return reverse("plotly-js", args=[metadata.version("plotly")])


@cache
def _library(compressed: bool) -> bytes:
    source = resources.files("plotly").joinpath("package_data", "plotly.min.js").read_bytes()
    return gzip.compress(source, 6) if compressed else source


@login_not_required
@cache_control(public=True, max_age=365 * 24 * 3600, immutable=True)
@vary_on_headers("Accept-Encoding")
def library(request: HttpRequest, version: str) -> HttpResponse:
    """plotly.min.js from its wheel, compressed once. The version in its address keeps caches right."""
    compressed = "gzip" in request.headers.get("Accept-Encoding", "")
    headers = {"Content-Encoding": "gzip"} if compressed else {}
    return HttpResponse(_library(compressed), content_type="text/javascript; charset=utf-8", headers=headers)
