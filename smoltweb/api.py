"""The routes of /api/v1/."""

from django.urls import path, re_path
from drf_spectacular.views import SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from fieldlog.api import views as field
from fieldlog.api.errors import NoSuchRoute
from smoltweb.analyses.api import views as analysis
from smoltweb.analyses.api.publications import Publications
from smoltweb.analyses.api.tables import Tables
from smoltweb.guards.schema import KeptSchema

router = DefaultRouter()
router.include_format_suffixes = False
router.register("programs", field.Programs, "api-program")
router.register("sites", field.Sites, "api-site")
router.register("traps", field.Traps, "api-trap")
router.register("seasons", analysis.Seasons, "api-season")
router.register("sets", field.Sets, "api-set")
router.register("catch", field.Catch, "api-catch")
router.register("releases", field.Releases, "api-release")
router.register("readings", field.Readings, "api-reading")
router.register("adult-samples", field.AdultSamples, "api-adult-sample")
router.register("tables", Tables, "api-table")
router.register("methods", analysis.Methods, "api-method")
router.register("analyses", analysis.Analyses, "api-analysis")
router.register("runs", analysis.Runs, "api-run")
router.register("publications", Publications, "api-publication")

urlpatterns = [
    path("schema/", KeptSchema.as_view(), name="api-schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api_docs.html"),
        name="api-docs",
    ),
    *router.urls,
    re_path("", NoSuchRoute.as_view()),
]
