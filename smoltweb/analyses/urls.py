from django.urls import include, path

from smoltweb.analyses.pages import analyses, comparison, seasons, tables
from smoltweb.charts import plotly_js

_of_a_program = [
    path("", seasons.program_page, name="program"),
    path("seasons/<int:pk>/", seasons.season_page, name="season"),
    path("seasons/<int:pk>/summary/", seasons.season_summary, name="season-summary"),
    path("analyses/", analyses.analyses_page, name="analyses"),
    path("analyses/new/", analyses.new_analysis, name="analysis-new"),
    path("analyses/compare/", comparison.compare_runs, name="compare"),
    path("analyses/tables/new/", tables.new_table, name="table-new"),
    path("analyses/tables/<uuid:pk>/", tables.table_page, name="table"),
    path("analyses/tables/<uuid:pk>/edit/", tables.correct_table, name="table-edit"),
    path("analyses/tables/<uuid:pk>/delete/", tables.change_table, {"action": "delete"}, name="table-delete"),
    path(
        "analyses/tables/<uuid:pk>/restore/", tables.change_table, {"action": "restore"}, name="table-restore"
    ),
    path("analyses/<int:pk>/", analyses.analysis_page, name="analysis"),
    path("analyses/<int:pk>/run/", analyses.run_again, name="analysis-run"),
    path("analyses/runs/<uuid:pk>/", analyses.run_page, name="run"),
    path("analyses/runs/<uuid:pk>/progress/", analyses.run_progress, name="run-progress"),
    path("analyses/runs/<uuid:pk>/cancel/", analyses.cancel_run, name="run-cancel"),
]

urlpatterns = [
    path("", seasons.home, name="home"),
    path("p/<slug:slug>/", include(_of_a_program)),
    path("plotly/<str:version>/plotly.min.js", plotly_js.library, name="plotly-js"),
]
