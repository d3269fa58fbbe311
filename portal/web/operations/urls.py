from django.urls import path

from portal.web.operations import failures, health

urlpatterns = [
    path("readyz", health.readyz, name="readyz"),
    path("jobs/failed/", failures.failed_jobs, name="failed_jobs"),
    path("jobs/failed/<uuid:id>/retry/", failures.retry, name="failed_job_retry"),
]
