from django.urls import path

from smoltweb.jobs import views

urlpatterns = [
    path("server/jobs/", views.jobs_page, name="server-jobs"),
    path("server/jobs/<uuid:pk>/cancel/", views.cancel, name="server-job-cancel"),
]
