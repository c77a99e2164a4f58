from django.urls import include, path

from smoltweb.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("smoltweb.api")),
    path("", include("smoltweb.accounts.urls")),
    path("", include("fieldlog.urls")),
    path("", include("smoltweb.analyses.urls")),
    path("", include("smoltweb.biology.urls")),
    path("", include("smoltweb.exports.urls")),
    path("", include("smoltweb.imports.urls")),
    path("", include("smoltweb.jobs.urls")),
    path("", include("smoltweb.mappings.urls")),
    path("", include("smoltweb.reports.urls")),
    path("", include("smoltweb.publishing.urls")),
    path("", include("smoltweb.workbench.urls")),
]
